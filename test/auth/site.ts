import { ok, resource } from "pointsman";
import { PASSWORD, serveWithAdmin } from "./support.ts";

export const PAGE = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };
export const ELSEWHERE = { "sec-fetch-site": "same-site", origin: "https://other.example.com" };

export function cookieIn({ headers }) {
  return headers["set-cookie"]?.[0].split(";")[0];
}

/** As `serveWithAdmin`, with sessions on. POST `/do/signIn` and the like answer with what that action returned. */
export async function serveSite(place, { routes = () => ({}), session, ...options } = {}) {
  const site = await serveWithAdmin(place, {
    session: { signInPage: "/sign-in", ...session },
    ...options,
    routes: (auth) => ({
      "/do/:action": resource({
        POST: {
          accepts: ["application/json"],
          handle: async (ctx) => ok(await auth[ctx.params.action](ctx, ctx.input)),
        },
      }),
      ...routes(auth),
    }),
  });

  const act = async (name, input, more) => (await site.call(`POST /do/${name}`, input, more)).json;

  /** Signs in as a browser does. Its `call` and `act` send the cookie. */
  async function browser(login = "admin", first = {}) {
    const cookie = cookieIn(await site.call("POST /do/signIn", { login, password: PASSWORD }, first));
    const withCookie = (more) => ({ ...more, headers: { cookie, ...more?.headers } });
    return {
      cookie,
      call: (line, json, more) => site.call(line, json, withCookie(more)),
      act: (name, input, more) => act(name, input, withCookie(more)),
    };
  }

  return { ...site, act, browser };
}
