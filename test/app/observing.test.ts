import { AsyncLocalStorage } from "node:async_hooks";
import pino from "pino";
import { createApp, halt, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { HOSTS, host } from "../support/hosts.ts";
import { serve } from "../support/http.ts";
import { GET, never, POST, plain } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

describe.each(HOSTS)("on %s", (name) => {
  test("an async context that around enters reaches callbacks, chunks, onError and onResponse", async () => {
    const storage = new AsyncLocalStorage();
    const seen = [];
    const note = (where) => void seen.push(`${where} ${storage.getStore()}`);
    async function* chunks() {
      yield "a";
      await new Promise((resolve) => setTimeout(resolve, 60));
      note("chunk");
      throw new Error("cut");
    }
    const app = createApp(
      {
        "/:id": resource({
          resourceExists: async () => note("callback") ?? 1,
          contentTypesProvided: { "text/plain": chunks },
        }),
      },
      {
        around: [
          (ctx, run) => storage.run(ctx.route, run),
          async (_, run) => storage.run(`${storage.getStore()}!`, run),
        ],
        onError: () => note("onError"),
        onResponse: () => note("onResponse"),
      },
    );
    await (await host(name, app)).send({ path: "/1" }).catch(() => {});
    await eventually(() =>
      expect(seen).toEqual(["callback", "chunk", "onError", "onResponse"].map((one) => `${one} /:id!`)),
    );
  });
});

test("headers that around sets, before run or after it, are on every response", async () => {
  async function around({ response }, run) {
    response.headers.set("x-before", "1");
    await run();
    response.headers.set("x-after", response.status);
    response.headers.set("content-length", "1");
  }
  const { send } = await serve({ GET: { handle: never }, POST: { handle() {} } }, { around });
  for (const [message, status] of [
    [GET(), 500],
    [POST(), 204],
    [{ path: "/none" }, 404],
  ]) {
    const { headers, bytes } = await send(message);
    expect([headers["x-before"], headers["x-after"], Number(headers["content-length"] ?? 0)]).toEqual([
      "1",
      `${status}`,
      bytes.length,
    ]);
  }
});

test.each([
  ["never calls run", () => {}, 0],
  ["halts", () => halt(401), 0],
  ["throws", never, 0],
  ["sets a status", (ctx, run) => Object.assign(ctx.response, { status: 204 }) && run(), 0],
  ["calls run twice", (_, run) => Promise.all([run(), run()]), 1],
  ["throws after run", (_, run) => run().then(never), 1],
])("an around that %s is 500", async (_, around, runs) => {
  let count = 0;
  const { send, errors } = await serve({ GET: { handle: () => ++count } }, { around: [(_, run) => run(), around] });
  expect([(await send()).json.status, count, errors.length]).toEqual([500, runs, 1]);
});

test.each([
  [{}, "mine", false],
  [{ trustProxy: true }, "mine", true],
  [{ trustProxy: ["10.0.0.1"] }, "mine", false],
  [{ trustProxy: true }, "a b", false],
  [{ trustProxy: true }, "a".repeat(65), false],
])("under %j, the request id %j is kept: %s", async (options, sent, isKept) => {
  const { send } = await serve({ GET: { handle: (ctx) => ctx.request.id } }, { requestId: true, ...options });
  const { json, headers } = await send(GET({ "x-request-id": sent }));
  expect([json, headers["x-request-id"]]).toEqual([isKept ? sent : expect.stringMatching(/^[\da-f-]{36}$/), json]);
});

test("pino gets a line for each response and error, which says why and holds no secret", async () => {
  const lines = [];
  const logger = pino({ base: null, timestamp: false }, { write: (line) => lines.push(line) });
  const definition = {
    isAuthorized: (ctx) => ctx.log.info("asked") ?? ctx.request.method === "POST",
    ...plain,
    POST: { handle: never },
  };
  const { send } = await serve(definition, { logger, onError: undefined });
  const secrets = { path: "/items/hush?hush", headers: { authorization: "hush", cookie: "a=hush" } };
  const reqId = (await send(secrets)).headers["x-request-id"];
  await send({ ...POST({}, "hush"), ...secrets });
  await send({ path: "/none" });
  await eventually(() => expect(lines).toHaveLength(6));
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { reqId, msg: "asked" },
    { reqId, method: "GET", route: "/items/:id", status: 401, ms: expect.any(Number), decision: "isAuthorized" },
    { msg: "asked" },
    { level: 50, err: { message: "This callback must not be asked." } },
    { status: 500, decision: "contentTypesAccepted" },
    { status: 404 },
  ]);
  expect(lines.join()).not.toContain("hush");
});

describe("signed cookies", () => {
  const appWith = (cookieSecrets) =>
    serve(
      {
        GET: { handle: (ctx) => ({ ...ctx.request.signedCookies }) },
        POST: { handle: (ctx) => ctx.response.cookies.set("who", "thé. a", { signed: true }) },
      },
      { cookieSecrets },
    );

  test("hold under any of the secrets, and only for their own name and value", async () => {
    const [cookie] = (await (await appWith(["old"])).send(POST())).headers["set-cookie"][0].split(";");
    const read = async (secrets, sent) => (await (await appWith(secrets)).send(GET({ cookie: sent }))).json;
    expect(await read(["new", "old"], `a=1; ${cookie}`)).toEqual({ who: "thé. a" });
    for (const forged of [cookie.replace("who", "admin"), cookie.replace("th", "ht"), `who=${"é".repeat(50)}`]) {
      expect(await read(["old"], forged)).toEqual({});
    }
    expect(await read(["new"], cookie)).toEqual({});
  });

  test("cannot be set without secrets", async () => {
    const { send, errors } = await appWith(undefined);
    expect([(await send(POST())).status, errors[0].message]).toEqual([500, expect.stringContaining("cookieSecrets")]);
  });
});
