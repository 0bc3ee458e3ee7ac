// Compiled with declarations, never run: each line either type-checks or is marked as an expected error.
import { setTimeout as sleep } from "node:timers/promises";
import {
  type AuthorizedContext,
  type Context,
  createApp,
  created,
  event,
  mergePatch,
  optionalAuth,
  pageOf,
  problemType,
  resource,
  staticFiles,
  updated,
} from "pointsman";
import { createClient } from "pointsman/client";
import { z } from "zod";
import { is } from "./is.ts";

export interface User {
  id: number;
}
export interface Bot {
  token: string;
}
declare function signedIn(ctx: Context): Promise<User | undefined>;
declare function byKey(ctx: Context): Bot | false;

export const org = resource({
  params: z.object({ org: z.number() }),
  isAuthorized: signedIn,
  resourceExists: async (ctx) => ctx.params.org > 0 && { id: ctx.params.org, role: "viewer" },
  GET: { handle: (ctx) => ctx.entity },
});

export const project = resource({
  parents: { org },
  params: z.object({ key: z.string() }),
  forbidden: (ctx) => ctx.parents.org.role === "none" || ctx.principal.id === 0,
  resourceExists: (ctx) => ({ key: ctx.params.key, org: ctx.params.org }),
});

const Issue = z.object({ n: z.number(), title: z.string(), due: z.date().nullable() });
declare const rows: z.infer<typeof Issue>[];

export const issue = resource({
  parents: { project },
  params: z.object({ n: z.number() }),
  resourceExists: (ctx) => rows[ctx.params.n],
  generateETag: (ctx) => `${ctx.parents.project.key} ${ctx.entity.n}`,
  lockKey: (ctx) => ctx.parents.org.id,
  output: Issue,
  GET: {
    live: { paths: (ctx) => [`/orgs/${ctx.parents.org.id}/members/${ctx.principal.id}`, `/${ctx.entity.title}`] },
    handle(ctx) {
      is<{ readonly org: number; readonly key: string; readonly n: number }>()(ctx.params);
      is<User>()(ctx.principal);
      is<{ id: number; role: string }>()(ctx.parents.org);
      is<{ key: string; org: number }>()(ctx.parents.project);
      // @ts-expect-error: it has no such parent
      ctx.parents.team;
      return ctx.entity;
    },
  },
  PUT: {
    forbidden: (ctx) => ctx.parents.org.role === "viewer",
    input: Issue,
    handle({ input, afterCommit, principal }) {
      afterCommit(() => sleep(principal.id));
      return updated(input);
    },
  },
  PATCH: mergePatch,
  extensionMethods: { PURGE: { handle: (ctx) => void (ctx.parents.org.id + ctx.principal.id) } },
});

export const comment = resource({ parents: { issue }, resourceExists: (ctx) => ctx.params.comment });
export const fiveDeep = resource({
  parents: { comment },
  GET: {
    handle(ctx) {
      is<number>()(ctx.params.org);
      is<string>()(ctx.parents.comment);
      is<User>()(ctx.principal);
      return ctx.parents.issue.title + ctx.params.anything;
    },
  },
});

export const ownGuard = resource({
  parents: { org },
  isAuthorized: (ctx) => ctx.parents.org.id > 0 && byKey(ctx),
  forbidden: (ctx) => ctx.principal.token === "",
  POST: { handle: (ctx) => created(`/${ctx.principal.token}`) },
});

export const blockGuard = resource({
  parents: { org },
  GET: { handle: (ctx) => ctx.principal.id },
  POST: { isAuthorized: byKey, handle: (ctx) => created(`/${ctx.principal.token}`) },
});

export const spread = resource({
  ...issue,
  DELETE: { handle: (ctx) => void (ctx.parents.project.key + ctx.params.org + ctx.principal.id + ctx.entity.title) },
});
export const underSpread = resource({ parents: { spread }, GET: { handle: (ctx) => ctx.parents.org.id } });

const open = resource({ GET: { isAuthorized: optionalAuth(signedIn), handle: () => 1 } });
export const maybe = resource({
  parents: { open },
  GET: { handle: (ctx) => is<User | undefined>()(ctx.principal) },
});
export const both = resource({
  parents: { org, open },
  GET: { handle: (ctx) => ctx.principal?.id ?? ctx.parents.org.id },
});

export const files = staticFiles("public", { parents: { org } });
export const guardedFiles = resource({
  ...staticFiles("public"),
  parents: { org },
  forbidden: (ctx) => ctx.parents.org.role === "viewer" && ctx.principal.id > 0,
});

const ofOrg = (ctx: AuthorizedContext<{ org: number }, unknown, unknown, User>) => ctx.params.org === ctx.principal.id;
const ofTeam = (ctx: AuthorizedContext<{ team: string }, unknown, unknown, User>) => ctx.params.team === "";
const ofBot = (ctx: AuthorizedContext<unknown, unknown, unknown, Bot>) => ctx.principal.token === "";
export const shared = resource({ parents: { org }, params: z.object({ n: z.number() }), forbidden: ofOrg });
// @ts-expect-error: nothing supplies team
resource({ parents: { org }, forbidden: ofTeam });
// @ts-expect-error: nothing supplies a Bot
resource({ parents: { org }, forbidden: ofBot });
// @ts-expect-error: nor in a block
resource({ parents: { fake: resource({}) }, POST: { forbidden: ofBot, handle() {} } });
// @ts-expect-error: a parent is a resource
resource({ parents: { org: { resourceExists: true } } });
// @ts-expect-error: it has no parents
resource({ GET: { handle: (ctx) => ctx.parents } });

export const issues = resource({
  parents: { project },
  output: Issue,
  GET: {
    live: true,
    paging: { sorts: { newest: ["-n"], soonest: ["due", "n"] } },
    handle(ctx) {
      is<"newest" | "soonest">()(ctx.page.sort);
      if (ctx.page.after) is<number>()(ctx.page.after.n);
      ctx.page.after?.due?.getTime();
      return pageOf(rows, ctx.page);
    },
  },
  QUERY: { input: z.string(), paging: { sorts: { all: ["n"] } }, handle: async (ctx) => pageOf(rows, ctx.page) },
});

const paging = { sorts: { newest: ["-n"] } };
export const apart = resource({ GET: { output: Issue, paging, handle: (ctx) => pageOf(rows, ctx.page) } });
// @ts-expect-error: the item has no such key
resource({ GET: { output: Issue, paging: { sorts: { a: ["-id"] } }, handle: (ctx) => pageOf(rows, ctx.page) } });
// @ts-expect-error: a page is a list
resource({ GET: { output: Issue, paging: { sorts: { a: ["n"] } }, handle: () => ({ n: 1, title: "", due: null }) } });
// @ts-expect-error: it has no paging
resource({ GET: { handle: (ctx) => ctx.page } });
// @ts-expect-error: a write is not watched
resource({ POST: { live: true, handle() {} } });

const Taken = problemType({ status: 409, type: "/taken", title: "Taken" });
export const old = resource({
  deprecated: { since: new Date(0), successor: "/new" },
  mapError: (error) => (error instanceof RangeError ? Taken() : undefined),
  GET: {
    provides: ["text/event-stream"],
    output: z.number(),
    async *handle() {
      yield event(undefined, { id: 1 });
      yield event(1, { retry: 10 });
    },
  },
  POST: { transaction: false, handle() {} },
});

export const routes = { "/:org/:key": issues, "/:org/:key/:n": issue, "/old": old };
createApp(routes, { defaults: { mapError: () => undefined } }).changed("/1");

export async function calls() {
  const api = createClient<typeof routes>("");
  for await (const each of api.list("/:org/:key", { params: { org: 1, key: "a" }, sort: "soonest" }))
    is<string>()(each.title);
  // @ts-expect-error: the parent's schema asks for a number
  await api.get("/:org/:key/:n", { params: { org: "1", key: "a", n: 1 } });
}
