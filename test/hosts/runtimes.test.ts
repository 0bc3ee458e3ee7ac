// The host suite, on each recipe in docs/deployment.md.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clientAt, listening } from "../support/hosts.ts";
import { ROOT, run } from "../support/processes.ts";
import { compile } from "../support/projects.ts";
import { ABILITIES, IN_PROCESS } from "./abilities.ts";
import { commandFor, install, optionsFor, prepare, startScript } from "./project.ts";
import { createSubject } from "./subject.ts";
import { hostSuite } from "./suite.ts";
import { startWorker } from "./workerd.ts";

/** By their rows in the manual's table. `options` go to the app, and `traits` to the suite. */
const HOSTS = {
  Fastify: { start: startScript("node", "fastify.js"), prefix: "/api" },
  "Hono on Node": {
    start: startScript("node", "hono.js"),
    prefix: "/api",
    options: { basePath: "/api" },
    traits: { env: { incoming: "object" } },
  },
  "Bun: `Bun.serve`": { start: startScript("bun", "bun.js"), traits: { env: { requestIP: "function" } } },
  "Bun: `listen`": { start: startScript("bun", "listen.js") },
  "Deno: `Deno.serve`": {
    start: startScript("deno", "deno.js"),
    traits: { env: { remoteAddr: "object" }, cutsBodyFirst: true },
  },
  "Deno: `listen`": { start: startScript("deno", "listen.js") },
  "Cloudflare Workers": {
    start: startWorker,
    // Each request has a temporary folder of its own there, which no test can look in.
    options: { folder: "/bundle/public", spoolDir: undefined },
    traits: { env: { GREETING: "string" }, hangsUpEarly: true, hasNoDisk: true, noticesLate: true },
  },
  "AWS Lambda": { start: startScript("node", "gateway.js"), traits: { isSecure: true, seesWholeBodies: true } },
};

let home = "";

beforeAll(async () => {
  home = realpathSync(mkdtempSync(join(tmpdir(), "pointsman-hosts-")));
  await install(home);
}, 600_000);
afterAll(() => rmSync(home, { recursive: true, force: true }));

test("the suite runs on every host in the manual's table, and each cell says yes or no", () => {
  expect(Object.keys(ABILITIES).sort()).toEqual([...Object.keys(HOSTS), ...Object.values(IN_PROCESS)].sort());
  for (const row of Object.values(ABILITIES))
    expect(Object.values(row).map((cell) => typeof cell)).toEqual(Array(5).fill("boolean"));
});

for (const name of Object.keys(HOSTS))
  describe(`on ${name}`, { tags: /Bun|Deno|Workers/.test(name) ? "once" : [] }, () => suiteOn(name));

function suiteOn(name) {
  const { start, prefix, options, traits } = HOSTS[name];
  const [clients, stops] = [new Map(), []];
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  async function connect(more) {
    const { cwd, spoolDir } = await prepare(home, { ...options, ...more });
    const { url, output } = await start(cwd, (stop) => stops.push(stop));
    return { ...clientAt(url, prefix), output, spoolDir };
  }

  function reach(more = {}) {
    const key = JSON.stringify(more);
    if (!clients.has(key)) clients.set(key, connect(more));
    return clients.get(key);
  }

  hostSuite(reach, { ...ABILITIES[name], ...traits });
}

test("locations keep the prefix under Hono's older hono.mount too", async () => {
  const { cwd } = await prepare(home, { basePath: "/api" });
  const source = `import { Hono } from "hono";
    import { app } from "./app.js";
    const post = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
    const response = await new Hono().mount("/api", app.fetch).request("/api/v1/files", post);
    console.log(response.headers.get("location"));`;
  const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "-e", source], { cwd });
  expect(stdout, stderr).toBe("/api/v1/files/9\n");
});

test.each(["bun", "deno"])("pointsman/client runs on %s", { tags: "once" }, async (runtime) => {
  const { cwd } = await prepare(home);
  const app = createSubject({ folder: cwd });
  const url = await listening(createServer(app.handler));
  const [command, ...flags] = commandFor(runtime, cwd);
  const { stdout, stderr } = await run(command, [...flags, "client.js", url, runtime], optionsFor(cwd));
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    reads: [{ version: 1 }, { version: 1 }],
    update: { version: 2 },
    stale: 412,
    items: [{ n: 1 }, { n: 2 }],
    order: 201,
    upload: ["a.txt", 8, "tea"],
  });
  expect(await (await app.fetch("/notes", { headers: { "x-test": runtime } })).json()).toContain("sent 304 0");
});

test("the recipes for Node pass the compiler", { tags: "once" }, async () => {
  const { cwd } = await prepare(home);
  writeFileSync(join(cwd, "app.d.ts"), 'export declare const app: import("pointsman").App;');
  const flags = `--noEmit --allowJs --checkJs --types node --typeRoots ${join(ROOT, "node_modules/@types")}`;
  expect(await compile(7, cwd, ["fastify.js", "hono.js", "lambda.js", "worker.js"], flags)).toBe("");
});
