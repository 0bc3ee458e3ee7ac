// An app that uses every feature that OpenAPI has to describe.
import { setTimeout as sleep } from "node:timers/promises";
import * as p from "pointsman";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { WebSocketServer } from "ws";
import { z } from "zod";

const { accepted, created, event, ok, resource, seeOther, updated } = p;

const Draft = z
  .object({
    name: z.string().min(1),
    note: z.string().optional(),
    size: z.object({ grams: z.int().default(1), label: z.string().nullable() }).optional(),
  })
  .meta({ id: "Draft" });
const Item = Draft.extend({ id: z.int() }).meta({ id: "Item" });
const Tick = z.object({ n: z.int() }).meta({ id: "Tick" });
const ById = z.object({ id: z.int() });

const SoldOut = p.problemType({
  status: 409,
  type: "/sold-out",
  title: "Sold out",
  schema: z.object({ left: z.int() }),
});

const USERS = { "Bearer ann": { id: 1, isAdmin: true }, "Bearer bob": { id: 2, isAdmin: false } };
const signedIn = (ctx) => USERS[ctx.request.headers.get("authorization")];

export const HINTS = { authorizations: Object.keys(USERS), known: { id: [1, 1, 2, 2, 3, 4, 5, 6, 7, 7] } };

function stock() {
  const items = new Map([1, 2].map((id) => [id, { id, name: "Tea", version: 1 }]));
  const deleted = new Set([7]);
  function save(id, draft) {
    items.set(id, { ...draft, id, version: (items.get(id)?.version ?? 0) + 1 });
    return items.get(id);
  }
  const allowMissingPut = (ctx) => !deleted.has(ctx.params.id);
  const one = {
    params: ById,
    resourceExists: (ctx) => items.get(ctx.params.id),
    previouslyExisted: (ctx) => deleted.has(ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    lastModified: new Date(1e12),
    cacheControl: "no-cache",
    output: Item,
  };
  const replace = (ctx) => updated(save(ctx.params.id, ctx.input));
  return {
    "/items": resource({
      isAuthorized: p.optionalAuth(signedIn),
      encodingsProvided: ["gzip"],
      generateETag: p.etagFromBody,
      GET: {
        docs: { headers: { Link: "The next page." } },
        query: z.object({ page: z.int().min(1).default(1) }),
        output: z.array(Item),
        handle({ response, query }) {
          response.headers.set("link", `<?page=${query.page + 1}>; rel="next"`);
          return [...items.values()];
        },
      },
      QUERY: {
        input: z.object({ name: z.string() }),
        output: z.array(Item),
        handle: ({ input }) => [...items.values()].filter(({ name }) => name === input.name),
      },
      POST: {
        isAuthorized: signedIn,
        accepts: ["application/json", "application/x-www-form-urlencoded"],
        idempotency: true,
        input: Draft,
        output: Item,
        success: [201],
        handle: (ctx) => created("/items/3", save(3, ctx.input)),
      },
      extensionMethods: { PURGE: { isAuthorized: signedIn, success: [202], handle: () => accepted() } },
    }),
    "/items/{id}": resource({
      ...one,
      languagesProvided: ["en", "de"],
      GET: {
        provides: ["application/json", "application/xml", "text/html"],
        handle: ({ entity, mediaType }) => (mediaType === "text/html" ? p.html`<p>${entity.name}` : entity),
      },
      PUT: { allowMissingPut, input: Draft, success: [200], handle: replace },
      PATCH: p.mergePatch,
      DELETE: {
        input: z.object({ reason: z.string() }).optional(),
        preconditionRequired: true,
        success: [204],
        handle: (ctx) => void items.delete(ctx.params.id),
      },
    }),
    "/items/{id}:like": resource({
      ...one,
      sameOrigin: true,
      GET: { handle: (ctx) => ctx.entity },
      POST: { handle: (ctx) => updated(ctx.entity, ctx.params.id === 2 ? { location: "/items/2" } : {}) },
      DELETE: { success: [200], handle: (ctx) => updated(ctx.entity) },
    }),
    "/long/:id": resource({
      ...one,
      allowedMethods: ["GET", "PUT", "PATCH", "DELETE"],
      input: Draft,
      patchInput: Draft,
      allowMissingPut,
      expires: new Date(4e12),
      contentTypesProvided: { "application/json": (ctx) => ctx.entity },
      contentTypesAccepted: { "application/json": replace },
      patchTypesAccepted: { "application/json": (ctx) => updated(ctx.entity, { location: "/long/1" }) },
      deleteResource: () => true,
    }),
    "/long": resource({
      allowedMethods: ["POST", "DELETE"],
      postAction: p.postProcess(() => accepted({ queued: true })),
      deleteResource: () => ok({ kept: true }),
    }),
  };
}

async function* ticks() {
  yield { n: 1 };
  yield event({ n: 2 }, { id: 2, name: "tick" });
}

function transfers() {
  const sockets = new WebSocketServer({ noServer: true });
  const upgrade = (_, request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (ws) => ws.on("error", () => {}));
  return {
    "/files/{name}.png": resource({
      generateETag: 1,
      GET: { provides: ["image/png"], handle: () => p.file(new Blob(["0123456789"]), { name: "a.png" }) },
      PUT: { accepts: ["image/*"], input: z.file(), success: [204], handle() {} },
      POST: { accepts: ["multipart/form-data"], input: z.object({ file: z.file() }), handle: () => seeOther("/") },
    }),
    "/ticks": resource({
      output: Tick,
      GET: { provides: ["application/json", "application/x-ndjson", "text/event-stream"], handle: ticks },
      POST: { provides: ["application/jsonl"], success: [200], handle: ticks },
    }),
    "/chat": resource({ isAuthorized: signedIn, GET: { upgrade } }),
    "/feed": resource({ GET: { upgrade, handle: () => ({}) } }),
    "/old/:id": p.redirectTo((ctx) => `/items/${ctx.params.id}`, { permanent: true }),
  };
}

function orders() {
  return {
    "/orders": resource({
      POST: {
        idempotency: { required: true },
        input: z.object({ count: z.int().min(1) }),
        output: z.object({ count: z.int() }),
        errors: [SoldOut],
        handle({ input }) {
          if (input.count === 3) throw SoldOut({ left: 2 });
          return input.count === 2 ? accepted(input) : input;
        },
      },
    }),
    "/limited": resource({
      throttled: p.rateLimit(new RateLimiterMemory({ points: 12, duration: 3600 })),
      isAuthorized: signedIn,
      GET: { headers: z.object({ "X-Count": z.int().optional() }), handle: () => [] },
    }),
    "/slow": resource({
      limits: { callbacks: 1 },
      GET: { handle: ({ request }) => sleep(60_000, {}, { signal: request.signal }).catch(() => ({})) },
    }),
    "/admin": p.withDefaults(
      {
        isAuthorized: signedIn,
        forbidden: (ctx) => !ctx.principal.isAdmin,
        renderProblem: ({ title }) => ({ message: title }),
        problemOutput: { schema: z.object({ message: z.string() }) },
      },
      {
        "/report": resource({
          POST: { cacheControl: "no-store", output: Tick, success: [200], handle: () => ({ n: 1 }) },
        }),
      },
    ),
  };
}

function shelves() {
  const shelf = resource({
    params: z.object({ shelf: z.int().min(1).max(4) }),
    isAuthorized: signedIn,
    resourceExists: (ctx) => ctx.params.shelf < 3 && { id: ctx.params.shelf },
    previouslyExisted: (ctx) => ctx.params.shelf === 3,
  });
  return {
    "/shelves/:shelf/ticks": resource({
      parents: { shelf },
      deprecated: { since: new Date(0), sunset: new Date(4e12), successor: "/ticks" },
      GET: {
        paging: { sorts: { up: ["n"], down: ["-n"] }, size: 1 },
        output: Tick,
        handle: (ctx) => p.pageOf([{ n: 1 }, { n: 2 }], ctx.page),
      },
    }),
  };
}

export const shopRoutes = () => ({ ...stock(), ...shelves(), ...transfers(), ...orders() });

export const OPTIONS = { requestId: true, trailingSlash: "redirect", limits: { body: 2000 } };
