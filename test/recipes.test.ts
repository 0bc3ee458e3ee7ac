// The manual's recipes are taken from its pages, started as programs of their own, and asked through real sockets.
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import { join } from "node:path";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, onTestFinished, test } from "vitest";
import { ask } from "./postgres/support.ts";
import { request } from "./support/http.ts";
import { createDatabase, POSTGRES } from "./support/postgres.ts";
import { ROOT, run, startServer } from "./support/processes.ts";
import { transpile, userProject } from "./support/projects.ts";

/** The first block in a language under a heading. */
function blockOf(heading, { page = "recipes", language = "ts" } = {}) {
  const sections = readFileSync(join(ROOT, `docs/${page}.md`), "utf8").split(/^#+ /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  return new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "ms").exec(section)[1];
}

async function projectOf(heading, page?) {
  const folder = userProject();
  writeFileSync(join(folder, "recipe.ts"), blockOf(heading, { page }));
  await transpile(folder);
  return folder;
}

const SERVER = `import * as apps from "./recipe.js";
  const urls = {};
  for (const [name, app] of Object.entries(apps)) urls[name] = (await app.listen()).url;
  console.log(JSON.stringify(urls));`;

/** Serves each app that a recipe exports. `send` asks the default one. */
async function start(heading, env = {}, page?) {
  const script = join(await projectOf(heading, page), "server.js");
  writeFileSync(script, SERVER);
  const { output } = await startServer(script, env);
  const urls = JSON.parse(/^\{.*\}$/m.exec(output())[0]);
  return { urls, output, send: (path, message = {}) => request(urls.default, { path, ...message }) };
}

/** A server on loopback, until the test ends. */
async function listening(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return server;
}

const statusesOf = (answers) => answers.map(({ status }) => status).sort();
const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });

test("booking: one of five simultaneous requests gets the day", async () => {
  const { send } = await start("No double booking");
  const book = () => send("/rooms/blue/bookings", { method: "POST", json: { day: "2030-01-01" } });
  expect(statusesOf(await Promise.all(Array.from({ length: 5 }, book)))).toEqual([204, 409, 409, 409, 409]);
});

test("a long job is polled until it is done", async () => {
  const { send } = await start("A long job, with 202");
  const { status, json, headers } = await send("/jobs", { method: "POST" });
  expect([status, json]).toEqual([202, { state: "running" }]);
  await expect.poll(async () => (await send(headers.location)).json, { timeout: 10_000 }).toEqual({ state: "done" });
  expect((await send(headers.location, { headers: { "if-none-match": '"done"' } })).status).toBe(304);
});

test("a webhook runs only with the signature of its bytes", async () => {
  const { send, output } = await start("A signed webhook", { WEBHOOK_SECRET: "test" });
  const body = '{ "event": "paid" }';
  const signature = createHmac("sha256", "test").update(body).digest("hex");
  const post = (body, signature) =>
    send("/hook", { method: "POST", body, headers: { "content-type": "application/json", "x-signature": signature } });
  expect((await post('{"event":"refunded"}', signature)).status).toBe(401);
  expect((await post(body, "00")).status).toBe(401);
  expect((await post(body, signature)).status).toBe(204);
  await expect.poll(output).toContain("paid");
  expect(output()).not.toContain("refunded");
});

describe("JWTs", async () => {
  const ISSUER = "https://issuer.example/";
  const [own, other] = await Promise.all([generateKeyPair("RS256"), generateKeyPair("RS256")]);
  const keySet = JSON.stringify({ keys: [{ ...(await exportJWK(own.publicKey)), kid: "one" }] });
  const now = Math.floor(Date.now() / 1000);
  const claims = { iss: ISSUER, aud: "https://api.example", sub: "ann", scope: "email profile", exp: now + 3600 };
  const sign = (changes = {}, key = own.privateKey, header = {}) =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg: "RS256", kid: "one", ...header }).sign(key);

  async function startWith(listener) {
    const JWKS_URL = `http://127.0.0.1:${(await listening(listener)).address().port}/keys`;
    return start("JWTs from an identity provider", { ISSUER, JWKS_URL });
  }

  test("a good token gets in, and the keys are loaded once", async () => {
    let loads = 0;
    const { send } = await startWith((_, res) => res.end(keySet, () => loads++));
    expect(await send("/me", bearer(await sign()))).toMatchObject({ status: 200, json: { id: "ann" } });
    expect((await send("/me", bearer(await sign({ scope: "email" })))).status).toBe(403);
    expect(await send("/me")).toMatchObject({ status: 401, headers: { "www-authenticate": "Bearer" } });
    expect(loads).toBe(1);
  });

  test("a bad token is 401", async () => {
    const { send } = await startWith((_, res) => res.end(keySet));
    const tokens = {
      expired: sign({ exp: now - 60 }),
      "no expiry": sign({ exp: undefined }),
      "no subject": sign({ sub: undefined }),
      "wrong audience": sign({ aud: "https://other.example" }),
      "wrong issuer": sign({ iss: "https://other.example/" }),
      "wrong key": sign({}, other.privateKey),
      "unknown key": sign({}, other.privateKey, { kid: "two" }),
      "wrong algorithm": sign({}, Buffer.from(keySet), { alg: "HS256" }),
      unsigned: new UnsecuredJWT(claims).encode(),
      "no JWT": "abc",
    };
    for (const [name, token] of Object.entries(tokens)) {
      const { status, headers } = await send("/me", bearer(await token));
      expect([status, headers["www-authenticate"]], name).toEqual([401, 'Bearer error="invalid_token"']);
    }
  });

  test("a key server that is down gives 503, until it is back", async () => {
    const outages = {
      "closes the connection": (req) => req.socket.destroy(),
      "answers 500": (_, res) => res.writeHead(500).end(),
      "sends a page": (_, res) => res.end("<h1>Maintenance</h1>"),
      "sends other JSON": (_, res) => res.end("{}"),
      "never answers": () => {},
    };
    let answer: RequestListener;
    const { send, output } = await startWith((req, res) => answer(req, res));
    const good = bearer(await sign());
    for (const [name, outage] of Object.entries(outages)) {
      answer = outage;
      expect((await send("/me", good)).status, name).toBe(503);
    }
    expect(output()).toContain("cannot load the identity provider's keys");
    answer = (_, res) => res.end(keySet);
    expect((await send("/me", good)).status).toBe(200);
  });
});

test("helmet's headers are on a success, an error and an unknown path", async () => {
  const { send } = await start("Security headers");
  const answers = [await send("/time"), await send("/time", { method: "DELETE" }), await send("/nowhere")];
  expect(statusesOf(answers)).toEqual([200, 404, 405]);
  for (const { headers } of answers) {
    expect(headers).toMatchObject({
      "content-security-policy": expect.stringContaining("default-src 'self'"),
      "strict-transport-security": expect.stringContaining("max-age="),
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
    });
  }
});

test("metrics count by route and reason, on a port of their own", async () => {
  const { send, urls } = await start("Prometheus metrics");
  for (const path of ["/notes/1", "/notes/2", "/notes/3", "/nowhere"]) await send(path);
  expect((await send("/metrics")).status).toBe(404);
  const accept = "application/openmetrics-text;version=1.0.0;q=0.5,text/plain;version=0.0.4;q=0.3,*/*;q=0.2";
  const { text, headers } = await request(urls.metrics, { path: "/metrics", headers: { accept } });
  expect(headers["content-type"]).toMatch(/^text\/plain;.*version=0\.0\.4/);
  expect(text.match(/(?<=^http_request_duration_seconds_count).*/gm)).toEqual([
    '{method="GET",route="/notes/:id",status="200",reason="handle"} 1',
    '{method="GET",route="/notes/:id",status="404",reason="resourceExists"} 2',
    '{method="GET",route="none",status="404",reason="route"} 2',
  ]);
});

test("without its database, a process is live but not ready", async () => {
  const broken = (await listening(() => {})).on("connection", (socket) => socket.destroy());
  const { send } = await start("Health checks", { DATABASE_URL: `postgres://test@127.0.0.1:${broken.address().port}` });
  expect(await send("/health/live")).toMatchObject({ status: 200, headers: { "cache-control": "no-store" } });
  expect((await send("/health/ready")).status).toBe(503);
});

test("the testing recipe's tests pass", async () => {
  const args = ["--test-reporter=tap", "recipe.js"];
  const { code, stdout } = await run(process.execPath, args, { cwd: await projectOf("Testing") });
  expect(stdout).toMatch(/^# pass 2$/m);
  expect(code).toBe(0);
});

test("the page on the graph shows the trace that its program prints", async () => {
  const cwd = await projectOf("Reading a trace", "graph");
  const { stdout } = await run(process.execPath, ["recipe.js"], { cwd });
  expect(stdout).toBe(blockOf("Reading a trace", { page: "graph", language: "text" }));
});

describe.skipIf(!POSTGRES)("with PostgreSQL", () => {
  async function startTwo(heading, page, sql) {
    const DATABASE_URL = await createDatabase();
    await ask(DATABASE_URL, sql);
    return Promise.all([1, 2].map(() => start(heading, { DATABASE_URL }, page)));
  }

  test("a process is ready", async () => {
    const { send } = await start("Health checks", { DATABASE_URL: await createDatabase() });
    expect(await send("/health/ready")).toMatchObject({ status: 200, json: { status: "ok" } });
  });

  const COUNTERS = "CREATE TABLE counters AS SELECT 'a' AS name, 0 AS value, 1 AS version";

  test("the transaction recipe fails a write that rolled back, keeps its connection, and lends it to no job", async () => {
    const url = await createDatabase();
    await ask(url, COUNTERS);
    const folder = await projectOf("Transactions", "conditional");
    const recipe = readFileSync(join(folder, "recipe.js"), "utf8").replace(
      "return updated(",
      `if (input.value === 1) return void (await one(sql, params.name, 1).then(() => one("SELEC")).catch(() => {}));
      setTimeout(() => one("SELECT 1").catch((error) => console.log(error.message)), 200);
      return updated(`,
    );
    writeFileSync(join(folder, "recipe.js"), recipe);
    writeFileSync(join(folder, "server.js"), SERVER);
    const server = await startServer(join(folder, "server.js"), { DATABASE_URL: `${url}?application_name=recipe` });
    const put = async (value, tag) =>
      (await request(server.url, { method: "PUT", path: "/counters/a", headers: { "if-match": tag }, json: { value } }))
        .status;
    const connections = () => ask(url, "SELECT pid FROM pg_stat_activity WHERE application_name = 'recipe'");

    expect(await put(1, '"1"')).toBe(500);
    const before = await connections();
    expect([await put(2, '"9"'), await put(2, '"1"'), before.length, await connections()]).toEqual([
      412,
      200,
      1,
      before,
    ]);
    await expect.poll(server.output, { timeout: 10_000 }).toContain("This write has ended.");
  });

  test.each([
    ["More than one process", "scaling"],
    ["Transactions", "conditional"],
  ])("%s: one write of each version gets through, across two processes", async (heading, page) => {
    const apps = await startTwo(heading, page, COUNTERS);
    for (let version = 1; version <= 10; version++) {
      const put = { method: "PUT", headers: { "if-match": `"${version}"` }, json: { value: version } };
      expect(statusesOf(await Promise.all(apps.map(({ send }) => send("/counters/a", put))))).toEqual([200, 412]);
    }
    expect(await apps[0].send("/counters/a")).toMatchObject({ json: { value: 10 }, headers: { etag: '"11"' } });
    expect((await apps[0].send("/counters/b")).status).toBe(404);
  });

  test("two processes share one rate limit", async () => {
    const table = blockOf("One rate limit", { page: "scaling", language: "sql" });
    const apps = await startTwo("One rate limit", "scaling", table);
    const answers = [];
    for (let count = 0; count < 102; count++) answers.push(await apps[count % 2].send("/time"));
    expect(statusesOf(answers)).toEqual([...Array(100).fill(200), 429, 429]);
  });
});

test("the CSV codec reads what spreadsheets save, and writes no formula", async () => {
  const { send } = await start("Your own codec", {}, "formats");
  const post = (body, accept = "application/json") =>
    send("/stock", { method: "POST", headers: { "content-type": "text/csv", accept }, body });
  for (const body of [
    'code,count\r"a,""b",2\r',
    '\uFEFFCode;Count;;\r\n"a,""b";2;;\r\n;;;\r\n',
    'code\tcount\n\na,"b\t 2 \r\n',
  ]) {
    expect((await post(body)).json).toEqual([{ code: 'a,"b', count: 2 }]);
  }
  expect((await post("code,count\na,1,2")).json).toMatchObject({
    status: 400,
    detail: expect.stringContaining("line 2"),
  });
  expect((await post("code,count,Count\na,1,2")).json.detail).toContain("repeated");
  expect((await post("code,count\n=1+1,-2", "text/csv")).text).toBe("code,count\n'=1+1,-2\n");
});
