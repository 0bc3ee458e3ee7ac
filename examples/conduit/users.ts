import { type Context, created, type Docs, resource } from "pointsman";
import { anyone, signedIn, signIn } from "./auth.ts";
import { Taken, WrongLogin } from "./errors.ts";
import { hashPassword, isPassword } from "./passwords.ts";
import { ByUsername, Login, NewUser, OneProfile, OneUser, UserChanges } from "./schemas.ts";
import { changeUser, createUser, findProfile, setFollowing, userByEmail } from "./user-store.ts";

/** These responses hold a token, which no cache may keep. */
const noStore = (ctx: Context): void => ctx.response.headers.set("cache-control", "no-store");
noStore.docs = { headers: { "Cache-Control": "`no-store`, since the response may hold a token." } } satisfies Docs;

const withToken = { output: OneUser, finishRequest: noStore };

export const users = resource({
  ...withToken,
  POST: {
    input: NewUser,
    errors: [Taken],
    success: [201],
    async handle(ctx) {
      const { username, email, password } = ctx.input.user;
      const user = createUser({ username, email, passwordHash: await hashPassword(password) });
      const location = `${ctx.request.contextPath}/profiles/${encodeURIComponent(username)}`;
      return created(location, { user: await signIn(user) });
    },
  },
});

export const login = resource({
  ...withToken,
  POST: {
    input: Login,
    errors: [WrongLogin],
    success: [200],
    async handle(ctx) {
      const user = userByEmail(ctx.input.user.email);
      const matches = await isPassword(ctx.input.user.password, user?.passwordHash);
      if (user && matches) return { user: await signIn(user) };
      ctx.response.headers.set("www-authenticate", "Token");
      throw WrongLogin();
    },
  },
});

export const currentUser = resource({
  ...withToken,
  isAuthorized: signedIn,
  GET: { handle: (ctx) => ({ user: ctx.principal }) },
  PUT: {
    input: UserChanges,
    errors: [Taken],
    success: [200],
    async handle({ principal, input }) {
      const { password, ...changes } = input.user;
      const secret = password === undefined ? {} : { passwordHash: await hashPassword(password) };
      return { user: { ...changeUser(principal.id, { ...changes, ...secret }), token: principal.token } };
    },
  },
});

export const profile = resource({
  params: ByUsername,
  isAuthorized: anyone,
  resourceExists: (ctx) => findProfile(ctx.params.username, ctx.principal),
  output: OneProfile,
  GET: { handle: (ctx) => ({ profile: ctx.entity }) },
});

export const follow = resource({
  parents: { profile },
  isAuthorized: signedIn,
  output: OneProfile,
  POST: { success: [200], handle: (ctx) => ({ profile: setFollowing(ctx.parents.profile, ctx.principal, true) }) },
  DELETE: { success: [200], handle: (ctx) => ({ profile: setFollowing(ctx.parents.profile, ctx.principal, false) }) },
});
