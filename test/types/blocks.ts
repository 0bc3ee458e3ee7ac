// Compiled with declarations, never run: each line either type-checks or is marked as an expected error.
import {
  accepted,
  type CheckedContext,
  type Context,
  challenge,
  createApp,
  created,
  type Definition,
  file,
  mergePatch,
  ok,
  optionalAuth,
  problemType,
  type Reply,
  type Resource,
  redirectTo,
  resource,
  seeOther,
  staticFiles,
  updated,
  withDefaults,
} from "pointsman";
import { z } from "zod";
import { is } from "./is.ts";

export interface User {
  id: number;
}
export interface Admin extends User {
  powers: string[];
}
export interface Row {
  title: string;
  author: number;
  version: number;
}
declare function signedIn(ctx: Context): Promise<User | undefined>;
declare function admin(ctx: CheckedContext<unknown, unknown, unknown>): Admin | false;
declare function rowOf(slug: string): Promise<Row | undefined>;
declare const row: Row;
const Article = z.object({ title: z.string(), note: z.string().optional() });
const Draft = z.object({ title: z.string(), tags: z.array(z.string()).default([]) });

export const article = resource({
  params: z.object({ slug: z.string() }),
  isAuthorized: optionalAuth(signedIn),
  resourceExists: (ctx) => is<User | undefined>()(ctx.principal) && rowOf(ctx.params.slug),
  generateETag: (ctx) => ctx.entity.version,
  output: Article,
  GET: {
    handle: (ctx) => is<User | undefined>()(ctx.principal) && is<number>()(ctx.query.size) && ctx.entity,
    query: z.object({ size: z.number().default(1) }),
  },
  QUERY: {
    input: z.object({ word: z.string() }),
    output: z.array(Article),
    handle: (ctx) => [{ title: ctx.input.word }],
  },
  PUT: {
    isAuthorized: signedIn,
    entityForbidden: (ctx) => ctx.entity.author !== ctx.principal.id,
    input: Draft,
    isConflict: (ctx) => is<string[]>()(ctx.input.tags) && is<Row>()(ctx.entity),
    handle: async (ctx) => is<User>()(ctx.principal) && updated({ ...ctx.entity, ...ctx.input }),
  },
  PATCH: mergePatch,
  POST: {
    isAuthorized: async (ctx) => (await signedIn(ctx)) ?? challenge("Token"),
    headers: z.object({ "x-key": z.string() }),
    success: [201],
    handle: (ctx) => is<User>()(ctx.principal) && is<string>()(ctx.headers["x-key"]) && created("/a", ctx.entity),
  },
  DELETE: { isAuthorized: admin, handle: async (ctx) => void is<Admin>()(ctx.principal) },
  extensionMethods: { PURGE: { isAuthorized: admin, handle: (ctx) => ctx.entity.title } },
});

export const inlineOptional = resource({
  isAuthorized: optionalAuth((ctx) => signedIn(ctx)),
  GET: { handle: (ctx) => is<User | undefined>()(ctx.principal) },
});

export const onlyBlocksAreGuarded = resource({
  GET: { isAuthorized: optionalAuth(signedIn), handle: (ctx) => is<User | undefined>()(ctx.principal) },
  POST: { isAuthorized: signedIn, handle: (ctx) => is<User>()(ctx.principal) },
  DELETE: { handle: (ctx) => is<object | true>()(ctx.principal) },
});

export const missing = resource({
  resourceExists: () => rowOf(""),
  allowMissingPost: (ctx) => ctx.request.secure,
  input: Draft,
  PUT: { allowMissingPut: true, handle: (ctx) => is<Row | undefined>()(ctx.entity) && is<string>()(ctx.input.title) },
  POST: { handle: (ctx) => is<Row | undefined>()(ctx.entity) },
  DELETE: { handle: (ctx) => is<Row>()(ctx.entity) && is<unknown>()(ctx.input) },
});

export const longForm = resource({
  resourceExists: () => rowOf(""),
  GET: { contentTypesProvided: { "text/plain": (ctx) => is<Row>()(ctx.entity) } },
  PUT: { input: Draft, contentTypesAccepted: { "text/csv": (ctx) => is<Row>()(ctx.entity) && ctx.input.title } },
  DELETE: { isAuthorized: admin, deleteResource: (ctx) => is<Admin>()(ctx.principal) },
});

declare function plainReply(): Reply;
const Kind = z.object({ kind: z.enum(["a", "b"]) });
declare const frozen: readonly Row[];
export const results = [
  resource({
    output: Article,
    GET: { handle: () => file("a") },
    POST: { handle: () => row },
    PUT: { handle: plainReply },
  }),
  resource({ output: z.array(Article), GET: { handle: async () => frozen } }),
  resource({ output: Kind, GET: { handle: () => ({ kind: "a" }) } }),
  resource({ POST: { handle: async (ctx) => (ctx.request.secure ? seeOther("/") : ok({ any: 1 })) } }),
  resource({ POST: { success: [202, 204], handle: (ctx) => (ctx.request.secure ? accepted() : undefined) } }),
  resource({ output: Kind, POST: { success: [201], handle: async () => created("/", { kind: "a" }) } }),
  resource({ output: Kind, POST: { handle: async (_) => ok({ kind: "a" }) }, PUT: { handle: (_) => ({ kind: "b" }) } }),
  resource({ resourceExists: (_) => rowOf(""), output: Article, PUT: { handle: () => updated(row) } }),
  resource({ POST: { handle: (ctx) => ok(ctx.state.anything) }, PUT: { handle: (ctx) => updated(ctx.entity) } }),
  resource({ POST: { success: [201], handle: () => updated(row, { location: "/a" }) } }),
];

const found = { resourceExists: () => rowOf(""), output: Article };
export const mistakes = [
  // @ts-expect-error
  resource({ ...found, GET: { handle: () => ({ titel: "" }) } }),
  // @ts-expect-error
  resource({ ...found, GET: { handle: async () => ({ title: 1 }) } }),
  // @ts-expect-error
  resource({ ...found, POST: { handle: async (_) => ok({ title: "", noet: "" }) } }),
  // @ts-expect-error
  resource({ ...found, POST: { handle: () => created("/a", { titel: "" }) } }),
  // @ts-expect-error
  resource({ ...found, DELETE: { handle: () => ({ titel: "" }) } }),
  // @ts-expect-error
  resource({ ...found, PUT: { handle: () => updated({ title: "" }) } }),
  // @ts-expect-error
  resource({ POST: { handle: () => row } }),
  // @ts-expect-error
  resource({ POST: { handle: async () => row } }),
  // @ts-expect-error
  resource({ POST: { success: [201], handle: () => ok(1) } }),
  // @ts-expect-error
  resource({ POST: { success: [201], handle: async () => {} } }),
  // @ts-expect-error
  resource({ ...found, POST: { success: [201], handle: () => row } }),
  // @ts-expect-error
  resource({ GET: { hadle: () => 1 } }),
  // @ts-expect-error
  resource({ GET: { generateETag: 1, handle: () => 1 } }),
  // @ts-expect-error
  resource({ isAuthorized: admin, GET: { isAuthorized: signedIn, handle: () => 1 } }),
  // @ts-expect-error
  resource({ isAuthorized: signedIn, GET: { isAuthorized: optionalAuth(signedIn), handle: () => 1 } }),
  resource({
    GET: { query: z.object({ a: z.string() }), handle: () => 1 },
    // @ts-expect-error
    POST: { handle: (ctx) => void ctx.query.a.length },
  }),
  // @ts-expect-error
  resource({ output: Kind, GET: { handle: () => ({ kind: "c" }) } }),
  // @ts-expect-error
  resource({ ...found, POST: { success: [201], handle: (ctx) => ok(ctx.entity) } }),
  // @ts-expect-error
  resource({ ...found, PUT: { handle: (ctx) => updated({ ...ctx.entity, version: "" }) } }),
  // @ts-expect-error
  resource({ PUT: mergePatch }),
  // @ts-expect-error
  createApp({}, { defaults: { GET: { handle: () => 1 } } }),
];

export const copied = { ...article };
export const files = { ...staticFiles(".") };
export const cached = resource({ ...article, cacheControl: (ctx) => ctx.entity.title });
export const base = resource({ resourceExists: () => rowOf(""), output: Article });
export const extended = [
  resource({ ...base, PUT: { handle: (ctx) => is<Row>()(ctx.entity) && ctx.entity } }),
  resource({ ...base, output: z.number(), GET: { handle: () => 1 } }),
  resource({ ...longForm, cacheControl: "no-cache" }),
  // @ts-expect-error
  resource({ ...base, GET: { handle: () => ({ titel: "" }) } }),
];

export const Gone = problemType({ status: 410, type: "/gone", title: "Gone", schema: z.object({ since: z.string() }) });
export const routes = {
  "/admin": withDefaults({ isAuthorized: admin, forbidden: (ctx) => is<Admin>()(ctx.principal) }, { "/a": article }),
  "/old/:id": redirectTo((ctx) => `/new/${ctx.params.id}`),
};
export const app = createApp(routes, {
  defaults: { isAuthorized: (ctx) => signedIn(ctx), forbidden: (ctx) => is<User>()(ctx.principal) },
  renderProblem: (problem) => Gone.is(problem) && is<string>()(problem.since),
});

// Outside blocks, nothing is stricter than it was.
export function asReleased(definition: Definition): Resource {
  let reply = ok(row);
  reply = created("/a", 1);
  reply = updated(reply);
  let made = resource({ output: Article, allowedMethods: ["GET"], errors: [Gone] });
  made = resource({ output: z.string(), allowedMethods: ["PUT"], contentTypesAccepted: { "a/b": () => row } });
  let kind = problemType({ status: 400, type: "a", title: "A" });
  kind = problemType({ status: 400, type: "b", title: "B" });
  Promise.resolve(row).then(ok).then(updated);
  [row].map(updated);
  return kind.status ? made : resource<{ id: string }>(definition as unknown as Definition<{ id: string }>);
}

// Named functions, beside guards and loaders that are written inline.
{
  interface Row {
    owner: number;
  }
  const rows = new Map<string | undefined, Row>();
  const known = (ctx: Context): { id: number } | undefined => (ctx.request.path ? { id: 1 } : undefined);
  const read = (ctx: { entity: Row }) => ctx.entity;
  const mine = (ctx: { principal: { id: number } }) => ctx.principal.id;
  const notOwner = (ctx: { principal: { id: number }; entity: Row }) => ctx.principal.id !== ctx.entity.owner;
  resource({
    isAuthorized: optionalAuth(known),
    resourceExists: (ctx) => rows.get(ctx.params.id),
    GET: { handle: read },
    PUT: { isAuthorized: known, entityForbidden: notOwner, handle: (ctx) => void ctx.entity.owner },
  });
  resource({ isAuthorized: (ctx) => known(ctx), GET: { handle: mine } });
  resource({ GET: { isAuthorized: (ctx) => known(ctx), handle: mine } });
  // @ts-expect-error: the client may not have signed in
  resource({ isAuthorized: optionalAuth(known), GET: { handle: mine } });
  // @ts-expect-error: the same, with the guard inline
  resource({ isAuthorized: optionalAuth((ctx) => known(ctx)), GET: { handle: mine } });
  // @ts-expect-error: the entity is a string
  resource({ resourceExists: (ctx) => ctx.params.id, GET: { handle: read } });

  const Plain = problemType({ status: 400, type: "plain", title: "Plain" });
  resource({ renderProblem: (problem) => (Plain.is(problem) ? "plain" : problem.title) });
}

// A block's guard may be a constant.
resource({
  GET: { isAuthorized: true, handle: (ctx) => is<true>()(ctx.principal) },
  PUT: { isAuthorized: { id: 1 }, handle: (ctx) => is<number>()(ctx.principal.id) },
});
// @ts-expect-error
resource({ isAuthorized: signedIn, GET: { isAuthorized: true, handle: () => 1 } });
