// Compiled with declarations, never run.
import {
  created,
  event,
  mergePatch,
  problemType,
  type Routes,
  rateLimit,
  resource,
  staticFiles,
  updated,
  withDefaults,
} from "pointsman";
import { createClient } from "pointsman/client";
import { z } from "zod";
import { is } from "./is.ts";

const Draft = z.object({ title: z.string(), likes: z.number().default(0) });
const Note = z.object({
  id: z.number(),
  title: z.string(),
  likes: z.number(),
  at: z.date(),
  size: z.bigint().optional(),
});
type Sent = { id: number; title: string; likes: number; at: string; size?: string | undefined };
declare const row: z.infer<typeof Note> & { secret: string };
declare function signedIn(): { name: string };
declare const more: Routes;
declare const limiter: { consume(key: string): Promise<{ remainingPoints: number; msBeforeNext: number }> };
const Taken = problemType({ status: 409, type: "/taken", title: "Taken", schema: z.object({ by: z.number() }) });
const Late = problemType({ status: 410, type: "/late", title: "Late" });

const note = resource({
  params: z.object({ id: z.number() }),
  isAuthorized: signedIn,
  rateLimited: rateLimit(limiter, (ctx) => is<string>()(ctx.principal.name)),
  throttled: rateLimit(limiter, (ctx) => ctx.request.host),
  resourceExists: () => row,
  output: Note,
  errors: [Taken, Late],
  GET: { handle: (ctx) => ctx.entity },
  PUT: {
    input: Draft,
    idempotency: { scope: (ctx) => ctx.principal.name },
    handle: (ctx) => updated({ ...ctx.entity, ...ctx.input }),
  },
  PATCH: mergePatch,
  DELETE: { handle() {} },
});
const shared = {
  "/": resource({
    GET: { query: z.object({ size: z.number() }), handle: () => ({ count: 1, tags: ["a"], at: new Date() }) },
    POST: { input: Draft, handle: (ctx) => created("/1", { title: ctx.input.title }) },
    QUERY: { input: z.array(z.string()), output: z.array(Note), handle: () => [row] },
  }),
};
export const routes = {
  "/v1": { "/notes": { ...shared, ...withDefaults({}, { "/:id": note }) } },
  "/cached/:id": resource({ ...note, cacheControl: "no-cache" }),
  "/files/{name}.json": resource({
    output: Note,
    contentTypesProvided: { "application/json": (ctx) => [row, ctx.params] },
  }),
  "/old": resource({ allowedMethods: ["PUT"], input: Draft, contentTypesAccepted: { "application/json"() {} } }),
  "/mixed": resource({ contentTypesProvided: { "text/plain": (ctx) => ctx.params }, POST: { handle() {} } }),
  "/feed": resource({
    GET: {
      provides: ["text/event-stream"],
      output: Note,
      async *handle() {
        yield row;
        yield event(row, { id: 1 });
      },
    },
  }),
  "/ticks": resource({
    GET: {
      async *handle() {
        yield event({ n: 1 });
      },
    },
  }),
  "/assets/*": staticFiles("."),
  "/auth": more,
};

const perAddress = rateLimit(limiter);
export const limited = resource({
  isAuthorized: (ctx) => ({ id: ctx.request.id }),
  throttled: perAddress,
  GET: { rateLimited: rateLimit(limiter, (ctx) => ctx.principal.id), handle: () => 1 },
  rateLimited: perAddress,
});

export const api = createClient<typeof routes>("https://api.test");

export async function calls() {
  const params = { id: 1 };
  const found = await api.get("/v1/notes/:id", { params });
  if (found.ok) is<Sent>()(found.data);
  else if (found.problem.type === "/taken") is<number>()(found.problem.by);
  else is<string | undefined>()(found.problem.detail);
  is<Sent | undefined>()((await api.put("/v1/notes/:id", { params, input: { title: "" }, ifMatch: found.etag })).data);
  is<Sent | undefined>()((await api.patch("/cached/:id", { params, input: { likes: null } })).data);
  is<undefined>()((await api.delete("/v1/notes/:id", { params })).data);
  await api.update("/v1/notes/:id", { params, attempts: 3 }, (now) => ({ ...now, likes: now.likes + 1 }));
  is<{ count: number; tags: string[]; at: string } | undefined>()(
    (await api.get("/v1/notes", { query: { size: 1 } })).data,
  );
  is<{ title: string } | undefined>()(
    (await api.post("/v1/notes", { input: { title: "" }, idempotencyKey: true })).data,
  );
  is<Sent[] | undefined>()((await api.query("/v1/notes", { input: [] })).data);
  is<Sent | undefined>()((await api.get("/files/{name}.json", { params: { name: "a" } })).data);
  await api.put("/old", { input: { title: "" } });
  await api.get("/mixed");
  await api.post("/mixed");
  await api.get("/assets/*", { params: { "*": ["a", "b"] } });
  await api.post("/auth/signin", { input: {} });
  for await (const item of api.stream("/feed")) is<Sent>()(item);
  for await (const item of api.stream("/ticks")) is<{ n: number }>()(item);

  // @ts-expect-error
  await api.get("/notes");
  // @ts-expect-error
  await api.post("/v1/notes/:id", { params });
  // @ts-expect-error
  await api.get("/old");
  // @ts-expect-error
  await api.delete("/mixed");
  // @ts-expect-error
  await api.post("/files/{name}.json", { params: { name: "a" } });
  // @ts-expect-error
  await api.get("/v1/notes/:id");
  // @ts-expect-error
  await api.get("/v1/notes/:id", { params: { id: "1" } });
  // @ts-expect-error
  await api.get("/files/{name}.json", { params: {} });
  // @ts-expect-error
  await api.get("/v1/notes");
  // @ts-expect-error
  await api.put("/v1/notes/:id", { params });
  // @ts-expect-error
  await api.put("/old", { input: { titel: "" } });
  // @ts-expect-error
  await api.patch("/v1/notes/:id", { params, input: { likes: "" } });
  // @ts-expect-error
  await api.update("/v1/notes/:id", { params }, (now) => ({ title: now.likes }));
  // @ts-expect-error
  found.data.title;
  // @ts-expect-error
  found.data?.secret;
}
