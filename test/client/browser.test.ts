import { readFileSync } from "node:fs";
import http2 from "node:http2";
import { join } from "node:path";
import { createApp, ok, redirectTo, resource, resourceWithBody, resourceWithHtml, seeOther } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { useBrowser } from "../forms/support.ts";
import { CHROMIUM } from "../support/browser.ts";
import { credentials, listening } from "../support/hosts.ts";
import { request, serveRoutes } from "../support/http.ts";
import { ROOT, scratch, startServer } from "../support/processes.ts";
import { eventually, withResolvers } from "../support/waiting.ts";
import { notesOf } from "./support.ts";

async function addLine(tab, line) {
  await tab.getByLabel("New line").fill(line);
  await tab.getByRole("button", { name: "Add" }).click();
  await tab.getByText("Saved.").waitFor();
}

describe.skipIf(!CHROMIUM)("in a browser", { timeout: 60_000 }, () => {
  const openPage = useBrowser();

  /** Serves the routes, and opens a page that has the client as `api`. `openTab` opens another. */
  async function openOn(routes) {
    const server = await serveRoutes({
      ...routes,
      "/": resourceWithHtml(`<script type="module">
        import { createClient } from "/client.js";
        window.api = createClient("");
        window.titles = {};
        window.watch = async (id) => {
          for await (const { data } of api.watch("/notes/:id", { params: { id } })) titles[id] = data.title;
        };
      </script>`),
      "/client.js": resourceWithBody("text/javascript", readFileSync(join(ROOT, "dist/client/index.js"), "utf8")),
    });
    const page = await openPage();
    await page.goto(server.url);
    async function openTab() {
      const tab = await page.context().newPage();
      await tab.goto(server.url);
      return tab;
    }
    return { ...server, page, openTab };
  }

  test("get and stream ask the server, even for a response that the browser holds as fresh", async () => {
    let version = 0;
    async function* handle() {
      yield ++version;
    }
    const { page } = await openOn({
      "/counter": resource({ cacheControl: "max-age=60", GET: { handle: () => ++version } }),
      "/items": resource({ cacheControl: "max-age=60", GET: { provides: ["application/x-ndjson"], handle } }),
    });
    const read = `(async () => {
      const seen = [(await api.get("/counter")).data];
      for await (const item of api.stream("/items")) seen.push(item);
      return seen;
    })()`;
    expect([await page.evaluate(read), await page.evaluate(read)].flat()).toEqual([1, 2, 3, 4]);
  });

  test("a stream is uploaded over HTTP/1.1", async () => {
    const { page } = await openOn({
      "/up": resource({ POST: { accepts: ["text/plain"], handle: (ctx) => ok([ctx.input]) } }),
    });
    const sent = `api.post("/up", { input: new Blob(["tea"]).stream(), headers: { "content-type": "text/plain" } })`;
    expect((await page.evaluate(sent)).data).toEqual(["tea"]);
  });

  test("update is applied once where PUT answers 303, and a 412 from behind a 307 is no success", async () => {
    let n = 0;
    const counter = resource({
      generateETag: () => n,
      GET: { handle: () => n },
      PUT: {
        input: z.number(),
        handle(ctx) {
          n = ctx.input;
          return seeOther("/counter");
        },
      },
    });
    const { page } = await openOn({ "/counter": counter, "/moved": redirectTo("/counter") });
    expect(await page.evaluate(`api.update("/counter", {}, (n) => n + 1)`)).toMatchObject({ status: 200, data: 1 });
    expect((await page.evaluate(`api.put("/moved", { ifMatch: '"0"', input: 9 })`)).status).toBe(412);
    await page.evaluate(`api.update("/moved", {}, (n) => n + 1)`);
    expect(n).toBe(2);
  });

  describe("watches", () => {
    const IDS = Array.from({ length: 12 }, (_, at) => at + 1);
    const watchAll = (page) => page.evaluate(`${JSON.stringify(IDS)}.forEach(watch)`);
    const shows = (page, title) =>
      eventually(async () => expect(await page.evaluate("Object.values(titles)")).toEqual(IDS.map(title)));
    const renameAll = (page, title) =>
      page.evaluate(
        `Promise.all(${JSON.stringify(IDS)}.map((id) => api.put("/notes/:id", { params: { id }, input: { title: "${title}" } })))`,
      );

    test.each([
      ["in each of two tabs", 2, ""],
      ["in a page with no Web Locks", 1, "delete Navigator.prototype.locks"],
    ])("twelve %s stay current on four connections, and leave ordinary requests working", async (_, tabs, prepare) => {
      const { page, openTab, app } = await openOn(notesOf(12).routes);
      const pages = tabs === 2 ? [page, await openTab()] : [page];
      for (const one of pages) {
        await one.evaluate(prepare);
        await watchAll(one);
        await shows(one, (id) => `Note ${id}`);
      }
      await renameAll(page, "Tea");
      for (const one of pages) await shows(one, () => "Tea");
      expect(app.stats().watchers).toBe(4);
    });

    test("in a hidden tab let go, and catch up when it is shown", async () => {
      const { page, app } = await openOn(notesOf(12).routes);
      // A headless browser never hides a tab by itself.
      const turn = (state) =>
        page.evaluate(`Object.defineProperty(document, "visibilityState", { value: "${state}", configurable: true });
          document.dispatchEvent(new Event("visibilitychange"))`);
      await turn("hidden");
      await watchAll(page);
      await shows(page, (id) => `Note ${id}`);
      for (const title of ["Tea", "Chai"]) {
        await eventually(() => expect(app.stats().watchers).toBe(0));
        await renameAll(page, title);
        expect(await page.evaluate("Object.values(titles)")).not.toContain(title);
        await turn("visible");
        await shows(page, () => title);
        await eventually(() => expect(app.stats().watchers).toBe(4));
        await turn("hidden");
      }
    });

    test("all stream over HTTP/2", async () => {
      const script = readFileSync(join(ROOT, "dist/client/index.js"), "utf8");
      const app = createApp({
        ...notesOf(12).routes,
        "/": resourceWithHtml("<title>Blank</title>"),
        "/client.js": resourceWithBody("text/javascript", script),
      });
      const url = await listening(http2.createSecureServer(credentials(), app.handler), "https");
      const page = await openPage({ ignoreHTTPSErrors: true });
      await page.goto(url);
      await page.evaluate(`import("/client.js").then(({ createClient }) =>
        Promise.all(${JSON.stringify(IDS)}.map((id) => createClient("").watch("/notes/:id", { params: { id } }).next())))`);
      expect(app.stats().watchers).toBe(12);
    });

    test("by the browser's own EventSource go by a session cookie, and end with it", async () => {
      const sessions = new Set(["ann"]);
      const { routes } = notesOf(1, { isAuthorized: (ctx) => sessions.has(ctx.request.cookies.session) });
      const { page, app, url } = await openOn(routes);
      await page.context().addCookies([{ name: "session", value: "ann", url, httpOnly: true }]);
      await page.evaluate(`window.seen = [];
        window.source = new EventSource("/notes/1");
        source.onmessage = ({ data }) => seen.push(JSON.parse(data).title);
        source.addEventListener("pointsman-problem", ({ data }) => seen.push(JSON.parse(data).status))`);
      await page.waitForFunction("seen.length === 1");
      await page.evaluate(`api.put("/notes/1", { input: { title: "Tea" } })`);
      await page.waitForFunction("seen.length === 2");
      sessions.clear();
      app.changed("/notes/1");
      await page.waitForFunction("source.readyState === EventSource.CLOSED");
      expect(await page.evaluate("seen")).toEqual(["Note 1", "Tea", 401]);
    });
  });

  test("two tabs of the notes example see each other, and lose no edit and nothing that is typed", async () => {
    const { url } = await startServer("examples/notes/server.ts", { NOTES_DB: join(scratch(), "notes.db") });
    const made = await request(url, { method: "POST", path: "/notes", json: { title: "Shopping", text: "Tea" } });
    const path = made.headers.location;
    const slow = await openPage();
    const quick = await slow.context().newPage();
    for (const tab of [slow, quick]) await tab.goto(`${url}${path}/lines`);

    // The first tab has read the note, and its write is held until the second has saved.
    const [held, released] = [withResolvers(), withResolvers()];
    await slow.route(url + path, async (route) => {
      if (route.request().method() === "PUT") await (held.resolve() ?? released.promise);
      await route.continue();
    });
    const statuses = [];
    slow.on("response", (response) => response.request().method() === "PUT" && statuses.push(response.status()));
    const first = addLine(slow, "<b>Milk</b>");
    await held.promise;
    await slow.getByLabel("New line").fill("Honey");
    await addLine(quick, "Sugar");
    await slow.getByText("Sugar").waitFor();
    released.resolve();
    await first;

    expect(statuses).toEqual([412, 200]);
    expect((await request(url, { path })).json.text).toBe("Tea\nSugar\n<b>Milk</b>");
    expect(await slow.locator(".text").textContent()).toBe("Tea\nSugar\n<b>Milk</b>");
    await quick.getByText("<b>Milk</b>").waitFor();

    await request(url, { method: "DELETE", path, headers: { "if-match": "*" } });
    await slow.getByText("This note has been deleted.").waitFor();
    await slow.getByRole("button", { name: "Add" }).click();
    await slow.getByText("Not saved").waitFor();
    expect(await slow.getByLabel("New line").inputValue()).toBe("Honey");
  });
});
