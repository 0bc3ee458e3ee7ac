import { readFileSync } from "node:fs";
import { join } from "node:path";
import { resource, resourceWithHtml } from "pointsman";
import { describe, expect, test } from "vitest";
import { useBrowser } from "../forms/support.ts";
import { CHROMIUM } from "../support/browser.ts";
import { request, serveRoutes } from "../support/http.ts";
import { ROOT, scratch, startServer } from "../support/processes.ts";
import { withResolvers } from "../support/waiting.ts";

async function addLine(tab, line) {
  await tab.getByLabel("New line").fill(line);
  await tab.getByRole("button", { name: "Add" }).click();
  await tab.getByText("Saved.").waitFor();
}

describe.skipIf(!CHROMIUM)("in a browser", { timeout: 60_000 }, () => {
  const openPage = useBrowser();

  test("get asks the server, even for a response that the browser holds as fresh", async () => {
    let version = 0;
    const counter = resource({ cacheControl: "max-age=60", GET: { handle: () => ++version } });
    const script = readFileSync(join(ROOT, "dist/client/index.js"), "utf8");
    const { url } = await serveRoutes({
      "/": resourceWithHtml("<title>Blank</title>"),
      "/client.js": resource({ contentTypesProvided: { "text/javascript": script } }),
      "/counter": counter,
    });
    const page = await openPage();
    await page.goto(url);
    const read = `import("/client.js").then(({ createClient }) => createClient("").get("/counter")).then(({ data }) => data)`;
    expect([await page.evaluate(read), await page.evaluate(read)]).toEqual([1, 2]);
  });

  test("two tabs of the notes example edit one note at once, and neither edit is lost", async () => {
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
    await addLine(quick, "Sugar");
    released.resolve();
    await first;

    expect(statuses).toEqual([412, 200]);
    expect((await request(url, { path })).json.text).toBe("Tea\nSugar\n<b>Milk</b>");
    expect(await slow.locator(".text").textContent()).toBe("Tea\nSugar\n<b>Milk</b>");
  });
});
