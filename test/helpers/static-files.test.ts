import { mkdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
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

test("a file's ETag follows its bytes, and a time that a build has fixed is not sent", async () => {
  async function deploy(root, text) {
    writeFileSync(join(root, "a.js"), text);
    utimesSync(join(root, "a.js"), 315_532_801, 315_532_801);
    return (await (await serveRoutes({ "/*": staticFiles(root) })).send({ path: "/a.js" })).headers;
  }
  const root = scratch();
  const first = await deploy(root, "aaaa");
  expect(first["last-modified"]).toBeUndefined();
  expect((await deploy(root, "bbbb")).etag).not.toBe(first.etag);
  expect((await deploy(scratch(), "aaaa")).etag).toBe(first.etag);
});

test("the links of a mounted ConfigMap are followed, and its own folders stay hidden", async () => {
  const root = scratch();
  mkdirSync(join(root, "..2030_01_01"));
  writeFileSync(join(root, "..2030_01_01/a.json"), "{}");
  symlinkSync("..2030_01_01", join(root, "..data"));
  symlinkSync("..data/a.json", join(root, "a.json"));
  const { send } = await serveRoutes({ "/*": staticFiles(root) });
  expect([(await send({ path: "/a.json" })).text, (await send({ path: "/..data/a.json" })).status]).toEqual([
    "{}",
    404,
  ]);
});

test.each([
  [{}, "no-cache"],
  [{ cacheControl: "max-age=9" }, "max-age=9"],
  [{ finishRequest: ({ response }) => response.headers.setIfMissing("cache-control", "private") }, "private"],
  [{ expires: new Date(2e12) }, undefined],
])("under the defaults %j, Cache-Control is %s", async (defaults, wanted) => {
  const root = scratch();
  writeFileSync(join(root, "a.js"), "");
  const { send } = await serveRoutes({ "/*": staticFiles(root) }, { defaults });
  expect((await send({ path: "/a.js" })).headers["cache-control"]).toBe(wanted);
});

const PAGE = { accept: "text/html,*/*;q=0.8" };

test.each([
  ["/notes/7", PAGE, { text: "index", headers: { vary: "Accept, Accept-Encoding" } }],
  ["/missing.js", { accept: "*/*" }, 404],
  ["/.env", PAGE, 404],
  ["/.well-known/a.txt", {}, { text: "known" }],
  [
    "/a.js",
    { "accept-encoding": "gzip, br" },
    { text: "br", headers: { "content-encoding": "br", "content-type": /javascript/ } },
  ],
  ["/b.js", { "accept-encoding": "gzip, br" }, { text: "gz", headers: { "content-encoding": "gzip" } }],
  ["/a.js", {}, { text: "plain", headers: { "content-encoding": undefined, vary: "Accept-Encoding" } }],
  ["/a.js", { "accept-encoding": "br", range: "bytes=0-1" }, { status: 206, text: "pl" }],
])("with options, %s and %j", async (path, headers, expected) => {
  const root = scratch();
  mkdirSync(join(root, ".well-known"));
  const files = {
    "index.html": "index",
    ".env": "",
    ".well-known/a.txt": "known",
    "a.js": "plain",
    "a.js.br": "br",
    "b.js": "",
    "b.js.gz": "gz",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
  const options = { fallback: "index.html", precompressed: true, dotfiles: [".well-known"] };
  expectAnswer(await (await serveRoutes({ "/*": staticFiles(root, options) })).send({ path, headers }), expected);
});
