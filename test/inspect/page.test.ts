import { once } from "node:events";
import axe from "axe-core";
import express from "express";
import { createApp } from "pointsman";
import { inspector } from "pointsman/inspect";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { request } from "../support/http.ts";
import { item, serveViewer, soon, tokenOf } from "./support.ts";

describe.skipIf(!CHROMIUM)("the page, in Chromium", () => {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  /** `complaints` gathers script errors and whatever the content security policy blocks. */
  async function open(link, options = {}) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    const [complaints, requests] = [[], []];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (sent) => requests.push(sent.url()));
    await page.goto(link);
    const rows = async () => {
      const texts = await page.locator("#list label:visible").allTextContents();
      return texts.map((text) => text.split(" ").slice(0, 3).join(" "));
    };
    const keys = (selector) => page.$$eval(`#graph ${selector}`, (parts) => parts.map((part) => part.dataset.key));
    const text = (selector) => () => page.textContent(selector);
    return { page, complaints, requests, rows, keys, state: text("#state"), title: text("#title") };
  }

  async function openWith(paths, viewerOptions, pageOptions) {
    const served = await serveViewer(viewerOptions);
    for (const path of paths) await served.send({ path });
    const opened = await open(served.link, pageOptions);
    await soon(opened.state).toBe("Live");
    await soon(opened.rows).toHaveLength(paths.length);
    return { ...served, ...opened };
  }

  test("lists requests as they arrive, the newest first, and loads nothing but its feed", async () => {
    const { send, rows, title, requests, complaints, url } = await openWith(["/items/1"]);
    await send({ path: "/items/2" });
    await soon(rows).toEqual(["404 GET /items/2", "200 GET /items/1"]);
    expect(await title()).toContain("404 GET /items/2");
    expect(requests.filter((sent) => !sent.startsWith(`${url}/inspect`))).toEqual([]);
    expect(complaints).toEqual([]);
  });

  test("choosing a request lights its path alone, marks what was overridden, and says why it ended", async () => {
    const { page, app, send, rows, keys } = await openWith([]);
    const { trace } = await app.explain("http://localhost/items/1", {
      method: "PUT",
      headers: { "if-match": '"6"', "content-type": "application/json" },
      body: "{}",
    });
    await send({ path: "/items/1" });
    await soon(rows).toHaveLength(2);
    await page.getByRole("radio", { name: "412 PUT" }).click();

    const names = trace.steps.map(({ decision }) => decision);
    const own = trace.steps.filter(({ overridden }) => overridden).map(({ decision }) => decision);
    expect(new Set(await keys(".decision.lit"))).toEqual(new Set(names));
    expect(new Set(await keys("path.lit"))).toEqual(new Set(names.map((name, i) => `${name} ${names[i + 1] ?? 412}`)));
    expect(new Set(await keys(".own"))).toEqual(new Set(own));
    expect([await keys(".last"), await keys(".end.lit")]).toEqual([[names.at(-1)], [`${names.at(-1)} 412`]]);
    expect(await page.locator("#graph .own .note").allTextContents()).toEqual(
      own.map(() => expect.stringMatching(/\d m?s$/)),
    );
    expect(await page.locator("#steps td:first-child").allTextContents()).toEqual(names);
    expect(await page.textContent("#reason")).toMatch(
      /^If-Match has "6", and the current ETag is "7": .*\s+RFC 9110 §13\.1\.1/,
    );
    expect(await page.getAttribute("#spec", "href")).toBe("https://www.rfc-editor.org/rfc/rfc9110#section-13.1.1");
  });

  test("filters by status, by class and by route, new arrivals too", async () => {
    const { page, send, rows, title } = await openWith(["/items/1", "/items/2", "/items/old", "/nowhere"]);
    await page.getByLabel("Status").selectOption("4xx");
    expect(await rows()).toEqual(["404 GET /nowhere", "410 GET /items/old", "404 GET /items/2"]);
    await page.getByLabel("Route", { exact: true }).selectOption("/items/:id");
    await page.getByLabel("Status").selectOption("404");
    expect([await rows(), await title()]).toEqual([["404 GET /items/2"], expect.stringContaining("/items/2")]);
    for (const path of ["/items/1", "/items/3"]) await send({ path });
    await soon(rows).toEqual(["404 GET /items/3", "404 GET /items/2"]);
    await page.getByLabel("Route", { exact: true }).selectOption("(no route)");
    expect([await rows(), await title()]).toEqual([["404 GET /nowhere"], expect.stringContaining("no route")]);
    await page.getByLabel("Status").selectOption("200");
    expect(await page.innerText("#empty")).toBe("No request matches these filters.");
  });

  test("works by keyboard, and arrivals take neither the choice nor the focus", async () => {
    const { page, send, rows, title } = await openWith(["/items/1", "/items/2", "/items/3"], { capacity: 3 });
    for (const key of ["Tab", "Tab", "Tab", "Tab", "Tab", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
    expect(await title()).toContain("200 GET /items/1");
    for (const id of [4, 5]) await send({ path: `/items/${id}` });
    await soon(rows).toEqual(["404 GET /items/5", "404 GET /items/4", "404 GET /items/3", "200 GET /items/1"]);
    expect(await title()).toContain("/items/1");
    await page.keyboard.press("ArrowUp");
    expect(await title()).toContain("/items/3");
  });

  test("Pause lets go of the feed, and the list catches up afterwards", async () => {
    const { page, send, rows, state } = await openWith(["/items/1"]);
    const feedEnded = page.waitForEvent("requestfailed");
    await page.getByLabel("Pause").check();
    await feedEnded;
    await send({ path: "/items/2" });
    expect([await state(), await rows()]).toEqual(["Paused", ["200 GET /items/1"]]);
    await page.getByLabel("Pause").uncheck();
    await soon(rows).toEqual(["404 GET /items/2", "200 GET /items/1"]);
  });

  test("shows a client's text as text", async () => {
    const path = "/items/<img/src=x><b>'&amp;\"";
    const { page, rows, title, complaints } = await openWith([path]);
    expect([await rows(), await title()]).toEqual([[`404 GET ${path}`], expect.stringContaining(path)]);
    expect([await page.locator("img, bdi *").count(), complaints]).toEqual([0, []]);
  });

  test.each(["light", "dark"])("follows a %s scheme, and axe finds no fault", async (colorScheme) => {
    const { page, send, rows } = await openWith(["/items/broken", "/items/2", "/items/1"], {}, { colorScheme });
    await send({ path: "/items/1", headers: { "if-none-match": '"7"' } });
    await soon(rows).toHaveLength(4);
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(Number(/\d+/.exec(background)[0]) > 127).toBe(colorScheme === "light");
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate("axe.run()");
    expect(violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)])).toEqual([]);
  });

  test("the token is in no URL, Referer or trace, leaves the address bar, and survives a reload", async () => {
    const seen = [];
    const onResponse = ({ request }) => seen.push(request.url, request.headers.get("referer"));
    const { link, url, viewer, send, kept } = await serveViewer({}, { onResponse });
    await send({ path: "/items/1" });
    const { page, rows } = await open(link);
    await soon(rows).toHaveLength(1);
    expect(page.url()).toBe(`${url}/inspect`);
    await page.reload();
    await soon(rows).toHaveLength(1);
    await soon(() => seen).toContain("/inspect/traces?after=0");
    expect(JSON.stringify([seen, await kept(), await page.content()])).not.toContain(tokenOf(viewer));
  });

  test("without the token it shows nothing and says what to do, and the link then opens it", async () => {
    const { url, link, send } = await serveViewer();
    await send({ path: "/items/1" });
    const { page, state, rows } = await open(`${url}/inspect#token=stale`);
    await soon(state).toMatch(/^Not authorized\. Open the link/);
    expect(await rows()).toEqual([]);
    await page.goto(link);
    await soon(rows).toEqual(["200 GET /items/1"]);
  });

  test("works with Basic credentials in the token's place", async () => {
    const isAuthorized = ({ request }) =>
      request.headers.get("authorization") === `Basic ${btoa("ops:pw")}` || 'Basic realm="x"';
    const { rows } = await openWith(
      ["/items/1"],
      { isAuthorized },
      { httpCredentials: { username: "ops", password: "pw" } },
    );
    expect(await rows()).toEqual(["200 GET /items/1"]);
  });

  test("lets the app close, and picks up again after a restart", async () => {
    const options = { isAuthorized: true };
    const { url, close, state, rows } = await openWith(["/items/1"], options);
    await close({ deadline: Number.POSITIVE_INFINITY });
    await soon(state).toMatch(/cannot be reached/);
    const viewer = inspector(options);
    const app = createApp({ "/items/:id": item, "/inspect": viewer.routes }, { onTrace: viewer.onTrace });
    const again = await app.listen({ port: Number(new URL(url).port) });
    onTestFinished(() => again.close());
    await request(url, { path: "/items/2" });
    await soon(rows).toEqual(["404 GET /items/2", "200 GET /items/1"]);
  });

  test.each([
    ["/", "/mount"],
    ["/deep/:tenant/traces", "/mount/deep/a%20b/traces/"],
  ])("works at %s under an Express mount", async (prefix, path) => {
    const viewer = inspector();
    const app = createApp({ "/items/:id": item, [prefix]: viewer.routes }, { onTrace: viewer.onTrace });
    const server = express().use("/mount", app.handler).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${server.address().port}`;
    const { rows, state } = await open(viewer.link(url + path));
    await soon(state).toBe("Live");
    await request(url, { path: "/mount/items/1" });
    await soon(rows).toEqual(["200 GET /mount/items/1"]);
  });
});
