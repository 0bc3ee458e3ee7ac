// An app that esbuild has bundled, run from a folder with no node_modules.
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { FORM_DATA, field, multipartOf, posting } from "../support/content.ts";
import { request } from "../support/http.ts";
import { ROOT, run, scratch, startProgram } from "../support/processes.ts";
import { userProject } from "../support/projects.ts";

const [, BANNER] = /--banner:js='(.*)'/.exec(readFileSync(join(ROOT, "docs/deployment.md"), "utf8"));
const ESM = { format: "esm", banner: { js: BANNER }, outExtension: { ".js": ".mjs" } };
const FORMATS = {
  CommonJS: { format: "cjs", outExtension: { ".js": ".cjs" } },
  ESM,
  "ESM in chunks": { ...ESM, splitting: true },
};

const EVERYTHING = readFileSync(new URL("fixtures/everything.js", import.meta.url), "utf8");
const HELLO = `import { createApp, resourceWithBody } from "pointsman";
  const app = createApp({ "/": resourceWithBody("text/plain", "Hello") });
  app.fetch("/").then((response) => response.text()).then(console.log);`;

/** Gives the bundle's folder, the name of its main file, and the paths of the modules that have code in it. */
async function bundle(source, options) {
  const [project, cwd] = [userProject(), scratch()];
  writeFileSync(join(project, "main.js"), source);
  const { warnings, metafile } = await build({
    absWorkingDir: project,
    entryPoints: ["main.js"],
    outdir: cwd,
    bundle: true,
    platform: "node",
    metafile: true,
    logLevel: "silent",
    ...options,
  });
  expect(warnings).toEqual([]);
  const main = `main${options.outExtension[".js"]}`;
  const [, { inputs }] = Object.entries(metafile.outputs).find(([path]) => path.endsWith(main));
  return { cwd, main, modules: Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0) };
}

async function start({ cwd, main }) {
  mkdirSync(join(cwd, "public"));
  writeFileSync(join(cwd, "public/a.css"), "p {}");
  const { url } = await startProgram(process.execPath, [main], { cwd, env: {} });
  return { send: (path, message) => request(url, { path, ...message }) };
}

describe.each(Object.keys(FORMATS))("as %s", (format) => {
  test.each([false, true])("every part works (minified: %s)", async (minify) => {
    const { send } = await start(await bundle(EVERYTHING, { ...FORMATS[format], minify }));
    const css = { status: 200, text: "p {}", headers: { "content-type": "text/css; charset=utf-8" } };
    const form = (body) => send("/form", posting("application/x-www-form-urlencoded", body));
    expect({
      xml: await send("/xml", posting("application/xml", "<order><cups>2</cups></order>")),
      upload: await send("/upload", posting(FORM_DATA, multipartOf([field("f", "f.txt"), "tea"]))),
      file: await send("/file"),
      staticFiles: await send("/public/a.css"),
      emptyForm: await send("/form"),
      badForm: await form("name="),
      goodForm: await form("name=Ann"),
      auth: await send("/auth"),
      inspector: await send("/inspect"),
      document: await send("/openapi.json"),
      reference: await send("/docs"),
    }).toMatchObject({
      xml: { json: { cups: 2 } },
      upload: { json: ["tea"] },
      file: css,
      staticFiles: css,
      emptyForm: { status: 200, text: expect.stringContaining('name="name"') },
      badForm: { status: 422 },
      goodForm: { status: 303, headers: { location: "/thanks/Ann" } },
      auth: { json: ["function"] },
      inspector: { status: 200, text: expect.stringContaining("<svg") },
      document: { json: { paths: { "/xml": { post: {} } } } },
      reference: { status: 500, json: { detail: expect.stringMatching(/swagger-ui-dist.*beside the bundle/) } },
    });
  });

  test("the reference page works with swagger-ui-dist beside the bundle", async () => {
    const bundled = await bundle(EVERYTHING, FORMATS[format]);
    const swaggerUi = join(ROOT, "node_modules/swagger-ui-dist");
    mkdirSync(join(bundled.cwd, "node_modules"));
    symlinkSync(swaggerUi, join(bundled.cwd, "node_modules/swagger-ui-dist"));
    const { send } = await start(bundled);
    expect((await send("/docs")).text).toContain("Bundled: API reference");
    expect((await send("/docs?file=swagger-ui.css")).text).toBe(
      readFileSync(join(swaggerUi, "swagger-ui.css"), "utf8"),
    );
  });

  test("a hello runs without mime-db", async () => {
    const { cwd, main, modules } = await bundle(HELLO, { ...FORMATS[format], minify: true });
    // In chunks, esbuild writes one for every import() that it has seen, so this shows that none of those is loaded.
    for (const name of readdirSync(cwd)) if (name !== main && !name.startsWith("chunk-")) rmSync(join(cwd, name));
    expect(modules.join()).toContain("negotiator");
    expect(modules.join()).not.toContain("mime-db");
    expect(await run(process.execPath, [main], { cwd, env: {} })).toEqual({ code: 0, stdout: "Hello\n", stderr: "" });
  });
});

test("ESM does need the banner", async () => {
  const { cwd, main } = await bundle(HELLO, { ...ESM, banner: {} });
  expect((await run(process.execPath, [main], { cwd, env: {} })).stderr).toMatch(
    /Dynamic require of .* is not supported/,
  );
});

test("with no bundler, mime-db is loaded by the first file that is served", async () => {
  const source = `import { createRequire } from "node:module";
    import { createApp, resourceWithBody, staticFiles } from "pointsman";
    const app = createApp({ "/": resourceWithBody("text/plain", "Hello"), "/files/*": staticFiles(".") });
    for (const path of ["/", "/files/package.json"]) {
      await (await app.fetch(path)).text();
      console.log(Object.keys(createRequire(import.meta.url).cache).some((name) => name.includes("mime-db")));
    }`;
  const { stdout } = await run(process.execPath, ["--input-type=module", "-e", source], { cwd: userProject() });
  expect(stdout).toBe("false\ntrue\n");
});
