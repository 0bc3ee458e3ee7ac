// Compiled with declarations, never run.
import {
  created,
  event,
  mergePatch,
  ok,
  problemType,
  type Routes,
  rateLimit,
  resource,
  type Problem as ServerProblem,
  staticFiles,
  updated,
  withDefaults,
} from "pointsman";
import { type Client, createClient, type Problem, type Result, unwrap } from "pointsman/client";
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
declare function words(): AsyncGenerator<{ word: string }>;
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
  "/chat": resource({
    POST: {
      provides: ["text/event-stream"],
      input: z.string(),
      handle: () => ok(words()),
    },
    QUERY: {
      provides: ["text/event-stream"],
      input: z.number(),
      output: Note,
      async *handle() {
        yield row;
      },
    },
  }),
  "/dated": resource({
    output: Note,
    input: Note,
    GET: { handle: () => row },
    PUT: { handle() {} },
    PATCH: mergePatch,
  }),
  "/upload": resource({
    PUT: { accepts: ["*/*"], input: z.file(), handle() {} },
    POST: {
      input: z.object({ tree: z.json(), pair: z.tuple([z.date(), z.number()]), photo: z.file().optional() }),
      handle() {},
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

export const annotated: Client<typeof routes> = createClient("");

// What a user exports must have a type that can be named.
export const read = (id: number) => api.get("/v1/notes/:id", { params: { id } });
export const write = (id: number) => api.update("/v1/notes/:id", { params: { id } }, (now) => now);
export const feed = () => api.events("/feed");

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
  for await (const item of api.stream("/chat", { method: "POST", input: "" })) is<{ word: string }>()(item);
  for await (const { data } of api.events("/chat", { method: "QUERY", input: 1 })) is<Sent>()(data);
  await api.update("/v1/notes/:id", { params, method: "PATCH" }, (now) => ({ likes: now.likes + 1 }));
  await api.update("/dated", {}, (now) => now);
  await api.patch("/dated", { input: { at: new Date(), size: 1n } });
  await api.put("/upload", { input: new Blob([]).stream() });
  await api.post("/upload", {
    input: { tree: [{ a: [1] }], pair: ["2020-01-01T00:00:00Z", 1], photo: new File([], "a") },
  });
  is<Sent>()(unwrap(found));
  is<Promise<Sent>>()(unwrap(api.get("/dated")));
  const general: [Result<Sent>, Problem | undefined, ServerProblem | undefined] = [found, found.problem, found.problem];
  void general;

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
  await api.update("/v1/notes/:id", { params }, () => ({ likes: 1 }));
  // @ts-expect-error
  await api.update("/v1/notes/:id", { params, method: "PATCH" }, () => ({ likes: "" }));
  // @ts-expect-error
  api.stream("/chat", { method: "POST", input: 1 });
  // @ts-expect-error
  api.stream("/chat");
  // @ts-expect-error
  api.watch("/dated");
  // @ts-expect-error
  api.list("/dated");
  // @ts-expect-error
  await api.get("/dated", { cursor: "" });
  // @ts-expect-error
  await api.post("/upload", { input: { tree: 1, pair: [1, 1] } });
  // @ts-expect-error
  found.data.title;
  // @ts-expect-error
  found.data?.secret;
}
