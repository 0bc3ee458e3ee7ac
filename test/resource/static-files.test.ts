import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { staticFiles } from "pointsman";
import { expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { expectAnswer } from "../support/rules.ts";

function site() {
  const outer = scratch();
  const root = join(outer, "public");
  for (const folder of ["docs", "bare", ".git"]) mkdirSync(join(root, folder), { recursive: true });
  const files = {
    "../secret": "hush",
    ".env": "hush",
    ".git/config": "hush",
    "thé.css": "a{}",
    "docs/index.html": "<p>",
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  for (const [link, target] of [
    ["out", "../secret"],
    ["up", ".."],
    ["env", ".env"],
    ["alias.css", "thé.css"],
  ])
    symlinkSync(target, join(root, link));
  return serveRoutes({ "/s/*": staticFiles(root) });
}

test.each([
  [
    "/s/th%C3%A9.css",
    { text: "a{}", headers: { "content-type": "text/css; charset=utf-8", "accept-ranges": "bytes" } },
  ],
  ["/s/alias.css", { text: "a{}" }],
  ["/s/docs/", { text: "<p>" }],
  ["/s/docs?a", { status: 301, headers: { location: "/s/docs/?a" } }],
  ...[
    "bare/",
    "none",
    "alias.css/",
    ".env",
    ".git/config",
    "env",
    "out",
    "up/secret",
    "../secret",
    "..%2Fsecret",
    "..%5Csecret",
    "a%00",
    "a".repeat(300),
  ].map((path) => [`/s/${path}`, 404]),
])("%s", async (path, expected) => {
  expectAnswer(await (await site()).send({ path }), expected);
});

test("a file revalidates by its tag and by its date", async () => {
  const { send } = await site();
  const { headers } = await send({ path: "/s/docs/" });
  for (const condition of [{ "if-none-match": headers.etag }, { "if-modified-since": headers["last-modified"] }]) {
    expect((await send({ path: "/s/docs/", headers: condition })).status).toBe(304);
  }
});
