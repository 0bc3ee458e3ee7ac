// The accounts example, used as people use it, with scripts off.
import { join } from "node:path";
import { html, resourceWithHtml } from "pointsman";
import { describe, expect, test } from "vitest";
import { doubleClick, expectAccessible, post, press, useBrowser } from "../forms/support.ts";
import { CHROMIUM } from "../support/browser.ts";
import { request, serveRoutes } from "../support/http.ts";
import { scratch, startServer } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";
import { onEachDatabase, PASSWORD } from "./support.ts";

function startSite(place = join(scratch(), "accounts.db"), env = {}) {
  const database = place.startsWith("postgres") ? { DATABASE_URL: place } : { AUTH_DB: place, DATABASE_URL: "" };
  return startServer("examples/accounts/server.ts", {
    ...database,
    ADMIN_PASSWORD: PASSWORD,
    OPEN_SIGNUP: "true",
    ...env,
  });
}

async function send(page, button, fields) {
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(text);
  return press(page, button);
}

/** Hashing a password takes long enough for the second click to come while the first is being served. */
async function sendTwice(page, button, fields) {
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(text);
  await doubleClick(page, button);
}

const heading = (page) => page.locator("h1").textContent();
const textOf = (page) => page.locator("main").innerText();
const follow = (page, name) => Promise.all([page.waitForEvent("load"), page.getByRole("link", { name }).click()]);

describe.skipIf(!CHROMIUM)("in Chromium", () => {
  const open = useBrowser();

  async function signedIn(url, Login = "admin", javaScriptEnabled = false) {
    const page = await open({ javaScriptEnabled });
    await page.goto(`${url}/reminders`);
    expect(await send(page, "Sign in", { Login, Password: PASSWORD })).toBe(303);
    return page;
  }

  onEachDatabase((empty) => {
    test("a visitor signs up, uses a guarded form, ends another session, signs out and resets the password", async () => {
      const { url, output } = await startSite(await empty());
      const page = await open({ javaScriptEnabled: false });
      await page.goto(url);
      await follow(page, "your reminders");
      expect(page.url()).toBe(`${url}/sign-in?next=%2Freminders`);

      await follow(page, "Create an account");
      const newcomer = { Login: "Zoë", "Email address": "zoe@example.com", Password: PASSWORD };
      expect(await send(page, "Sign up", { ...newcomer, Login: "ADMIN" })).toBe(422);
      expect(await textOf(page)).toContain('The login "ADMIN" is taken.');
      await send(page, "Sign up", newcomer);
      expect(page.url()).toBe(`${url}/reminders`);
      await send(page, "Add", { "New reminder": "<b>Buy tea</b>" });
      expect(await textOf(page)).toContain("<b>Buy tea</b>");

      const other = await signedIn(url, "ZOË");
      await follow(page, "Sessions");
      expect(await page.locator("li strong").allTextContents()).toEqual(["Another browser", "This browser"]);
      await press(page, "End this session");
      expect(await send(other, "Add", { "New reminder": "Too late" })).toBe(401);
      expect(await heading(other)).toBe("You have been signed out");

      await press(page, "Sign out");
      expect([await heading(page), await page.context().cookies()]).toEqual(["Welcome", []]);
      for (const next of ["%2Fsessions", "%2Fsessions", "%2Freminders"]) {
        await page.goBack();
        expect(page.url()).toBe(`${url}/sign-in?next=${next}`);
      }

      await follow(page, "Forgot your password?");
      await send(page, "Send me a code", { Login: "zoë" });
      const Code = await eventually(() => /restore code (\w+)\n/.exec(output())[1]);
      expect(await send(page, "Set the password", { Code: "WRONG", "New password": "battery staple" })).toBe(422);
      await send(page, "Set the password", { Code, "New password": "battery staple" });
      expect(await textOf(page)).toMatch(/Your reminders\s+<b>Buy tea<\/b>\s+New reminder/);
    });
  });

  test("double clicks sign up, reset and sign in once, and each ends where the visitor was going", async () => {
    const { url, output } = await startSite();
    const page = await open({ javaScriptEnabled: false });
    async function startAgain(link) {
      await page.context().clearCookies();
      await page.goto(`${url}/sessions`);
      await follow(page, link);
    }
    const sessions = async () => [page.url(), await page.locator(".sessions li").count()];

    await startAgain("Sign up");
    const zoe = { Login: "zoe", "Email address": "zoe@example.com" };
    await send(page, "Sign up", { ...zoe, Password: "password" });
    expect(await textOf(page)).toContain("too easy to guess");
    await sendTwice(page, "Sign up", { Password: PASSWORD });
    expect(await sessions()).toEqual([`${url}/sessions`, 1]);

    await startAgain("Forgot your password?");
    await send(page, "Send me a code", { Login: "zoe@example.com" });
    await follow(page, "Start again with your login");
    await send(page, "Send me a code", { Login: "zoe" });
    const Code = await eventually(() => /restore code (\w+)\n/.exec(output())[1]);
    await sendTwice(page, "Set the password", { Code, "New password": "battery staple" });
    expect(await sessions()).toEqual([`${url}/sessions`, 1]);

    await startAgain("Sign in");
    await sendTwice(page, "Sign in", { Login: "zoe", Password: "battery staple" });
    expect(await sessions()).toEqual([`${url}/sessions`, 2]);
  });

  test("a reminder that is sent after the session has ended is saved after signing in", async () => {
    const { url } = await startSite();
    const page = await signedIn(url);
    await page.context().clearCookies();
    expect(await send(page, "Add", { "New reminder": "Not lost" })).toBe(401);
    const [tab] = await Promise.all([page.waitForEvent("popup"), page.getByRole("link", { name: "new tab" }).click()]);
    await send(tab, "Sign in", { Login: "admin", Password: PASSWORD });
    expect(await textOf(tab)).toContain("waiting in the other tab");
    await tab.close();
    expect(await press(page, "Send again")).toBe(303);
    expect(await page.locator("main li").allTextContents()).toEqual(["Not lost"]);
  });

  test("a password is changed from the site's own link, and every reminder outlasts a restart", async () => {
    const place = join(scratch(), "accounts.db");
    const first = await startSite(place);
    const page = await signedIn(first.url);
    await follow(page, "Password");
    const change = (current) =>
      send(page, "Change the password", { "Current password": current, "New password": "battery staple" });
    expect([await change("a guess"), await change(PASSWORD)]).toEqual([422, 303]);
    expect(await textOf(page)).toContain("has been changed");
    const [{ name, value }] = await page.context().cookies();
    const texts = Array.from({ length: 21 }, (_, index) => `Reminder ${index}`);
    for (const text of texts) await request(first.url, post("/reminders", { text }, { cookie: `${name}=${value}` }));
    await first.stop();
    await page.goto(`${(await startSite(place)).url}/reminders`);
    expect((await page.locator("main li").allTextContents()).sort()).toEqual(texts.sort());
  });

  test("another origin's form cannot use the session, though the browser sends it the cookie", async () => {
    const { url } = await startSite();
    const page = await signedIn(url);
    const actions = ["/reminders", "/sign-out", "/sign-out/all", "/auth/signout", "/auth/signout/all"];
    const forms = actions.map(
      (path) =>
        html`<form method="post" action="${url}${path}"><button name="text" value="Theirs">${path}</button></form>`,
    );
    // Another port is the same site, so SameSite does not hold the cookie back.
    const other = await serveRoutes({ "/": resourceWithHtml(html`${forms}`) });
    for (const path of actions) {
      await page.goto(other.url);
      expect(await press(page, path), path).toBe(403);
    }
    await page.goto(`${url}/reminders`);
    expect(await textOf(page)).toMatch(/Your reminders\s+None yet/);
  });

  test("ten wrong passwords through the page lock out that address alone", async () => {
    const { url } = await startSite();
    const page = await open({ javaScriptEnabled: false });
    await page.goto(`${url}/sign-in`);
    for (let guess = 0; guess < 10; guess++) {
      await send(page, "Sign in", { Login: "admin", Password: "a guess" });
      expect(await textOf(page)).toContain("The login or the password is wrong.");
    }
    await send(page, "Sign in", { Login: "admin", Password: PASSWORD });
    expect(await textOf(page)).toMatch(/too many attempts\. Try again in \d+ seconds/);

    const headers = { "content-type": "application/x-www-form-urlencoded" };
    const message = { method: "POST", path: "/sign-in", headers, body: `login=admin&password=${PASSWORD}` };
    expect((await request(url, message, undefined, { localAddress: "127.0.0.2" })).status).toBe(303);
  });

  test("the pages are accessible, and say so when signing up is closed", async () => {
    const { url } = await startSite(undefined, { OPEN_SIGNUP: "" });
    const page = await signedIn(url, "admin", true);
    for (const path of ["/", "/reminders", "/password", "/sessions", "/sign-in", "/reset", "/reset/code", "/sign-up"]) {
      await page.goto(url + path);
      await expectAccessible(page);
    }
    expect(await textOf(page)).toContain("Signing up is closed.");
  });
});
