import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { instance } from "@viz-js/viz";
import { describe, expect, test } from "vitest";
import { ROOT, run, scratch } from "../support/processes.ts";

const MAIN = join(ROOT, "dist/cli/main.js");
const APP = "test/cli/fixtures/app.js";

const pointsman = (...args) => run(process.execPath, [MAIN, ...args]);
const shell = (line) => run("sh", ["-c", line.replace("pointsman", `"${process.execPath}" "${MAIN}"`)]);

async function printed(...args) {
  const { code, stdout, stderr } = await pointsman(...args);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** Runs the command on one module in a project of its own, where only pointsman is installed. */
function inProject(name, source) {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/pointsman"));
  writeFileSync(join(cwd, name), source);
  return run(process.execPath, [MAIN, "routes", name], { cwd });
}

describe("routes", () => {
  test("is a table of methods, types and reachable statuses", async () => {
    const rows = (await printed("routes", APP)).split("\n").map((line) => line.split(/ {2,}/));
    expect(rows[0]).toEqual(["ROUTE", "METHOD", "ACCEPTS", "PROVIDES", "STATUSES", "GUARDS"]);
    expect(rows).toContainEqual(["/notes/:id", "GET", "-", "application/json", "200 304 404 406 412", "-"]);
    expect(rows).toContainEqual([
      "/notes/:id",
      "PUT",
      "application/json",
      "application/json",
      expect.stringContaining("415"),
      "-",
    ]);
    expect(rows.find(([route]) => route === '/odd "name"')[3]).toBe("(callback)");
  });

  test("gives each block its own types, and the statuses of its success", async () => {
    const rows = (await printed("routes", APP)).split("\n").map((line) => line.split(/ {2,}/));
    expect(rows.filter(([route]) => route === "/jobs/{id}:run").map((row) => row.slice(1, -1))).toEqual([
      ["GET", "-", "(WebSocket)", "101 403 406 426 503"],
      ["QUERY", "text/plain", "text/csv", "200 400 406 413 415 503"],
      ["POST", "-", "application/json", "202 400 409 413 422 503"],
      ["M-SEARCH", "-", "application/json", "200 201 202 204 303 413 422 503"],
    ]);
  });
});

test("routes lists each method's guards in the order of asking: the group's, the parents' and its own", async () => {
  const rows = (await printed("routes", APP)).split("\n").map((line) => line.split(/ {2,}/));
  const outer = "isAuthorized(signedIn) forbidden(isBanned) org.resourceExists org.entityForbidden";
  expect(rows.filter(([route]) => route === "/orgs/:org/issues").map((row) => [row[1], row.at(-1)])).toEqual([
    ["GET", outer],
    ["POST", `${outer} forbidden`],
  ]);
});

describe("explain", () => {
  test("prints the decision path, and then the response", async () => {
    const text = await printed("explain", APP, "get", "/notes/1");
    expect(text).toMatch(
      /^GET \/notes\/1 → 200 OK.*\*resourceExists:yes.*\n\nHTTP\/1.1 200 OK\n.*etag: "7".*\n\n\{"title":"One"\}\n$/s,
    );
  });

  test("sends headers, and succeeds whatever the status", async () => {
    const headers = ["-H", "Accept: application/json", "-H", 'If-Match: "6"'];
    expect(await printed("explain", APP, "GET", "/notes/1", ...headers)).toContain("412 at ifMatch");
  });

  test("sends content from the command line or from standard input", async () => {
    expect(await printed("explain", APP, "PUT", "/notes/1", "-d", '"é"')).toContain('{"got":"é"}');
    expect(await printed("explain", APP, "PUT", "/notes/1", "--json", "7")).toContain('{"got":7}');
    expect((await shell(`echo 5 | pointsman explain ${APP} PUT /notes/1 -d @-`)).stdout).toContain('{"got":5}');
  });

  test("sends a QUERY, and says that it cannot open a WebSocket", async () => {
    const query = ["QUERY", "/jobs/7:run", "-H", "Content-Type: text/plain", "-d", "tea"];
    expect(await printed("explain", APP, ...query)).toMatch(/\n\n7,tea\n$/);
    const text = await printed("explain", APP, "GET", "/jobs/7:run", "-H", "Upgrade: websocket");
    expect(text).toMatch(/426 at upgradeRequired.*\(explain cannot open a WebSocket/s);
  });

  test("prints no bytes that are not text", async () => {
    expect(await printed("explain", APP, "GET", "/bytes")).toMatch(/\n\(3 bytes that are not text\)\n$/);
  });

  test("ends although the body or the callback never does", async () => {
    const text = await printed("explain", APP, "GET", "/endless", "--timeout", "0.3");
    expect(text).toMatch(/data: tick\s+\(The body had not ended in time/);
    const stuck = await pointsman("explain", APP, "GET", "/never", "--timeout", "0.1");
    expect(stuck).toMatchObject({ code: 1, stderr: expect.stringContaining("no response in 0.1 s") });
  });
});

describe("graph", () => {
  test("is DOT that Graphviz reads, with only the decisions that folding has left", async () => {
    const viz = await instance();
    const { objects } = viz.renderJSON(await printed("graph", APP, "/notes/:id"));
    const names = objects.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["GET_resourceExists", "GET_404", "PUT_decodeContent", "PUT_400"]));
    expect(names.join()).not.toMatch(/isAuthorized|401|HEAD/);
    expect(viz.renderJSON(await printed("graph", APP, '/odd "name"')).name).toBe('/odd "name"');
  });

  test("draws blocks, 101, the time limit, and a method with a hyphen", async () => {
    const { objects, edges } = (await instance()).renderJSON(await printed("graph", APP, "/jobs/{id}:run"));
    expect(edges.map(({ tail, head }) => `${objects[tail].name} ${objects[head].name}`)).toEqual(
      expect.arrayContaining([
        "GET_upgrade GET_101",
        "QUERY_render QUERY_200",
        "POST_keyInFlight POST_409",
        "M_SEARCH_limits_callbacks M_SEARCH_503",
      ]),
    );
  });

  test("is Mermaid, and of one method, when asked", async () => {
    const text = await printed("graph", APP, "/notes/:id", "--format", "mermaid", "--method", "put");
    expect(text).toMatch(/^flowchart TD\n {2}subgraph PUT \["PUT \/notes\/:id"\]\n/);
    expect(text).toContain("PUT_ifMatch -->|no| PUT_412");
    expect(text).toContain("PUT_decodeContent -.->|fails| PUT_400");
    expect(text).not.toContain("GET");
  });
});

describe("openapi and python", () => {
  test("standard output is the document alone: warnings and the app's logs go to standard error", async () => {
    const { stdout, stderr } = await pointsman("openapi", APP);
    expect(JSON.parse(stdout)).toMatchObject({ openapi: "3.1.0", info: { title: "Fixture", version: "2.0.0" } });
    expect(stderr).toMatch(/^Connected.\n(pointsman: warning: .*\n)+$/);
    expect(stderr).toContain('warning: /odd "name": contentTypesProvided is a callback');
  });

  test("options replace the app's own info and servers", async () => {
    const document = JSON.parse(await printed("openapi", APP, "--title", "T", "--api-version", "3", "--server", "/v3"));
    expect(document).toMatchObject({ info: { title: "T", version: "3" }, servers: [{ url: "/v3" }] });
  });

  test("--openapi-version 3.2 has QUERY, which 3.1 leaves out with a warning", async () => {
    const { openapi, paths } = JSON.parse(await printed("openapi", APP, "--openapi-version", "3.2"));
    expect([openapi, ...Object.keys(paths["/jobs/{id}:run"])]).toEqual([
      "3.2.0",
      "get",
      "query",
      "post",
      "additionalOperations",
    ]);
    expect((await pointsman("openapi", APP)).stderr).toContain("/jobs/{id}:run: QUERY is left out");
  });

  test("--out writes a file, and --raw chooses the style", async () => {
    const out = join(scratch(), "new/client.py");
    expect(await printed("python", APP, "--raw", "--out", out)).toBe("");
    expect(readFileSync(out, "utf8")).toContain("def get_notes_by_id(");
    expect(readFileSync(out, "utf8")).not.toContain("ApiError");
    expect(await printed("python", APP)).toContain("class ApiError");
  });
});

describe("the process", () => {
  test("gives a slow reader all of the output", async () => {
    const { stdout } = await shell(`pointsman explain ${APP} GET /big | (sleep 1; tail -c 5)`);
    expect(stdout).toBe("xend\n");
  });

  test("is quiet when the reader leaves early", async () => {
    expect(await shell(`pointsman explain ${APP} GET /big | head -c 3`)).toMatchObject({
      stdout: "GET",
      stderr: "Connected.\n",
    });
  });

  test("has help, and a version", async () => {
    expect(await printed("--help")).toMatch(/routes.*explain.*graph.*openapi.*python/s);
    expect(await printed("explain", "--help")).toMatch(/<module> <method> <path>.*-H, --header.*--out/s);
    expect(await printed("--version")).toMatch(/^\d+\.\d+\.\d+\S*\n$/);
  });

  test.each([
    [2, "Name a command", []],
    [2, 'Unknown command "route"', ["route", APP]],
    [2, "Unknown option '--raw'", ["routes", APP, "--raw"]],
    [2, "The path is missing", ["explain", APP, "GET"]],
    [2, 'Unexpected argument "more"', ["routes", APP, "more"]],
    [2, "'Name: value'", ["explain", APP, "GET", "/", "-H", "Accept"]],
    [2, "Cannot make that request", ["explain", APP, "GET", "/", "-d", "{}"]],
    [2, "Use dot or mermaid", ["graph", APP, "/big", "-f", "png"]],
    [2, "Use 3.1 or 3.2", ["openapi", APP, "--openapi-version", "1.0.0"]],
    [2, "would overwrite", ["routes", "missing.js", "--out", "missing.js"]],
    [1, "There is no file", ["routes", "missing.js"]],
    [1, "The app has:\n  /orgs/:org/issues\n  /openapi.json\n  /notes/:id", ["graph", APP, "/notes/1"]],
    [1, "does not allow PUT", ["graph", APP, "/big", "-m", "PUT"]],
    [1, "Cannot write", ["routes", APP, "--out", "test"]],
  ])("exits with %i and no stack: %s", async (code, message, args) => {
    const result = await pointsman(...args);
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });
});

describe("the module", () => {
  const IMPORT = 'import { createApp, resource } from "pointsman";';

  test("may be TypeScript, where the project has tsx", async () => {
    const env = { ...process.env, NOTES_DB: ":memory:" };
    const { stdout } = await run(process.execPath, [MAIN, "routes", "examples/notes/app.ts"], { env });
    expect(stdout).toMatch(/\/notes\/:id\/attachment +PUT +multipart\/form-data/);
  });

  test("may be compiled CommonJS", async () => {
    const source = 'exports.__esModule = true; exports.default = require("pointsman").createApp({});';
    expect(await inProject("app.cjs", source)).toMatchObject({ code: 0, stdout: expect.stringContaining("ROUTE") });
  });

  test.each([
    ["a function", "app.mjs", `${IMPORT} export default () => createApp({ "/made": resource({}) });`],
    [
      "an async function",
      "app.mjs",
      `${IMPORT} export default async () => createApp(await { "/made": resource({}) });`,
    ],
    [
      "a function in compiled CommonJS",
      "app.cjs",
      'const p = require("pointsman"); exports.default = async () => p.createApp({ "/made": p.resource({}) });',
    ],
  ])("may export %s that makes the app", async (_, name, source) => {
    expect(await inProject(name, source)).toMatchObject({ code: 0, stdout: expect.stringContaining("/made") });
  });

  test.each([
    ["did not return an app", "app.mjs", `${IMPORT} export default () => { createApp({}); };`],
    ["no arguments.\nError: No database", "app.mjs", 'export default async () => { throw new Error("No database"); };'],
    ["npm install --save-dev tsx", "app.mts", "enum Only { Compiled }"],
    ["Add: export default api;", "app.mjs", `${IMPORT} export const api = createApp({});`],
    ["app.mjs failed to load.\nError: No database", "app.mjs", 'throw new Error("No database");'],
    ["a promise that nothing will settle", "app.mjs", "await new Promise(() => {});"],
  ])("fails with its cause or its fix: %s", async (message, name, source) => {
    expect(await inProject(name, source)).toEqual({ code: 1, stdout: "", stderr: expect.stringContaining(message) });
  });
});
