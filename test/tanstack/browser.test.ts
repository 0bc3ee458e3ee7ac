import { join } from "node:path";
import { build } from "esbuild";
import { resourceWithBody, resourceWithHtml } from "pointsman";
import { describe, expect, test } from "vitest";
import { notesOf } from "../client/support.ts";
import { useBrowser } from "../forms/support.ts";
import { CHROMIUM } from "../support/browser.ts";
import { serveRoutes } from "../support/http.ts";
import { ROOT } from "../support/processes.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

describe.skipIf(!CHROMIUM)("with React, in Chromium", () => {
  const openPage = useBrowser();

  test("a list pages, a detail view is live until it closes, and an optimistic edit stands or is undone", async () => {
    const alias = Object.fromEntries(
      ["client", "tanstack"].map((name) => [`pointsman/${name}`, join(ROOT, "src", name)]),
    );
    const entryPoints = [join(ROOT, "test/tanstack/page.ts")];
    const { outputFiles } = await build({ entryPoints, alias, bundle: true, format: "esm", write: false });
    const { url, app, send } = await serveRoutes({
      ...notesOf(3).routes,
      "/": resourceWithHtml('<title>Notes</title><div></div><script type="module" src="/page.js"></script>'),
      "/page.js": resourceWithBody("text/javascript", outputFiles[0].text),
    });
    const page = await openPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    const shows = (selector, texts) =>
      eventually(async () => expect(await page.locator(selector).allTextContents()).toEqual(texts));
    const press = (name) => page.getByRole("button", { name }).click();

    await page.goto(url);
    await shows("li", ["Note 1", "Note 2"]);
    await press("More");
    await page.getByText("Note 3").click();
    await shows("button", ["Close", "Call it Chai", "Call it nothing"]);
    await send({ method: "PUT", path: "/notes/3", json: { title: "Tea" } });
    await shows("h1", ["Tea"]);
    await press("Call it Chai");
    await shows("li", ["Note 1", "Note 2", "Chai"]);

    const released = withResolvers();
    await eventually(() => expect(app.stats().watchers).toBe(1));
    await page.route(`${url}/notes/3`, async (route) => {
      if (route.request().method() === "PUT") await released.promise;
      await route.continue();
    });
    await press("Call it nothing");
    await shows("h1", ["nothing"]);
    released.resolve();
    await Promise.all([shows("h1", ["Chai"]), shows("output", ["422"])]);

    await eventually(() => expect(app.stats().watchers).toBe(1));
    await press("Close");
    await eventually(() => expect(app.stats().watchers).toBe(0));
    expect(errors).toEqual([]);
  });
});
