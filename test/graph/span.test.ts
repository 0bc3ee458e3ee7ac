import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { halt, ok, postProcess, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { connect, serve, serveRoutes } from "../support/http.ts";
import { DELETE, GET, never, POST, PUT, performing } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

/** A resource whose first write waits at a gate. `entered` lists the writes that have begun. */
function gated(more) {
  const gate = withResolvers();
  const entered = [];
  const definition = performing(
    (ctx) => (entered.push(ctx.request.url) === 1 && gate.promise.then(() => {})) || undefined,
    more,
  );
  return { definition, entered, open: gate.resolve, held: () => eventually(() => expect(entered).toHaveLength(1)) };
}

const at = (path, message = PUT()) => ({ ...message, path });

describe("the write lock", () => {
  test.each([PUT, POST, DELETE].map((make) => [make().method, make]))(
    "of fifty racing %ss with one If-Match, one wins",
    async (_, make) => {
      let version = 1;
      const raise = () => sleep(5).then(() => void version++);
      const { send } = await serve(performing(raise, { resourceExists: () => sleep(1, { version }) }));
      const answers = await Promise.all(Array.from({ length: 50 }, () => send(make({ "if-match": '"1"' }))));
      expect(answers.filter(({ status }) => status === 412)).toHaveLength(49);
      expect(version).toBe(2);
    },
  );

  test("is per route and parsed params, and reads and plain POSTs do not wait", async () => {
    const { definition, held, open } = gated({ params: z.object({ id: z.number() }), limits: { lockWait: 20 } });
    const { send } = await serve(definition);
    const first = send(at("/items/1"));
    await held();
    const others = [at("/items/01"), at("/items/2"), at("/items/1", GET()), at("/items/1", POST())];
    const answers = await Promise.all(others.map(send));
    expect(answers.map(({ status }) => status)).toEqual([503, 204, 200, 204]);
    expect(answers[0].json.detail).toMatch(/limits\.lockWait/);
    open();
    expect((await first).status).toBe(204);
    expect((await send(at("/items/1"))).status).toBe(204);
  });

  test("is shared between routes by lockKey", async () => {
    const { definition, held } = gated({ lockKey: () => 1, limits: { lockQueue: 0 } });
    const { send } = await serveRoutes({
      "/a": resource(definition),
      "/b": resource({ ...definition, lockKey: async () => "1" }),
    });
    send(at("/a")).catch(() => {});
    await held();
    expect((await send(at("/b", POST()))).json.detail).toMatch(/limits\.lockQueue/);
  });

  test.each([{ lockKey: false }, { generateETag: undefined, lastModified: undefined }])(
    "is not taken with %o",
    async (more) => {
      const { definition, held } = gated(more);
      const { send } = await serve(definition);
      send(PUT()).catch(() => {});
      await held();
      expect((await send(PUT())).status).toBe(204);
    },
  );

  test("is released by a write that throws", async () => {
    const { send } = await serve(performing(async () => never(), { limits: { lockQueue: 0 } }));
    expect([(await send(PUT())).status, (await send(PUT())).status]).toEqual([500, 500]);
  });

  test.each([
    ["an acceptor", {}],
    [
      "a function that reads it itself",
      { allowedMethods: ["POST"], contentTypesAccepted: {}, postAction: postProcess((ctx) => ctx.request.json()) },
    ],
  ])("is not held while content arrives for %s", async (_, more) => {
    const admitted = withResolvers();
    const { url, send } = await serve(
      performing(() => {}, {
        ...more,
        lockKey: () => 1,
        forbidden: () => Boolean(admitted.resolve()),
        limits: { lockQueue: 0 },
      }),
    );
    connect(url).socket.write(
      "POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n[",
    );
    await admitted.promise;
    expect((await send(POST())).status).toBe(204);
  });

  test("stays with a write whose client has left, and a waiter that leaves gives up its place", async () => {
    const ended = [];
    const { definition, entered, held, open } = gated({ limits: { lockQueue: 1 } });
    const { url, send } = await serve({ ...definition, forbidden: (ctx) => !ended.push(ctx.request.signal) });
    const clients = [connect(url), connect(url)];
    clients[0].socket.write("DELETE /?first HTTP/1.1\r\nHost: a\r\n\r\n");
    await held();
    clients[1].socket.write("DELETE /?left HTTP/1.1\r\nHost: a\r\n\r\n");
    await eventually(() => expect(ended).toHaveLength(2));
    for (const { socket } of clients) socket.destroy();
    await eventually(() => expect(ended.every((signal) => signal.aborted)).toBe(true));
    const last = send(at("/?last", DELETE()));
    await eventually(() => expect(ended).toHaveLength(3));
    expect(entered).toEqual(["/?first"]);
    open();
    expect((await last).status).toBe(204);
    expect(entered).toEqual(["/?first", "/?last"]);
  });
});

describe("transaction", () => {
  function logged(perform, more) {
    const log = [];
    async function transaction(_, run) {
      log.push("begin");
      try {
        await run();
      } catch (error) {
        log.push("rollback");
        throw error;
      }
      log.push(await sleep(5, "commit"));
    }
    return { log, definition: performing(perform, { transaction, ...more }) };
  }

  test("wraps each write, and the response waits for the commit", async () => {
    const { log, definition } = logged(() => void log.push("write"), {
      resourceExists: () => log.push("find") && { version: 1 },
    });
    const { send } = await serve({ ...definition, finishRequest: () => log.push("finish") });
    await send(POST());
    await send(GET());
    expect(log).toEqual(["begin", "find", "write", "commit", "finish", "find", "finish"]);
  });

  test.each([
    [412, () => {}, { "if-match": '"1"' }, "rollback"],
    [422, () => false, {}, "rollback"],
    [500, never, {}, "rollback"],
    [500, () => ok(Symbol()), {}, "rollback"],
    [409, (ctx) => void Object.assign(ctx.response, { status: 409 }), {}, "rollback"],
    [303, () => halt(303), {}, "commit"],
  ])("a span that ends in %i keeps its status", async (status, perform, headers, end) => {
    const { log, definition } = logged(perform);
    const { send, errors } = await serve(definition);
    expect((await send(PUT(headers))).status).toBe(status);
    expect(log).toEqual(["begin", end]);
    expect(errors).toHaveLength(status === 500 ? 1 : 0);
  });

  test("its async context reaches the callbacks", async () => {
    const storage = new AsyncLocalStorage();
    const { send } = await serve(
      performing(() => ok([storage.getStore()]), { transaction: (_, run) => storage.run("trx", run) }),
    );
    expect((await send(PUT())).json).toEqual(["trx"]);
  });

  test.each([
    ["a commit that fails", 500, (_, run) => run().then(never)],
    ["a halt at the commit", 503, (_, run) => run().then(() => halt(503))],
    ["never calling run", 500, () => {}],
    ["calling run twice", 500, (_, run) => run().then(run)],
  ])("%s is %i, with nothing of the reply", async (_, status, transaction) => {
    const traces = [];
    const { send } = await serve(
      performing(() => ok("saved"), { transaction }),
      { onTrace: (trace) => traces.push(trace) },
    );
    expect((await send(PUT())).json).toMatchObject({ status });
    expect(traces[0].steps.at(-1).decision).toBe("transaction");
  });

  test("swallowing the rejection does not make a refusal a success", async () => {
    const { send } = await serve(performing(() => false, { transaction: (_, run) => run().catch(() => {}) }));
    expect((await send(PUT())).status).toBe(422);
  });

  test("one that gives up early does not free the lock of a running write", async () => {
    const { definition, held } = gated({ transaction: (_, run) => void run(), limits: { lockQueue: 0 } });
    const { send } = await serve(definition);
    send(PUT()).catch(() => {});
    await held();
    expect((await send(PUT())).status).toBe(503);
  });
});

test("a DELETE whose content is slow holds no lock", async () => {
  const admitted = withResolvers();
  const { url, send } = await serve(
    performing((ctx) => ctx.request.text(), { limits: { lockWait: 0 }, forbidden: () => admitted.resolve() ?? false }),
  );
  const { socket, received } = connect(url);
  socket.write("DELETE / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\na");
  await admitted.promise;
  expect((await send(PUT())).status).toBe(204);
  socket.write("b");
  await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 204/));
});

test("small content that is held for a callback does not count as an upload", async () => {
  const { send } = await serve({
    allowedMethods: ["POST"],
    limits: { upload: 0 },
    transaction: (_, run) => run(),
    postAction: postProcess(async (ctx) => ok(await ctx.request.json())),
  });
  for (const headers of [{}, { "transfer-encoding": "chunked" }])
    expect((await send(POST(headers, [1]))).json).toEqual([1]);
});
