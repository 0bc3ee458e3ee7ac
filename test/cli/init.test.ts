import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, run, scratch } from "../support/processes.ts";
import { userProject } from "../support/projects.ts";

function projectWith(files, folder = scratch()) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const read = (path) => readFileSync(join(folder, path), "utf8");
  return {
    read,
    manifest: () => JSON.parse(read("package.json")),
    list: () => readdirSync(folder, { recursive: true }).sort(),
    node: (...args) => run(process.execPath, args, { cwd: folder }),
    init: (...args) => run(process.execPath, [join(ROOT, "dist/cli/main.js"), "init", ...args], { cwd: folder }),
  };
}

test("an empty project becomes an ES module, with scripts and dependencies", async () => {
  const { init, manifest, read } = projectWith({ "package.json": "{}" });
  expect((await init()).stdout).toMatch(/npm install +gets tsx, zod, @types\/node, typescript/);
  expect(manifest()).toMatchObject({ type: "module", scripts: { dev: "tsx watch src/server.ts" } });
  expect(read(".gitignore").split("\n")).toEqual(expect.arrayContaining(["node_modules/", ".env"]));
});

test("a project keeps its own .gitignore", async () => {
  const { init, read } = projectWith({ "package.json": "{}", ".gitignore": "mine" });
  expect([(await init()).code, read(".gitignore")]).toEqual([0, "mine"]);
});

test("a project keeps its own scripts, versions, settings and indentation, and the API works in it", async () => {
  const own = { scripts: { test: "jest", dev: "vite" }, devDependencies: { zod: "4.2.0" } };
  const tsconfig = '{"compilerOptions":{"module":"nodenext","strict":true,"types":["node"],"skipLibCheck":true}}';
  const files = { "package.json": JSON.stringify(own, null, "\t"), "tsconfig.json": tsconfig, "index.js": "" };
  const { init, manifest, read, node } = projectWith(files, userProject());
  expect((await init("src/api/")).stdout).toMatch(/npx tsx --test src\/api\/\*.test.ts.*npx tsx watch/s);
  expect(manifest()).toMatchObject(own);
  expect([manifest().type, manifest().dependencies.zod]).toEqual([undefined, undefined]);
  expect([read("tsconfig.json"), read("package.json").slice(0, 3)]).toEqual([tsconfig, "{\n\t"]);
  expect(await node("node_modules/typescript/bin/tsc", "--noEmit")).toMatchObject({ code: 0, stdout: "" });
  expect(await node("--import", "tsx", "--test", "src/api/app.test.ts")).toMatchObject({ code: 0 });
}, 60_000);

test.each([
  [{ "package.json": "{}", "src/app.ts": "mine" }, [], /already has src\/app.ts/],
  [{ "notes.txt": "" }, [], /no package.json/],
  [{ "package.json": "{," }, [], /Cannot read package.json/],
  [{ "package.json": "{}", src: "" }, [], /Cannot write src/],
  [{ "package.json": "{}" }, ["../out"], /not a plain folder/],
  [{ "package.json": "{}" }, ["a; b"], /not a plain folder/],
  [{ "package.json": "{}" }, ["--force"], /not a plain folder/],
  [{ "package.json": "{}" }, ["a", "b"], /Unexpected argument "b"/],
])("it changes nothing, and says why: %j %j", async (files, args, message) => {
  const { init, read, list } = projectWith(files);
  const before = list();
  const { code, stderr } = await init(...args);
  expect([code > 0, list()]).toEqual([true, before]);
  expect(stderr).toMatch(message);
  for (const [path, text] of Object.entries(files)) expect(read(path)).toBe(text);
});
