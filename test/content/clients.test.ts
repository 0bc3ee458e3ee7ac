import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { file, html, resourceWithHtml } from "pointsman";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { echoing, rendering, spelt } from "../support/content.ts";
import { serve, serveRoutes } from "../support/http.ts";
import { run, scratch } from "../support/processes.ts";
import { full } from "../support/rules.ts";
import { findTool } from "../support/tools.ts";

const Upload = z.object({ meta: z.object({ width: z.number() }), photo: z.file() });
const uploaded = [{ meta: { width: 2 }, photo: { name: 'thé "1".png', type: "image/png", text: "PNG" } }];

describe.skipIf(!findTool("curl"))("curl", () => {
  const curl = async (cwd, ...args) => (await run("curl", ["-sS", "--noproxy", "*", ...args], { cwd })).stdout;

  test("-F sends a file with its metadata", async () => {
    const folder = scratch();
    writeFileSync(join(folder, 'thé "1".png'), "PNG");
    const { url } = await serve(echoing({ input: Upload }, spelt));
    expect(JSON.parse(await curl(folder, url, "-F", 'meta={"width":2}', "-F", 'photo=@thé "1".png'))).toEqual(uploaded);
  });

  test("-T uploads a large file, and sends none of one that is refused", async () => {
    const folder = scratch();
    writeFileSync(join(folder, "big"), randomBytes(3_000_000));
    const { url } = await serve(echoing({ forbidden: (ctx) => ctx.params.id === "no" }, (input) => input.size));
    const put = (id) =>
      curl(
        folder,
        "-T",
        "big",
        "--expect100-timeout",
        "30",
        "-w",
        "\n%{http_code} %{size_upload}",
        `${url}/items/${id}`,
      );
    expect(await put("yes")).toBe("[3000000]\n200 3000000");
    expect(await put("no")).toMatch(/\n403 0$/);
  });

  test("-C - resumes a download, and --compressed reads one", async () => {
    const folder = scratch();
    const text = randomBytes(50_000).toString("hex");
    writeFileSync(join(folder, "whole.txt"), text);
    writeFileSync(join(folder, "part"), text.slice(0, 777));
    const { url } = await serve(rendering(file(join(folder, "whole.txt")), { encodingsProvided: ["gzip"] }));
    expect(await curl(folder, url, "-C", "-", "-o", "part", "-w", "%{http_code}")).toBe("206");
    expect(readFileSync(join(folder, "part"), "utf8")).toBe(text);
    expect(await curl(folder, url, "--compressed", "-w", "%header{content-encoding}")).toBe(`${text}gzip`);
  });
});

test("fetch sends FormData with a JSON Blob", async () => {
  const { url } = await serve(echoing({ input: Upload }, spelt));
  const body = new FormData();
  body.set("meta", new Blob(['{"width":2}'], { type: "application/json" }));
  body.set("photo", new File(["PNG"], 'thé "1".png', { type: "image/png" }));
  expect(await (await fetch(url, { method: "POST", body })).json()).toEqual(uploaded);
});

test.skipIf(!CHROMIUM)("Chromium submits a file input, and makes a cross-origin PUT after its preflight", async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const receiver = await serve(echoing({ input: Upload }, spelt));
  const site = await serveRoutes({
    "/": resourceWithHtml(html`<form method="post" enctype="multipart/form-data" action="${receiver.url}">
      <input name="meta[width]" value="2"><input type="file" name="photo"><input type="file" name="unused"><button>Send</button></form>`),
  });
  const methods = [];
  const onTrace = ({ method, status }) => methods.push(`${method} ${status}`);
  const [open, closed] = [await serve({ ...full, cors: { origins: [site.url] } }, { onTrace }), await serve(full)];
  const put = (url) => {
    const init = { method: "PUT", headers: { "content-type": "application/json", "if-match": '"7"' }, body: "{}" };
    return fetch(url, init).then(
      async ({ status }) => [status, (await fetch(url)).headers.get("etag")],
      () => "blocked",
    );
  };

  await page.goto(site.url);
  expect(await page.evaluate(put, open.url)).toEqual([204, '"7"']);
  expect(methods).toEqual(["OPTIONS 204", "PUT 204", "GET 200"]);
  expect(await page.evaluate(put, closed.url)).toBe("blocked");

  await page.setInputFiles("[name=photo]", { name: 'thé "1".png', mimeType: "image/png", buffer: Buffer.from("PNG") });
  await Promise.all([page.waitForURL(receiver.url), page.click("button")]);
  expect(JSON.parse(await page.textContent("pre"))).toEqual(uploaded);
});
