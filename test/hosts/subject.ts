// The app that the host suite talks to. It may run in another process, so it reports what it saw over HTTP: each test
// sends a name of its own in X-Test, and reads the notes that were made under that name from /notes.
import { AsyncLocalStorage } from "node:async_hooks";
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, created, event, ok, postCreate, resource, staticFiles, updated } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { inspector } from "pointsman/inspect";
import { openapiResource, referenceResource } from "pointsman/openapi";
import { z } from "zod";
import { echoing, rendering } from "../support/content.ts";
import { full, never, performing } from "../support/samples.ts";
import { CASES } from "./cases.ts";

/** Over the 1 MiB from which an upload waits on disk. */
export const LONG_TEXT = Array.from({ length: 150_000 }, (_, index) => (index * 2654435761).toString(36)).join("");

export const FILES = { "short.txt": "some tea", "long.txt": LONG_TEXT };

/** Fills the folder that the app serves. */
export function writeFiles(folder) {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  return folder;
}

const notes = new Map();
const gates = new Map();
const versions = new Map();
const storage = new AsyncLocalStorage();

const testOf = (ctx) => ctx.request.headers.get("x-test");
const notesOf = (ctx) => notes.get(testOf(ctx)) ?? [];

function note(ctx, text) {
  const context = storage.getStore();
  notes.set(testOf(ctx), [...notesOf(ctx), context === undefined ? text : `${text} in ${context}`]);
}

function gateOf(ctx) {
  if (!gates.has(testOf(ctx))) {
    const gate = {};
    gate.opened = new Promise((open) => Object.assign(gate, { open }));
    gates.set(testOf(ctx), gate);
  }
  return gates.get(testOf(ctx));
}

/** Waits for the test's POST to /release, and so for another request, with no timer or socket of its own. */
const release = (ctx) => gateOf(ctx).opened;

function look({ request: r, query }) {
  const { url, path, contextPath, dispatchPath, secure } = r;
  return { url, path, contextPath, dispatchPath, query, a: r.headers.get("X-A"), b: r.cookies.b, secure, host: r.host };
}

function describeEnv({ request: { env } }) {
  const names = ["GREETING", "requestIP", "remoteAddr", "incoming"].filter((name) => env?.[name] !== undefined);
  return Object.fromEntries(names.map((name) => [name, typeof env[name]]));
}

async function greet(_, ...handshake) {
  const { WebSocketServer } = await import("ws");
  new WebSocketServer({ noServer: true }).handleUpgrade(...handshake, (socket) =>
    socket.on("error", () => {}).send("hi"),
  );
}

async function* failing(ctx) {
  yield "a";
  await sleep(80);
  note(ctx, "chunk");
  never();
}

/** Writes once, and again only after its release. */
function idle(ctx) {
  const stream = new PassThrough().on("close", () => note(ctx, "closed"));
  ctx.request.signal.addEventListener("abort", () => note(ctx, "aborted"));
  stream.write("ab");
  release(ctx).then(async () => {
    for (let count = 0; count < 3000 && !stream.destroyed; count++) await sleep(10, stream.write("c"));
  });
  return stream;
}

async function* ticks(ctx) {
  try {
    for (let n = 0; n < 3000; n++) yield await sleep(10, { n });
  } finally {
    note(ctx, "finally");
  }
}

async function* endless(ctx) {
  try {
    for (let count = 0; count < 1000; count++) yield await sleep(1, LONG_TEXT);
  } finally {
    note(ctx, "finally");
  }
}

async function* items(ctx) {
  const first = Number(ctx.request.headers.get("last-event-id") ?? 0) + 1;
  yield event({ n: first, secret: "x" }, { id: first });
  note(ctx, "waiting");
  await release(ctx);
  yield event({ n: first + 1, secret: "x" }, { id: first + 1 });
}

async function digest({ f }, ctx) {
  await release(ctx);
  const hash = createHash("sha256");
  for await (const chunk of f.stream()) hash.update(chunk);
  return [f.name, f.size, await f.slice(-3).text(), hash.digest("hex")];
}

const counter = resource({
  resourceExists: (ctx) => ({ version: versions.get(testOf(ctx)) ?? 1 }),
  generateETag: (ctx) => ctx.entity.version,
  lockKey: testOf,
  GET: { handle: (ctx) => ctx.entity },
  PUT: {
    input: z.object({ waits: z.boolean().optional() }),
    async handle(ctx) {
      note(ctx, "writing");
      await (ctx.input.waits ? release(ctx) : sleep(5));
      versions.set(testOf(ctx), ctx.entity.version + 1);
      return updated({ version: ctx.entity.version + 1 });
    },
  },
});

const orders = resource({
  POST: {
    idempotency: true,
    input: z.object({ title: z.string() }),
    async handle(ctx) {
      note(ctx, "ordering");
      await release(ctx);
      return created("/orders/1", ctx.input);
    },
  },
});

const STREAMS = ["text/event-stream", "application/x-ndjson"];
const COMPRESSED = { encodingsProvided: ["gzip", "br"] };

function routesFor(folder) {
  return {
    "/cases": Object.fromEntries(CASES.map(([, definition], index) => [`/${index}/*`, resource(definition)])),
    "/notes": resource({ GET: { handle: notesOf } }),
    "/release": resource({ POST: { handle: (ctx) => gateOf(ctx).open() } }),
    "/v1": {
      "/look/*": resource(rendering(look)),
      "/files/*": resource(performing(() => updated({ version: 8 }), { postAction: postCreate(["9"]) })),
    },
    "/address": resource(rendering(({ request }) => [request.remoteAddress])),
    "/env": resource(rendering(describeEnv)),
    "/cookies": resource({
      ...full,
      finishRequest: ({ response }) => ["a", "b"].map((key) => response.cookies.set(key, "1")),
    }),
    "/long": resource(rendering(LONG_TEXT, COMPRESSED)),
    "/long-blob": resource(rendering(() => new Blob([LONG_TEXT], { type: "text/plain" }), COMPRESSED)),
    "/public/*": staticFiles(folder),
    "/failing": resource({ ...rendering(failing), resourceExists: async (ctx) => note(ctx, "callback") ?? true }),
    "/idle": resource(rendering(idle)),
    "/ticks": resource({ GET: { provides: STREAMS, handle: ticks } }),
    "/items": resource({
      ...COMPRESSED,
      GET: { provides: STREAMS, output: z.object({ n: z.number() }), handle: items },
    }),
    "/late": resource({
      ...rendering(idle),
      resourceExists: (ctx) => note(ctx, "waiting") ?? release(ctx).then(() => 1),
    }),
    "/endless": resource(rendering(endless, { limits: { stall: 200 } })),
    "/reused": resource(
      rendering((ctx) => note(ctx, "rendering") ?? sleep(200, "tea"), { reuseBodies: true, generateETag: testOf }),
    ),
    "/signal": resource(
      performing((ctx) => ok([ctx.request.signal.addEventListener("abort", () => note(ctx, "aborted"))])),
    ),
    "/upload": resource(echoing({ isAuthorized: (ctx) => note(ctx, "uploading") ?? true }, digest)),
    "/count": resource(echoing({}, (list) => list.length)),
    "/counter": counter,
    "/orders": orders,
    "/socket": resource({ GET: { upgrade: greet } }),
  };
}

/** An app of the optional parts. It is made while the program starts, when Workers allows no timers or random values. */
function partsApp() {
  const viewer = inspector();
  const document = openapiResource(() => app, { title: "Parts", version: "1" });
  const form = formResource({
    title: "Tea",
    form: group({ name: field.text("Name") }),
    action: ({ input }) => `/thanks/${input.name}`,
  });
  const routes = {
    "/form": form,
    "/inspect": viewer.routes,
    "/openapi.json": document,
    "/docs": referenceResource(document),
  };
  const app = createApp(routes, { onTrace: viewer.onTrace });
  return app;
}

/** `folder` is served under /public. With `isWrapped`, `around` enters an async context, which each note then names. */
export function createSubject({ folder, isWrapped, isOfParts, ...options }) {
  if (isOfParts) return partsApp();
  const around = [
    (ctx, run) => storage.run(ctx.route, run),
    async (_, run) => storage.run(`${storage.getStore()}!`, run),
  ];
  return createApp(routesFor(folder), {
    ...(isWrapped && { around }),
    onError: (error, ctx) => note(ctx, `error: ${error.message}`),
    onResponse(ctx, { status, bytes }) {
      if (ctx.route !== "/notes" && ctx.route !== "/release") note(ctx, `sent ${status} ${bytes}`);
    },
    ...options,
  });
}
