// Compiled with declarations, never run: what the client knows of parents, paging and live resources.
import { event, pageOf, problemType, resource, withDefaults } from "pointsman";
import { createClient } from "pointsman/client";
import { z } from "zod";
import { is } from "./is.ts";

const Suspended = problemType({
  status: 403,
  type: "/suspended",
  title: "Suspended",
  schema: z.object({ days: z.number() }),
});
const Closed = problemType({ status: 409, type: "/closed", title: "Closed" });
const Issue = z.object({ id: z.number(), at: z.date() });
export type Sent = { id: number; at: string };
declare const rows: { id: number; at: Date; secret: string }[];

const org = resource({
  params: z.object({ org: z.enum(["tea", "milk"]) }),
  resourceExists: (ctx) => ({ name: ctx.params.org }),
  GET: { headers: z.object({ "x-region": z.number() }), errors: [Suspended], handle: (ctx) => ctx.entity },
  PUT: { errors: [Closed], handle() {} },
});
const project = resource({
  parents: { org },
  params: z.object({ project: z.number() }),
  resourceExists: (ctx) => ({ id: ctx.params.project }),
});
const issues = resource({
  parents: { project },
  output: Issue,
  GET: {
    live: { paths: (ctx) => [`/${ctx.params.org}`] },
    paging: { sorts: { newest: ["-at", "id"], oldest: ["id"] } },
    handle: (ctx) => pageOf(rows, ctx.page),
  },
  QUERY: { input: z.string(), paging: { sorts: { best: ["id"] } }, handle: (ctx) => pageOf(rows, ctx.page) },
  POST: { handle: () => ({ id: 1, at: new Date() }) },
});

const ISSUES = "/:org/:project/issues";

export const api = createClient<typeof routes>("");
export const routes = {
  "/:org": org,
  [ISSUES]: issues,
  ...withDefaults({}, { "/:org/:project/copy": resource({ ...issues, cacheControl: "no-cache" }) }),
  "/plain": resource({
    GET: { live: true, paging: { sorts: { all: ["id"] } }, handle: (ctx) => pageOf([{ id: 1 }], ctx.page) },
  }),
  "/off": resource({ GET: { live: false, handle: () => 1 } }),
  "/ticks": resource({
    GET: {
      async *handle() {
        yield event(undefined, { id: 1 });
        yield event({ n: 1 }, { retry: 5 });
      },
    },
  }),
};

const params = { org: "tea", project: 1 } as const;
export const watch = () => api.watch(ISSUES, { params });

export async function calls() {
  const page = await api.get(ISSUES, { params, sort: "newest", size: 5, headers: { "x-region": 1 } });
  is<Sent[] | undefined>()(page.data);
  await api.get(ISSUES, { params, cursor: page.next });
  const made = await api.post(ISSUES, { params });
  is<Sent | undefined>()(made.data);
  if (made.problem?.type === "/suspended") is<number>()(made.problem.days);
  for await (const issue of api.list("/:org/:project/copy", { params })) is<Sent>()(issue);
  for await (const issue of api.list(ISSUES, { params, method: "QUERY", input: "", sort: "best" })) is<Sent>()(issue);
  for await (const row of api.list("/plain")) is<{ id: number }>()(row);
  for await (const { data } of watch()) is<Sent[] | undefined>()(data);
  for await (const tick of api.stream("/ticks")) is<{ n: number }>()(tick);

  // @ts-expect-error
  await api.get(ISSUES, { params: { org: "coffee", project: 1 } });
  // @ts-expect-error
  await api.get("/:org/:project/copy", { params: { org: "tea", project: "1" } });
  // @ts-expect-error
  await api.post(ISSUES, { params, headers: { "x-region": "north" } });
  // @ts-expect-error
  await api.get(ISSUES, { params, sort: "best" });
  // @ts-expect-error
  api.watch("/off");
  // @ts-expect-error
  made.problem?.type === "/closed";
}
