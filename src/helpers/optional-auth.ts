import { isInstance } from "../base/errors.ts";
import { type Awaitable, after, attempt } from "../base/eventual.ts";
import { ADMITS_VISITORS, WITHOUT_REDIRECT } from "../base/marks.ts";
import { varyResponseBy } from "../http/caching.ts";
import { HttpProblem } from "../http/problems.ts";
import { ANONYMOUS, readAdmission } from "../resource/compile/answers.ts";
import type { CheckedContext, Context } from "../resource/context/context.ts";
import type { Docs } from "../resource/define/docs.ts";
import type { Admission, Anonymous } from "../resource/define/inference.ts";

/**
 * Makes a guard let in clients that send no `Authorization`, with `ctx.principal` `undefined`. A bad token is still
 * 401, and a 403 stays 403.
 *
 * @example resource({ isAuthorized: optionalAuth(signedIn), GET: { handle: (ctx) => notes.list(ctx.principal?.id) } });
 */
export function optionalAuth<Ctx extends Context = CheckedContext, Answer extends Awaitable<Admission> = Admission>(
  guard: (ctx: Ctx) => Answer,
  // As a bare function, TypeScript would infer it only after the callbacks that read `ctx.principal`.
): ((ctx: Ctx) => Awaitable<Awaited<Answer> | Anonymous>) & { docs?: Docs } {
  if (typeof guard !== "function") throw new TypeError("optionalAuth takes a guard: a function for isAuthorized.");
  const { docs, [WITHOUT_REDIRECT]: ask = guard } = guard as { docs?: Docs; [WITHOUT_REDIRECT]?: typeof guard };
  function optional(ctx: Ctx): unknown {
    const { request, response } = ctx;
    varyResponseBy(response, "Authorization");
    if (request.headers.has("authorization")) return ask(ctx);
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
