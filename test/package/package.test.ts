// The package as its users get it: built from a copy of the repository, and installed by npm into new projects.
import { spawn } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { request } from "../support/http.ts";
import { ROOT, run, startServer } from "../support/processes.ts";
import { findTool } from "../support/tools.ts";
import { createProject, ENTRY_POINTS, ENV, installTools, locked, manifest, publish, succeed } from "./project.ts";

const SLOW = 600_000;
const ONCE = { tags: "once" };
/** Drizzle's own declarations need skipLibCheck. */
const TYPE_TESTS = readdirSync(join(ROOT, "test/types")).filter((name) => name !== "drizzle.ts");
const PEERS = Object.keys(manifest.peerDependencies);
/** Of TanStack Query, only the types are used. */
const RUN_TIME_PEERS = PEERS.filter((peer) => peer !== "@tanstack/query-core");
const OPTIONAL = ["cli", ...ENTRY_POINTS.slice(1).map((name) => name.split("/")[1])];
const OF_AN_OPTIONAL_PART = new RegExp(`(dist|dist/shared|src)/(${OPTIONAL.join("|")})[/.]`);
const SHIPPED =
  /^(dist\/.*\.(js|d\.ts)|(docs|diagrams)\/.*\.(md|png|svg)|(examples|template)\/.*\.(tsx?|conf|md|css|html|svg|json)|[A-Z]+\.md|LICENSE|package\.json)$/;

/** What a program does that needs each optional peer. */
const NEEDS = {
  "@opentelemetry/api": 'import "pointsman/otel"',
  kysely: 'import "pointsman/auth"; import "pointsman/kysely"',
  pg: 'import pg from "pg"; import { postgres } from "pointsman/postgres"; postgres(new pg.Pool())',
  "swagger-ui-dist": `import { createApp } from "pointsman";
    import { openapiResource, referenceResource } from "pointsman/openapi";
    const app = createApp({ "/": referenceResource(openapiResource(() => app, { title: "API", version: "1" })) });
    const page = await app.fetch("/");
    if (!page.ok) throw new Error((await page.json()).detail)`,
};

const APP = `import { createApp, resourceWithBody } from "pointsman";
export default createApp({ "/greeting": resourceWithBody("text/plain", "Hello") });`;

const LOG_LOADS = `import { writeSync } from "node:fs";
export function load(url, context, next) {
  writeSync(1, url + "\\n");
  return next(url, context);
}`;

function readmeApp() {
  return /^```ts\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "README.md"), "utf8"))[1];
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true }).filter((name) => /\.\w+$|LICENSE/.test(name));
}

describe.skipIf(!findTool("git"))("the package", { timeout: SLOW }, () => {
  let home = "";
  let sources = { tarball: "", git: "" };
  const tool = (name) => join(home, "tools/node_modules/.bin", name);
  const compilers = { "5.9": () => tool("tsc"), "7": () => join(ROOT, "node_modules/.bin/tsc") };

  beforeAll(async () => {
    home = realpathSync(mkdtempSync(join(tmpdir(), "pointsman-package-")));
    mkdirSync(join(home, "tools"));
    await installTools(join(home, "tools"));
    sources = await publish(join(home, "source"));
  }, SLOW);
  afterAll(() => rmSync(home, { recursive: true, force: true }));

  test("init writes an API whose types, test and server work, and whose dev script reloads it", async () => {
    const folder = join(home, "first-app");
    mkdirSync(folder);
    await succeed(folder, "npm", "init", "-y");
    await succeed(folder, "npm", "install", sources.tarball, ...locked("zod", "tsx", "typescript"));
    expect(await succeed(folder, "npx", "pointsman", "init")).toMatch(
      /npm install +gets @types\/node\n.*npm test.*npm run dev/s,
    );
    await succeed(folder, "npm", "install");
    await succeed(folder, "npm", "run", "typecheck");
    expect(await succeed(folder, "npm", "test")).toMatch(/pass 3\n.*fail 0/s);
    expect(await succeed(folder, "npx", "pointsman", "routes", "src/app.ts")).toContain("/notes/:id");

    const dev = spawn("npm", ["run", "dev"], { cwd: folder, env: { ...ENV, PORT: "0" }, detached: true });
    onTestFinished(() => process.kill(-dev.pid, "SIGKILL"));
    let output = "";
    dev.stdout.on("data", (chunk) => {
      output += chunk;
    });
    const read = (path) => request(output.match(/http:\/\/[\d.]+:\d+(?=\/inspect)/g).at(-1), { path });
    const patience = { timeout: 60_000, interval: 200 };
    await vi.waitFor(async () => expect((await read("/notes/1")).json.title).toBe("Read the tutorial"), patience);
    expect((await read("/openapi.json")).json.paths).toHaveProperty(["/notes/{id}", "patch"]);
    expect((await read("/inspect")).text).toContain("<svg");
    const notes = join(folder, "src/notes.ts");
    writeFileSync(notes, readFileSync(notes, "utf8").replace("Read the tutorial", "Reloaded"));
    await vi.waitFor(async () => expect((await read("/notes/1")).json.title).toBe("Reloaded"), patience);
  });

  test("publint finds nothing to say", ONCE, async () => {
    expect(await succeed(home, tool("publint"), "--strict", sources.tarball)).toContain("All good!");
  });

  test("arethetypeswrong finds the right types for every entry point", ONCE, async () => {
    const report = await succeed(home, tool("attw"), sources.tarball, "--profile=esm-only", "--no-definitely-typed");
    for (const name of ENTRY_POINTS) expect(report).toContain(`"${name}"`);
  });

  // Both hold the same files, so one is enough for a second Node.
  for (const origin of ["tarball", "git"])
    describe(`installed from ${origin}`, origin === "git" ? ONCE : {}, () => installedFrom(origin));

  function installedFrom(origin) {
    const at = (...path) => join(home, origin, ...path);
    const write = (name, text) => writeFileSync(at(name), text);
    const node = (type, code) => succeed(at(), process.execPath, `--input-type=${type}`, "--eval", code);

    beforeAll(() => createProject(at(), sources[origin], ...locked("zod", "@types/node")), SLOW);

    test("it holds the whole build, the manual, the examples and the licence, and nothing else", () => {
      const installed = at("node_modules/pointsman");
      expect(filesIn(join(installed, "dist")).sort()).toEqual(filesIn(join(home, "source/dist")).sort());
      expect(filesIn(installed)).toEqual(
        expect.arrayContaining(["LICENSE", "README.md", "CHANGELOG.md", "docs/deployment.md"]),
      );
      expect(filesIn(installed).filter((name) => !SHIPPED.test(name))).toEqual([]);
    });

    test("the README's app compiles and serves", async () => {
      write("readme.ts", readmeApp());
      await succeed(
        at(),
        compilers[7](),
        "--ignoreConfig",
        "--strict",
        "--module",
        "nodenext",
        "--types",
        "node",
        "readme.ts",
      );
      const { url } = await startServer(at("readme.js"));
      const path = "/tea/notes/1";
      const ann = { authorization: "Bearer ann" };
      const { status, headers } = await request(url, { path, headers: ann });
      expect(status).toBe(200);
      expect((await request(url, { path, headers: { ...ann, "if-none-match": headers.etag } })).status).toBe(304);
      const put = { method: "PUT", path, headers: { ...ann, "if-match": headers.etag }, json: { title: "Coffee" } };
      expect(await request(url, put)).toMatchObject({ status: 200, json: { title: "Coffee" } });
      expect((await request(url, put)).status).toBe(412);
    });

    test.each([
      [["--help"], /routes.*explain.*graph.*openapi.*python/s],
      [["routes", "app.js"], "/greeting"],
      [["explain", "app.js", "GET", "/greeting"], "Hello"],
      [["graph", "app.js", "/greeting"], "digraph"],
      [["openapi", "app.js"], '"/greeting"'],
      [["python", "app.js"], "def get_greeting"],
    ])("the command runs: %j", async (args, expected) => {
      write("app.js", APP);
      expect(await succeed(at(), at("node_modules/.bin/pointsman"), ...args)).toMatch(expected);
    });

    test("importing the core loads no optional part", async () => {
      write("log-loads.js", LOG_LOADS);
      const loaded = await node(
        "module",
        `(await import("node:module")).register("./log-loads.js", import.meta.url); await import("pointsman");`,
      );
      expect(loaded).toContain("pointsman/dist/shared/core.js");
      expect(loaded).not.toMatch(OF_AN_OPTIONAL_PART);
      const sources = readFileSync(at("node_modules/pointsman/dist/shared/core.js"), "utf8").match(/^\/\/ src\/.*/gm);
      expect(sources).toContain("// src/graph/table.ts");
      expect(sources.join()).not.toMatch(OF_AN_OPTIONAL_PART);
    });

    test("npm installs no optional peer, and no dependency that the core does not import", () => {
      expect(PEERS.filter((peer) => existsSync(at("node_modules", peer)))).toEqual([]);
      const core = filesIn(at("node_modules/pointsman/dist"))
        .map((name) => at("node_modules/pointsman/dist", name))
        .filter((path) => !OF_AN_OPTIONAL_PART.test(path))
        .map((path) => readFileSync(path, "utf8"))
        .join("\n");
      const isImported = (name) => core.includes(`from "${name}"`) || core.includes(`import("${name}")`);
      expect(Object.keys(manifest.dependencies).filter((name) => !isImported(name))).toEqual([]);
    });

    test.each(RUN_TIME_PEERS)("without %s, the part that needs it says what to install", async (peer) => {
      expect(NEEDS).toHaveProperty([peer]);
      const { code, stderr } = await run(process.execPath, ["--input-type=module", "--eval", NEEDS[peer]], {
        cwd: at(),
        env: ENV,
      });
      expect(code).toBe(1);
      expect(stderr).toMatch(new RegExp(`^\\w*Error.*(npm install .*|Cannot find package ')${peer}`, "m"));
    });

    test("every entry point but auth, kysely and otel loads with no peer", async () => {
      const imports = ENTRY_POINTS.filter((name) => !/auth|kysely|otel/.test(name)).map((name) => `import "${name}";`);
      expect(await node("module", `${imports.join("")} console.log("loaded");`)).toBe("loaded\n");
    });

    describe("with its peers", () => {
      beforeAll(() => succeed(at(), "npm", "install", ...locked(...PEERS, "@types/pg")), SLOW);
      // The tests outside this block need the project without them, whichever run first.
      afterAll(() => {
        for (const peer of PEERS) rmSync(at("node_modules", peer), { recursive: true, force: true });
      });

      test.each(RUN_TIME_PEERS)("the part that needs %s finds it", async (peer) => {
        expect(await node("module", `${NEEDS[peer]}; console.log("found");`)).toBe("found\n");
      });

      test.each(ENTRY_POINTS.filter((name) => name !== "pointsman/internal"))(
        "require and import give the same %s",
        async (name) => {
          const same = `import("${name}").then((imported) => {
        assert.notEqual(Object.keys(imported).length, 0);
        assert.deepStrictEqual({ ...require("${name}") }, { ...imported });
        console.log("same");
      })`;
          expect(await node("commonjs", same)).toBe("same\n");
        },
      );

      // One project is for Node alone, and the other has a bundler and the DOM's types, which also declare Request.
      const settings = {
        tarball: { module: "nodenext", lib: ["es2022"] },
        git: { module: "preserve", lib: ["es2022", "dom", "dom.iterable"], exactOptionalPropertyTypes: true },
      };

      test.each(Object.keys(compilers))(
        "TypeScript %s checks every entry point, with skipLibCheck off",
        ONCE,
        async (version) => {
          const files = {
            "readme.ts": readmeApp(),
            ...Object.fromEntries(
              TYPE_TESTS.map((name) => [name, readFileSync(join(ROOT, "test/types", name), "utf8")]),
            ),
            "imported.ts": ENTRY_POINTS.map((name, index) => `export * as part${index} from "${name}";`).join("\n"),
            "required.cts": ENTRY_POINTS.map((name, index) => `export import part${index} = require("${name}");`).join(
              "\n",
            ),
          };
          for (const [name, text] of Object.entries(files)) write(name, text);
          // With declarations, since a library must be able to export the resources that it makes.
          const common = { target: "es2022", types: ["node"], strict: true, skipLibCheck: false, declaration: true };
          const compilerOptions = {
            ...common,
            outDir: "out",
            rewriteRelativeImportExtensions: true,
            ...settings[origin],
          };
          write("tsconfig.json", JSON.stringify({ compilerOptions, files: Object.keys(files) }));
          expect(await succeed(at(), compilers[version](), "--version")).toContain(`Version ${version}.`);
          expect(await succeed(at(), compilers[version]())).toBe("");
        },
      );
    });
  }
});
