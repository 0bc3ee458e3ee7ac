// Compiled and also run, since the routes' type is written by hand: each call must fit the type, and each answer must
// equal a value that the compiler has held to the type.
import { deepStrictEqual, ok } from "node:assert/strict";
import type { Auth, AuthRoutes } from "../../src/auth/index.ts";
import { createClient, type Result } from "../../src/client/index.ts";
import { createApp } from "../../src/index.ts";

type Known<Data> = unknown extends Data ? never : Data;

async function dataOf<Data>(call: Promise<Result<Data>>): Promise<Data> {
  const result = await call;
  ok(result.ok, JSON.stringify(result.problem));
  return result.data;
}

async function gives<Data>(call: Promise<Result<Data>>, expected: (data: Data) => NoInfer<Known<Data>>): Promise<void> {
  const data = await dataOf(call);
  deepStrictEqual(data, expected(data));
}

const nothing = (): undefined => undefined;

/** `auth` has one user, an admin. It gives the routes that were called. */
export async function callEveryRoute(auth: Auth, login: string, password: string): Promise<Set<string | undefined>> {
  const routes = { "/auth": auth.routes };
  const called = new Set<string | undefined>();
  const app = createApp(routes, { defaults: { finishRequest: (ctx) => called.add(ctx.route) } });
  const headers: Record<string, string> = {};
  const api = createClient<typeof routes>("http://localhost", { fetch: app.fetch, headers: () => headers });
  async function signIn(): Promise<void> {
    await gives(api.post("/auth/signin", { input: { login, password, expire: 60 } }), ({ token }) => {
      headers.authorization = `Bearer ${token}`;
      return { token };
    });
  }
  await signIn();

  const me = { id: 1, login, email: null, permissions: ["admin"], groups: [] };
  await gives(api.get("/auth/token"), () => me);
  await gives(api.get("/auth/userid"), () => ({ id: 1 }));
  await gives(api.get("/auth/users", { query: { page: 1, size: 5 } }), () => ({
    items: [{ ...me, disabled: false }],
    pages: 1,
  }));
  await gives(api.post("/auth/check", { input: { permissions: ["a"] } }), () => true);
  await gives(api.post("/auth/touch"), nothing);

  const bob = { login: "bob", email: "bob@example.com", permissions: ["a"], groups: [] };
  const ofBob = { params: { id: 2 } };
  await gives(api.post("/auth/signup", { input: { ...bob, password } }), () => ({ user: 2 }));
  await gives(
    api.update("/auth/user/:id", ofBob, (user) => ({ ...user, disabled: true })),
    () => ({ ...bob, id: 2, disabled: true }),
  );
  await gives(api.patch("/auth/user/:id", { ...ofBob, input: { disabled: false } }), () => ({
    ...bob,
    id: 2,
    disabled: false,
  }));
  await gives(api.post("/auth/codes/:id", ofBob), ({ codes }) => ({ codes }));
  await gives(api.post("/auth/restore/:id", ofBob), nothing);
  await gives(api.post("/auth/restore", { input: { login: "bob" } }), nothing);
  await gives(api.post("/auth/signin/code/request", { input: { login: "bob" } }), nothing);
  await gives(api.delete("/auth/user/:id", ofBob), nothing);

  const staff = { name: "staff", users: [], permissions: [], parent: null };
  await gives(api.post("/auth/group", { input: { name: "staff" } }), () => ({ id: 1 }));
  await gives(api.get("/auth/group"), () => ({ items: [{ ...staff, id: 1 }], pages: 1 }));
  await gives(
    api.update("/auth/group/:id", { params: { id: 1 } }, (group) => group),
    () => staff,
  );
  await dataOf(api.delete(`/auth/group/${me.id}`));

  const draft = { name: "ci", password, permissions: ["a"], expire: 60 };
  await gives(api.post("/auth/keys", { input: draft }), ({ id, key }) => ({ id, key }));
  let id = "";
  await gives(api.get("/auth/keys"), ({ items }) => ({
    items: items.map(({ created, expires, ...key }) => {
      id = key.id;
      return { id, name: "ci", permissions: ["a"], created, expires, lastUsed: null };
    }),
    pages: 1,
  }));
  await gives(api.delete("/auth/keys/:id", { params: { id } }), nothing);

  const [code = ""] = (await dataOf(api.post("/auth/codes", { input: { password, count: 1 } }))).codes;
  await gives(api.post("/auth/signin/code", { input: { login, code } }), ({ token }) => ({ token }));
  await gives(api.post("/auth/session", { input: { login, password } }), nothing);
  await gives(api.get("/auth/sessions"), ({ items }) => ({
    items: items.map(({ kind, current, created, expires, ...session }) => {
      if (!current) id = session.id;
      return { id: session.id, kind, current, created, expires, address: null, userAgent: null };
    }),
    pages: 1,
  }));
  await gives(api.delete("/auth/sessions/:id", { params: { id } }), nothing);
  await gives(api.post("/auth/password", { input: { current: password, password, keepKeys: true } }), nothing);
  await gives(api.post("/auth/signout"), nothing);
  await signIn();
  await gives(api.post("/auth/signout/all"), nothing);
  return called;
}

export function mistakes(api: ReturnType<typeof createClient<{ "/auth": AuthRoutes }>>): void {
  // As a released program may: with an id of any type in the path.
  api.get(`/auth/user/${String(Date.now())}`);
  // @ts-expect-error There is no such route.
  api.post("/auth/sigin", { input: { login: "a", password: "b" } });
  // @ts-expect-error Nor such a method.
  api.get("/auth/signin");
  // @ts-expect-error The password is missing.
  api.post("/auth/signin", { input: { login: "a" } });
  // @ts-expect-error A code goes with a new password.
  api.post("/auth/restore", { input: { login: "a", code: "b" } });
  // @ts-expect-error An id is a number.
  api.get("/auth/user/:id", { params: { id: "me" } });
}
