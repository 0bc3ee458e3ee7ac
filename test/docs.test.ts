// The manual's code is compiled and run. A block that is no whole program is marked `ts fragment`.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ask } from "./postgres/support.ts";
import { request } from "./support/http.ts";
import { createDatabase, POSTGRES } from "./support/postgres.ts";
import { ROOT, run, scratch, startServer } from "./support/processes.ts";
import { transpile } from "./support/projects.ts";
import { findTool } from "./support/tools.ts";

const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `${folder}/${name}`);
const MANUAL = pagesIn("docs");
const REFERENCE = pagesIn("docs/reference");
const PAGES = ["README.md", "CHANGELOG.md", "ARCHITECTURE.md", "bench/README.md", ...MANUAL];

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

/** The same, ready for Node to run. */
async function programsOf(page) {
  const { folder, files } = projectOf([page]);
  await transpile(folder);
  return { folder, files: files.map((file) => file.replace(/ts$/, "js")) };
}

test("every block compiles", { tags: "once", timeout: 120_000 }, async () => {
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
  const { folder, files } = await programsOf(page);
  writeFileSync(join(folder, "main.js"), files.map((file) => `await import("./${file}");`).join("\n"));
  const { code, stdout, stderr } = await run(process.execPath, ["main.js"], { cwd: folder });
  expect(code, stdout + stderr).toBe(0);
});

/** The rows of a page's tables that start with a request, such as `PUT /notes/1` with `If-Match: "1"`, `{"a":1}`. */
function requestRowsOf(page) {
  return Array.from(
    textOf(page).matchAll(/^\| `([A-Z]+) (\/\S*)`(.*?) \| (.*) \|$/gm),
    ([row, method, path, more, rest]) => {
      const { headers, body = method === "PUT" ? '{"title":"Chai"}' : undefined } = partsOf(more);
      const message = {
        method,
        path,
        headers: { ...(body && { "content-type": "application/json" }), ...headers },
        body,
      };
      return { row, message, cells: rest.split(" | ") };
    },
  );
}

/** The headers and the JSON in a cell's code spans. */
function partsOf(cell) {
  const spans = Array.from(cell.matchAll(/`(.*?)`/g), ([, span]) => span);
  const headers = spans.map((span) => /^([\w-]+): (.*)$/.exec(span)).filter(Boolean);
  return {
    headers: Object.fromEntries(headers.map(([, name, value]) => [name.toLowerCase(), value])),
    body: spans.find((span) => /^[[{]/.test(span)),
  };
}

test("the README's app answers as its table shows, and its client sees its own change", async () => {
  const { folder, files } = await programsOf("README.md");
  const { url } = await startServer(join(folder, files[0]));
  const rows = requestRowsOf("README.md");
  expect(rows.length).toBeGreaterThan(10);
  for (const { row, message, cells } of rows) {
    const { headers, body } = partsOf(cells[0]);
    const shown = { status: Number.parseInt(cells[0], 10), headers, ...(body && { text: body }) };
    const sent = { ...message, headers: { authorization: "Bearer ann", ...message.headers } };
    expect(await request(url, sent), row).toMatchObject(shown);
  }
  const env = { ...process.env, PORT: new URL(url).port };
  const client = await run(process.execPath, [files[1]], { cwd: folder, env });
  expect(client).toMatchObject({ code: 0, stdout: "Tea\nTea!\n" });
});

test.each([
  ["Express", 0, "app"],
  ["Pointsman", 1, "app.handler"],
])("the %s version in why.md answers as its column shows", async (_, column, listener) => {
  const { folder, files } = await programsOf("docs/why.md");
  writeFileSync(
    join(folder, "server.js"),
    `import { createServer } from "node:http";
    import app from "./${files[column]}";
    const server = createServer(${listener}).listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`,
  );
  const { url } = await startServer(join(folder, "server.js"));
  const rows = requestRowsOf("docs/why.md");
  expect(rows.map(({ cells }) => cells[0] === cells[1])).toEqual([...Array(12).fill(true), false, false, false]);
  for (const { row, message, cells } of rows)
    expect((await request(url, message)).status, row).toBe(Number(cells[column]));
});

describe.skipIf(!findTool("curl"))("the tutorial", () => {
  const TUTORIAL = textOf("docs/tutorial.md");

  async function expectCommandsToHold(url) {
    const variables = TUTORIAL.match(/^[a-z]+=.*/gm);
    const commands = TUTORIAL.match(/^curl -i .*/gm);
    expect(commands.length).toBeGreaterThan(15);
    for (const command of commands) {
      const [, status, body = ""] = /# (\d{3})(?: ([[{].*))?/.exec(command);
      const script = [...variables, command].join("\n").replaceAll("localhost:3000", new URL(url).host);
      const { stdout } = await run("sh", ["-c", script], { env: { ...process.env, no_proxy: "127.0.0.1" } });
      expect(stdout, command).toContain(`HTTP/1.1 ${status} `);
      expect(stdout, command).toContain(`\r\n\r\n${body}`);
    }
  }

  test("its curl commands get what their comments show", async () => {
    const { folder, files } = await programsOf("docs/tutorial.md");
    await expectCommandsToHold((await startServer(join(folder, dirname(files[0]), "server.js"))).url);
  });

  test.skipIf(!POSTGRES)("they and its test hold on PostgreSQL, and another process hears the changes", async () => {
    const { folder, files } = projectOf(["docs/tutorial.md"]);
    const at = (name) => join(folder, dirname(files.at(-1)), name);
    const [, imported, options] = /^```ts fragment\n(import \{ database .*)\n\n(.*)\n```$/m.exec(TUTORIAL);
    const app = readFileSync(at("app.ts"), "utf8").replace(/^ {2}\{ onTrace.*/m, options);
    writeFileSync(at("app.ts"), `${imported}\n${app}`);
    await transpile(folder);
    const env = { DATABASE_URL: await createDatabase() };
    await ask(env.DATABASE_URL, /^```sql\n(.*?)^```$/ms.exec(TUTORIAL)[1]);
    const [one, other] = await Promise.all([1, 2].map(() => startServer(at("server.js"), env)));

    const headers = { authorization: "Bearer bob", accept: "text/event-stream" };
    const watch = await fetch(`${other.url}/shelves/novels/books`, { headers });
    await expectCommandsToHold(one.url);
    let heard = "";
    for await (const text of watch.body.pipeThrough(new TextDecoderStream())) {
      heard += text;
      if (heard.includes('"Kim"')) break;
    }
    expect(heard).toContain("data: []");
    expect(heard).toContain('"Kim"');

    const { code, stdout } = await run(process.execPath, [at("books.test.js")], { env: { ...process.env, ...env } });
    expect(code, stdout).toBe(0);
  });
});

test("the log lines in production.md are those that its program writes", async () => {
  const { folder, files } = await programsOf("docs/production.md");
  const { stdout } = await run(process.execPath, [files[0]], { cwd: folder });
  const linesOf = (text) => text.match(/^\{"level".*/gm).map((line) => line.replace(/("(?:reqId|ms)":)[^,]+/g, "$1"));
  expect(linesOf(stdout)).toEqual(linesOf(textOf("docs/production.md")));
});

const proseOf = (page) => textOf(page).replace(/^```.*?^```$/gms, "");

function linksOf(page) {
  return Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g), ([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  const slugs = Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

test("every link leads to a file, and to a heading if it names one", () => {
  const links = [...PAGES, ...REFERENCE].flatMap(linksOf);
  expect(links.filter(({ target }) => !existsSync(join(ROOT, target)))).toEqual([]);
  const anchored = links.filter(({ anchor }) => anchor !== undefined);
  expect(anchored.length).toBeGreaterThan(100);
  expect(anchored.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor))).toEqual([]);
});

test("the README links every page", () => {
  const linked = linksOf("README.md").map(({ target }) => target);
  expect([...MANUAL, ...REFERENCE].filter((page) => !linked.includes(page))).toEqual([]);
});
