import { isInstance } from "../base/errors.ts";
import { type Awaitable, after, attempt } from "../base/eventual.ts";
import { ADMITS_VISITORS, WITHOUT_REDIRECT } from "../base/marks.ts";
import { varyResponseBy } from "../http/caching.ts";
import { HttpProblem } from "../http/problems.ts";
import { isToken } from "../http/syntax.ts";
import { ANONYMOUS, readAdmission } from "../resource/compile/answers.ts";
import type { CheckedContext, Context } from "../resource/context/context.ts";
import type { Docs } from "../resource/define/docs.ts";
import type { Admission, Anonymous } from "../resource/define/inference.ts";
import { schemesIn } from "./guard-docs.ts";

function namesIn(docs: Docs | undefined, place: "header" | "query" | "cookie"): string[] {
  return [
    ...new Set(
      schemesIn(docs).flatMap((scheme) => (scheme.type === "apiKey" && scheme.in === place ? [scheme.name] : [])),
    ),
  ];
}

/**
 * Makes a guard let in clients that send no credentials, with `ctx.principal` `undefined`. Credentials are
 * `Authorization`, and each header or query key that the guard's `docs.security` names. Bad ones are still 401, and a
 * 403 stays 403. A client with a bad cookie is a visitor.
 *
 * @example resource({ isAuthorized: optionalAuth(signedIn), GET: { handle: (ctx) => notes.list(ctx.principal?.id) } });
 */
export function optionalAuth<Ctx extends Context = CheckedContext, Answer extends Awaitable<Admission> = Admission>(
  guard: (ctx: Ctx) => Answer,
  // As a bare function, TypeScript would infer it only after the callbacks that read `ctx.principal`.
): ((ctx: Ctx) => Awaitable<Awaited<Answer> | Anonymous>) & { docs?: Docs } {
  if (typeof guard !== "function") throw new TypeError("optionalAuth takes a guard: a function for isAuthorized.");
  const { docs, [WITHOUT_REDIRECT]: ask = guard } = guard as { docs?: Docs; [WITHOUT_REDIRECT]?: typeof guard };
  const headers = ["Authorization", ...namesIn(docs, "header").filter(isToken)];
  const queryKeys = namesIn(docs, "query");
  const variances = namesIn(docs, "cookie").length > 0 ? [...headers, "Cookie"] : headers;
  function optional(ctx: Ctx): unknown {
    const { request, response } = ctx;
    for (const name of variances) varyResponseBy(response, name);
    if (headers.some((name) => request.headers.has(name))) return ask(ctx);
    if (queryKeys.some((name) => new URLSearchParams(request.queryString).has(name))) return ask(ctx);
    function admitAnonymously(): unknown {
      response.headers.delete("www-authenticate");
      return ANONYMOUS;
    }
    return attempt(
      () => after(ask(ctx), (answer) => (typeof readAdmission(answer) === "string" ? admitAnonymously() : answer)),
      (error) => {
        if (isInstance(error, HttpProblem) && error.status === 401) return admitAnonymously();
        throw error;
      },
    );
  }
  return Object.assign(optional as (ctx: Ctx) => never, { docs, [ADMITS_VISITORS]: true });
}
