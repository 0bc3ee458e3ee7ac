// Compiled with declarations, never run. Blocks that have nothing but inline callbacks, and groups with schemas.
import { type AuthorizedContext, type Context, optionalAuth, resource, withDefaults } from "pointsman";
import { createClient } from "pointsman/client";
import { z } from "zod";
import { is } from "./is.ts";

export interface User {
  id: number;
}
export interface Admin extends User {
  powers: string[];
}
declare function signedIn(ctx: Context): Promise<User | undefined>;
declare function admin(ctx: Context): Admin | false;

export const guarded = resource({
  isAuthorized: optionalAuth(signedIn),
  GET: { handle: (ctx) => is<User | undefined>()(ctx.principal) },
  POST: { isAuthorized: (ctx) => signedIn(ctx), handle: (ctx) => is<User>()(ctx.principal) },
  DELETE: { isAuthorized: async (ctx) => admin(ctx), handle: (ctx) => is<Admin>()(ctx.principal) },
});

const org = resource({ isAuthorized: signedIn });
export const child = resource({
  parents: { org },
  GET: { handle: (ctx) => is<User>()(ctx.principal) },
  POST: { isAuthorized: (ctx) => admin(ctx), handle: (ctx) => is<Admin>()(ctx.principal) },
});
export const spread = resource({ ...child, cacheControl: "no-cache" });

// @ts-expect-error: the resource's callbacks see this principal too
resource({ isAuthorized: admin, POST: { isAuthorized: (ctx) => signedIn(ctx), handle: (_) => {} } });

const routes = {
  "/watched": resource({ GET: { live: { paths: (ctx) => [ctx.request.path] }, handle: (ctx) => ctx.request.secure } }),
  "/still": resource({ GET: { handle: (ctx) => ctx.request.secure } }),
};

export async function calls() {
  const api = createClient<typeof routes>("");
  for await (const result of api.watch("/watched")) if (result.ok) is<boolean>()(result.data);
  // @ts-expect-error: it is not live
  api.watch("/still");
}

export const group = withDefaults(
  {
    params: z.object({ org: z.number() }),
    query: z.object({ all: z.boolean() }),
    headers: z.object({ "x-key": z.string() }),
    isAuthorized: signedIn,
    forbidden: (ctx) =>
      is<number>()(ctx.params.org) && is<boolean>()(ctx.query.all) && is<string>()(ctx.headers["x-key"]),
  },
  routes,
);
withDefaults({ forbidden: (ctx) => is<string>()(ctx.params.org) }, routes);

const ofTeam = (ctx: AuthorizedContext<{ team: number }>) => ctx.params.team === 0;
// @ts-expect-error: nothing supplies team
withDefaults({ forbidden: ofTeam }, routes);
