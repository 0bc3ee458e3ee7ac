// The tracker's front end, in Chromium.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import { unwrap } from "pointsman/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { run } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";
import { ISSUE, ISSUES, MEMBER, newOrg, PASSWORD, signUp, startTracker } from "./tracker-support.ts";

const PHONE = { viewport: { width: 320, height: 640 } };

const boardOf = ({ org }) => `/orgs/${org}/projects/site`;
const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const link = (scope, name) => scope.getByRole("link", { name });
const column = (page, name) => page.getByRole("region", { name });
const sees = (scope, text) => scope.getByText(text).first().waitFor();

/** Opens a dialog by its button, fills it in, and sends it. */
async function send(page, opener, fields = {}) {
  await button(page, opener).click();
  const dialog = page.getByRole("dialog");
  for (const [label, value] of Object.entries(fields)) {
    const field = dialog.getByLabel(label, { exact: true });
    await (typeof value === "string" ? field.fill(value) : field.selectOption(value));
  }
  await dialog.locator("[type=submit]").click();
}

describe.skipIf(!CHROMIUM)("the tracker in a browser", () => {
  const ends = [];
  let [server, browser, ann, bob] = [];

  beforeAll(async () => {
    expect(await run(process.execPath, ["--import", "tsx", "examples/tracker/build.ts"])).toMatchObject({ code: 0 });
    const folder = mkdtempSync(join(tmpdir(), "pointsman-test-"));
    ends.push(() => rmSync(folder, { recursive: true }));
    server = await startTracker({ TRACKER_DB: join(folder, "tracker.db") }, (end) => ends.unshift(end));
    [browser, ann, bob] = await Promise.all([launchBrowser(), signUp([server], "ann"), signUp([server], "bob")]);
    ends.unshift(() => browser.close());
  });
  afterAll(async () => {
    for (const end of ends) await end();
  });

  async function open(user, path, options) {
    const context = await browser.newContext({ baseURL: server.url, ...options });
    const faults = [];
    context.on("weberror", (fault) => faults.push(fault.error()));
    context.on("console", (message) => /Content Security/.test(message.text()) && faults.push(message.text()));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    // Well before a watch would look again by itself.
    context.setDefaultTimeout(20_000);
    const [name, value] = user?.cookie.split("=") ?? [];
    if (user) await context.addCookies([{ name, value, url: server.url }]);
    const page = await context.newPage();
    await page.goto(path);
    return page;
  }

  test("a first visit signs up, and can then do all that the API does", { timeout: 180_000 }, async () => {
    const page = await open(undefined, "/");
    await button(page, "New here? Create an account").click();
    await page.getByLabel("Login").fill("dee");
    await page.getByLabel("Email").fill("dee@example.com");
    await page.getByLabel("Password").fill(PASSWORD);
    await button(page, "Sign up").click();
    await sees(page, "You are in no organisation yet");

    await send(page, "New organisation", { Name: "Café Noir" });
    await sees(page, "No projects yet");
    expect(page.url()).toBe(`${server.url}/orgs/cafe-noir`);
    await link(page, "Members").click();
    await send(page, "Add member", { "Their login": "bob" });
    await send(page, "Change role of bob", { Role: { index: 0 } });
    await sees(page.getByRole("listitem"), /^viewer$/);
    await send(page, "Leave the organisation");
    await sees(page, "Make someone else an owner first");
    await page.keyboard.press("Escape");

    await link(page, "Projects").click();
    await send(page, "New project", { Name: "Menu" });
    await sees(page, "No issues yet");
    await send(page, "New issue", { Title: "<b>Soup</b>", Assignee: { label: "bob" } });
    await link(page, "<b>Soup</b>").click();
    await page.getByLabel("Add a comment").fill("Leek?");
    await button(page, "Comment").click();
    await sees(page.getByRole("article"), "Leek?");
    await page
      .getByLabel("Attach a file")
      .setInputFiles({ name: "a.html", mimeType: "text/html", buffer: Buffer.from("<p>") });
    const [download] = await Promise.all([page.waitForEvent("download"), link(page, "a.html").click()]);
    expect(readFileSync(await download.path(), "utf8")).toBe("<p>");

    await send(page, "Delete a.html");
    await sees(page, "No files yet");
    await send(page, "Delete comment");
    await sees(page, "No comments yet");
    await send(page, "Delete issue");
    await sees(page, "No issues yet");
    await send(page, "Delete project");
    await sees(page, "No projects yet");
    await send(page, "Delete organisation");
    await sees(page, "You are in no organisation yet");

    await link(page, "Account of dee").click();
    await send(page, "New API key", { Name: "nightly", "Your password": PASSWORD });
    await sees(page, "pm_key_");
    await button(page, "Done").click();
    await send(page, "Revoke nightly");
    await sees(page, "No keys yet");
    await send(page, "Change password", { "Current password": PASSWORD, "New password": `${PASSWORD}!` });
    await button(page, "Done").click();

    await button(page, "Sign out").click();
    await page.getByLabel("Login").fill("dee");
    await page.getByLabel("Password").fill(PASSWORD);
    await button(page, "Sign in").click();
    await page.getByRole("alert").waitFor();
    await page.getByLabel("Password").fill(`${PASSWORD}!`);
    await button(page, "Sign in").click();
    await sees(page, "Your organisations");

    await page.context().clearCookies();
    await link(page, "Account of dee").click();
    await button(page, "Sign in").waitFor();
  });

  test("a card moved by keyboard or mouse moves in another tab, and the focus follows it", async () => {
    const path = boardOf(await newOrg(ann));
    const page = await open(ann, path);
    const other = await page.context().newPage();
    await other.goto(path);
    await sees(column(other, "To do"), "First");

    await link(page, "First").focus();
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await sees(column(other, "In progress"), "First");
    await sees(column(page, "In progress").locator(":focus"), "First");

    await other.getByRole("listitem").dragTo(column(other, "Done"));
    await sees(column(page, "Done"), "First");

    await button(page, "New issue").press("Enter");
    await page.keyboard.type("Second\n");
    await sees(column(other, "To do"), "Second");
    await sees(page.locator("button:focus"), "New issue");
  });

  test("a conflict is explained, keeps what was typed, and saves beside the other's change", async () => {
    const params = await newOrg(ann, { member: bob });
    const page = await open(ann, `${boardOf(params)}/issues/1`, PHONE);
    await button(page, "Edit").click();
    await page.getByLabel("Title").fill("Ann's title");
    await unwrap(bob.api.update(ISSUE, { params }, () => ({ title: "Bob's title", description: "Bob's notes" })));
    await button(page, "Save").click();
    await sees(page.getByRole("alert"), "Bob's title");
    expect((await page.getByRole("alert").boundingBox()).y).toBeLessThan(PHONE.viewport.height - 200);
    expect(await page.getByRole("alert").innerText()).toMatch(
      /yours will replace\s+Bob's title.*will be kept\s+Bob's notes/s,
    );
    expect(await page.getByLabel("Title").inputValue()).toBe("Ann's title");
    expect(await page.getByLabel("Description").inputValue()).toBe("Bob's notes");
    expect((await unwrap(bob.api.get(ISSUE, { params }))).title).toBe("Bob's title");

    await button(page, "Save my changes").click();
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(await unwrap(bob.api.get(ISSUE, { params }))).toMatchObject({
      title: "Ann's title",
      description: "Bob's notes",
    });
  });

  test("a new role applies at once, and a removed member's board says so and stops", async () => {
    const params = { ...(await newOrg(ann, { member: bob })), id: bob.id };
    const page = await open(bob, "/");
    const pending = new Set();
    page.on("request", (request) => pending.add(request));
    for (const end of ["requestfinished", "requestfailed"]) page.on(end, (request) => pending.delete(request));
    await page.locator(`[href="/orgs/${params.org}"]`).click();
    await link(page, "Website").click();
    await button(page, "Move #1 to In progress").waitFor();

    await unwrap(ann.api.put(MEMBER, { params, input: { role: "viewer" } }));
    await sees(page, "Read only");
    expect(await page.getByRole("main").getByRole("button").count()).toBe(0);
    expect(pending.size).toBeGreaterThan(0);

    await unwrap(ann.api.delete(MEMBER, { params }));
    await sees(page, "You are no longer a member of Acme");
    expect(await page.getByText("First").count()).toBe(0);
    await eventually(() => expect(pending.size).toBe(0));
  });

  test("the list pages and filters, and earlier comments can be reached", async () => {
    const params = await newOrg(ann);
    for (let n = 2; n <= 23; n++) {
      await unwrap(ann.api.post(ISSUES, { params, input: { title: `Task ${n}`, status: n < 5 ? "done" : "todo" } }));
      await unwrap(ann.api.post(`${ISSUE}/comments`, { params, input: { text: `Note ${n}` } }));
    }
    const page = await open(ann, `${boardOf(params)}/list`);
    const shows = (count, role = "listitem") =>
      eventually(async () => expect(await page.getByRole(role).count()).toBe(count));
    await shows(20);
    await button(page, "Show more").click();
    await shows(23);
    await page.getByLabel("Status").selectOption("Done");
    await shows(3);
    await page.getByLabel("Search titles").fill("first");
    await sees(page, "No issues match");
    await page.getByLabel("Status").selectOption("Any");
    await link(page, "First").click();
    await shows(20, "article");
    await button(page, "Show earlier comments").click();
    await shows(22, "article");
  });

  test("loading, a failure and a refusal are each shown, and nothing typed is lost", async () => {
    const params = await newOrg(ann);
    const page = await open(ann, boardOf(params));
    await send(page, "New issue", { Title: "x".repeat(201), Description: "Kept" });
    await page.locator("[name=title][aria-invalid=true]").waitFor();
    await sees(page, "Use up to 200 characters.");
    await page.getByLabel("Title").fill("Short");
    await page.route("**/issues", (route) => route.abort());
    await button(page, "Create").click();
    await sees(page, "The server can’t be reached");
    expect(await page.getByLabel("Description").inputValue()).toBe("Kept");

    const held = new Promise((resolve) => page.route("**/api/orgs", resolve, { times: 1 }));
    await page.goto("/");
    const route = await held;
    await sees(page, "Loading…");
    await route.fulfill({ status: 500 });
    await button(page, "Try again").click();
    await sees(page, params.org);
    await page.goto("/orgs/unknown");
    await sees(page, "There is nothing here");
  });

  test.each(["light", "dark"])("each page fits a phone, and axe finds no fault in a %s scheme", async (colorScheme) => {
    const params = await newOrg(ann, { member: bob });
    const long = "w".repeat(200);
    await unwrap(
      ann.api.update(ISSUE, { params }, () => ({ title: long, description: long, priority: 2, assignee: "bob" })),
    );
    await unwrap(ann.api.post(`${ISSUE}/comments`, { params, input: { text: long } }));
    await unwrap(ann.api.post(`${ISSUE}/attachments`, { params, input: { file: new File(["x"], long) } }));
    const page = await open(ann, "/", { ...PHONE, colorScheme });
    async function check(text) {
      await sees(page, text);
      expect(await page.evaluate("document.documentElement.scrollWidth"), page.url()).toBe(PHONE.viewport.width);
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate("axe.run()");
      expect(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        page.url(),
      ).toEqual([]);
    }
    await check(params.org);
    for (const [path, text] of [
      ["/account", "No keys yet"],
      [`/orgs/${params.org}/members`, "bob"],
      ...["", "/list", "/issues/1"].map((rest) => [boardOf(params) + rest, long]),
    ]) {
      await page.goto(path);
      await check(text);
    }
    await button(page, "Edit").click();
    await check("Edit #1");
  });
});
