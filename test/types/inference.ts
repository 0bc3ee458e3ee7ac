// Compiled, never run: each line either type-checks or is marked as an expected error.
import { postCreate, postProcess, postProcessRedir, resource, staticFiles } from "pointsman";
import { z } from "zod";
import { is } from "./is.ts";

interface User {
  id: number;
}
interface Note {
  owner: number;
  version: number;
}
declare function userOf(token: string | undefined): Promise<User | undefined>;
declare function noteOf(id: number): Note | null;

export const note = resource({
  params: z.object({ id: z.number() }),
  query: z.object({ all: z.boolean().default(false) }),
  headers: z.object({ "x-key": z.string() }),
  input: z.object({ title: z.string() }),
  patchInput: z.object({ done: z.boolean() }),
  allowedMethods: ["GET", "PUT", "POST", "PATCH", "DELETE"],
  malformedRequest: (ctx) =>
    is<number>()(ctx.params.id) && is<boolean>()(ctx.query.all) && is<string>()(ctx.headers["x-key"]),
  isAuthorized: (ctx) => userOf(ctx.request.headers.get("authorization")),
  forbidden: (ctx) => is<User>()(ctx.principal),
  resourceExists: (ctx) => noteOf(ctx.params.id),
  entityForbidden: (ctx) => is<Note>()(ctx.entity),
  generateETag: (ctx) => ctx.entity.version,
  isConflict: (ctx) => is<{ title: string } | { done: boolean }>()(ctx.input),
  postAction: postProcess(
    (ctx) => is<{ title: string }>()(ctx.input) && is<User>()(ctx.principal) && is<Note | undefined>()(ctx.entity),
  ),
  contentTypesProvided: { "application/json": (ctx) => is<Note>()(ctx.entity) },
  contentTypesAccepted: {
    "application/json": (ctx) => is<Note | undefined>()(ctx.entity) && is<{ title: string }>()(ctx.input),
  },
  patchTypesAccepted: { "application/json": (ctx) => is<Note>()(ctx.entity) && is<{ done: boolean }>()(ctx.input) },
  deleteResource: (ctx) => is<Note>()(ctx.entity),
});

export const stagesHideWhatIsNotYetKnown = resource({
  // @ts-expect-error
  serviceAvailable: (ctx) => ctx.params,
  // @ts-expect-error
  malformedRequest: (ctx) => ctx.principal,
  // @ts-expect-error
  isAuthorized: (ctx) => Boolean(ctx.entity),
  // @ts-expect-error
  forbidden: (ctx) => Boolean(ctx.entity),
  resourceExists: () => noteOf(1),
  // @ts-expect-error
  generateETag: (ctx) => String(ctx.input),
});

export const challengesAreNoPrincipal = resource({
  isAuthorized: async (ctx) => (await userOf(ctx.params.id)) ?? 'Basic realm="x"',
  forbidden: (ctx) => is<User>()(ctx.principal),
});

export const booleans = resource({
  isAuthorized: (ctx) => ctx.request.headers.has("x"),
  forbidden: (ctx) => is<true>()(ctx.principal),
});

export const constants = resource({
  isAuthorized: { id: 1 },
  resourceExists: { title: "Tea" },
  contentTypesProvided: { "text/plain": (ctx) => ctx.entity.title + ctx.principal.id.toFixed(), "text/html": "<p>" },
});

export const outOfOrder = resource({
  contentTypesProvided: { "application/json": (ctx) => [ctx.entity, ctx.principal] },
  resourceExists: (ctx) => noteOf(Number(ctx.params.id)),
  isAuthorized: (ctx) => userOf(ctx.request.path),
});

export const outOfOrderWithAChallenge = resource({
  forbidden: (ctx) => ctx.principal === true,
  isAuthorized: (ctx) => ctx.request.secure || "Basic",
});

export const spread = resource({ ...note, cacheControl: (ctx) => `max-age=${ctx.entity.version + ctx.params.id}` });
export const spreadFiles = resource({ ...staticFiles("."), cacheControl: (ctx) => ctx.entity.type });
export const copy = resource(note);

export const dynamicTables = resource({
  input: z.number(),
  resourceExists: async () => noteOf(1),
  contentTypesProvided: async () => ({ "text/plain": (ctx) => is<Note>()(ctx.entity) }),
  contentTypesAccepted: () => ({ "text/plain": (ctx) => is<number>()(ctx.input) }),
  postAction: (ctx) => (ctx.input > 1 ? postCreate([ctx.input]) : postProcessRedir((inner) => inner.input.toFixed())),
});

export const mistakes = [
  // @ts-expect-error
  resource({ isAuthorised: true }),
  // @ts-expect-error
  resource({ forbidden: () => "no" }),
  // @ts-expect-error
  resource({ lastModified: () => "today" }),
  // @ts-expect-error
  resource({ postAction: () => "/notes/1" }),
];

export const postActionsInferWithFewSchemas = [
  resource({ postAction: postProcess((ctx) => is<string>()(ctx.request.path) && is<unknown>()(ctx.input)) }),
  resource({ postAction: () => postProcess((ctx) => is<string>()(ctx.request.path)) }),
  resource({ postAction: async () => postProcessRedir((ctx) => ctx.request.path + ctx.params.id) }),
  resource({ input: z.number(), postAction: postProcess((ctx) => is<number>()(ctx.input)) }),
  resource({ input: z.number(), postAction: (ctx) => postProcess(() => is<number>()(ctx.input)) }),
  resource({ params: z.object({ id: z.number() }), postAction: postProcessRedir((ctx) => ctx.params.id.toFixed()) }),
  resource({ isAuthorized: () => userOf(""), postAction: postProcess((ctx) => is<User>()(ctx.principal)) }),
  resource({ resourceExists: (ctx) => noteOf(+ctx.params.id), postAction: postProcess((ctx) => ctx.entity) }),
  resource({
    isAuthorized: (ctx) => userOf(ctx.request.path),
    resourceExists: (ctx) => noteOf(ctx.principal.id),
    postAction: (ctx) => postProcess(() => is<Note | undefined>()(ctx.entity) && is<User>()(ctx.principal)),
  }),
];
