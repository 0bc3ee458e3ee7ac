// The manual's code is compiled and run. A block that is no whole program is marked `ts fragment`.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { request } from "./support/http.ts";
import { ROOT, run, scratch, startServer } from "./support/processes.ts";

const MANUAL = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const PAGES = ["README.md", "ARCHITECTURE.md", ...MANUAL];

const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page) => Array.from(textOf(page).matchAll(/^```ts\n(.*?)^```$/gms), ([, code]) => code);

/**
 * Writes a page's blocks, and gives their paths. A block that starts with a comment such as `// src/app.ts` is that
 * file in a project from `pointsman init`. When a page shows a file again, it goes on in a copy of the project.
 */
function writeBlocks(folder, page) {
  const stem = page.replace(/\W/g, "-");
  let project = { path: "", names: new Set() };
  return blocksOf(page).map((code, index) => {
    const name = /^\/\/ src\/([\w.-]+\.ts)\n/.exec(code)?.[1];
    if (name && (!project.path || project.names.has(name))) {
      const earlier = project.path ? join(folder, project.path) : join(ROOT, "template");
      project = { path: `${stem}-${index + 1}`, names: new Set() };
      cpSync(earlier, join(folder, project.path), { recursive: true });
    }
    if (name) project.names.add(name);
    const file = name ? `${project.path}/${name}` : `${stem}-${index + 1}.ts`;
    writeFileSync(join(folder, file), code);
    return file;
  });
}

/** A user's project with a file for each block of the pages. */
function projectOf(pages) {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules"))) {
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  }
  symlinkSync(ROOT, join(folder, "node_modules/pointsman"));
  writeFileSync(join(folder, "package.json"), '{"type":"module"}');
  return { folder, files: pages.flatMap((page) => writeBlocks(folder, page)) };
}

test("every block compiles", { timeout: 120_000 }, async () => {
  const { folder, files } = projectOf(PAGES);
  const flags = "--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node".split(" ");
  flags.push("--allowImportingTsExtensions");
  expect(files.length).toBeGreaterThan(30);
  expect(await run(join(ROOT, "node_modules/.bin/tsc"), [...flags, ...files], { cwd: folder })).toMatchObject({
    stdout: "",
    code: 0,
  });
});

test.each(MANUAL.filter((page) => blocksOf(page).length > 0))("the blocks of %s run", async (page) => {
  const { folder, files } = projectOf([page]);
  writeFileSync(join(folder, "main.ts"), files.map((file) => `await import("./${file}");`).join("\n"));
  const { code, stdout, stderr } = await run(process.execPath, ["--import", "tsx", "main.ts"], { cwd: folder });
  expect(code, stdout + stderr).toBe(0);
});

test("the README's app answers as the README shows", async () => {
  const { folder, files } = projectOf(["README.md"]);
  const { url } = await startServer(join(folder, files[0]));
  const put = { method: "PUT", path: "/notes/1", headers: { "if-match": '"1"' }, json: { title: "Chai" } };
  expect(textOf("README.md")).toContain(`\n${(await request(url, { path: "/notes/1" })).text}\n`);
  expect(await request(url, put)).toMatchObject({ status: 200, headers: { etag: '"2"' } });
  const stale = await request(url, put);
  expect(stale.status).toBe(412);
  expect(textOf("README.md")).toContain(stale.text);
});

test("the tutorial's writes answer as its table shows", async () => {
  const { folder, files } = projectOf(["docs/tutorial.md"]);
  const server = join(folder, "server.ts");
  writeFileSync(server, `import app from "./${files[2]}"; console.log((await app.listen()).url);`);
  const { url } = await startServer(server);
  const post = (title) => ({ method: "POST", path: "/books", json: { title } });
  const put = (headers) => ({ method: "PUT", path: "/books/1", headers, json: { title: "Persuasion" } });
  const statuses = [];
  for (const message of [post("Emma"), post(""), put({}), put({ "if-match": '"1"' }), put({ "if-match": '"1"' })]) {
    statuses.push((await request(url, message)).status);
  }
  expect(statuses).toEqual([201, 422, 428, 200, 412]);
});

test("every link leads to a file, and the README links every page", () => {
  const linksOf = (page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)]*\)/g), ([, path]) => join(dirname(page), path));
  expect(PAGES.flatMap(linksOf).filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  expect(linksOf("README.md")).toEqual(expect.arrayContaining(MANUAL));
});
