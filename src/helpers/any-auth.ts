import { isInstance, naming } from "../base/errors.ts";
import { type Awaitable, after, attempt, type Eventual } from "../base/eventual.ts";
import { ADMITS_VISITORS, ADMITTED_BY, WITHOUT_REDIRECT } from "../base/marks.ts";
import { challenge } from "../http/challenges.ts";
import { HttpProblem } from "../http/problems.ts";
import { readAdmission } from "../resource/compile/answers.ts";
import type { CheckedContext, Context, HttpResponse } from "../resource/context/context.ts";
import type { Docs } from "../resource/define/docs.ts";
import type { Admission } from "../resource/define/inference.ts";
import { docsOfAny, type Marked } from "./guard-docs.ts";

type Guard = ((ctx: Context) => unknown) & Marked;

/** How one guard refused. What it put in the response is kept here, since another guard may yet admit the client. */
interface Refused {
  status: number;
  problem: HttpProblem | undefined;
  challenge: string;
  location: string | undefined;
  body: unknown;
}

/** Any other status is no verdict on the client, and ends the request at once. */
function isRefusal(error: unknown): error is HttpProblem {
  return isInstance(error, HttpProblem) && error.status >= 300 && error.status < 500;
}

function takeBack(response: HttpResponse, how: string | HttpProblem): Refused {
  const { headers, body } = response;
  const problem = typeof how === "string" ? undefined : how;
  const named = typeof how === "string" ? how !== "Bearer" && how : how.headers?.["www-authenticate"];
  const challenge = named || (headers.get("www-authenticate") ?? "Bearer");
  const location = headers.get("location");
  headers.delete("www-authenticate");
  headers.delete("location");
  response.body = undefined;
  return { status: problem?.status ?? 401, problem, challenge, location, body };
}

function raise(response: HttpResponse, { problem, challenge, location, body }: Refused): never {
  if (location !== undefined) response.headers.set("location", location);
  if (challenge !== "Bearer") response.headers.set("www-authenticate", challenge);
  response.body = body;
  throw problem;
}

function refuse(response: HttpResponse, all: readonly Refused[]): unknown {
  const chosen =
    all.find(({ status }) => status === 403) ??
    all.find(({ status }) => status < 400) ??
    all.find(({ status }) => status !== 401);
  if (chosen !== undefined) raise(response, chosen);
  const header = [...new Set(all.map((each) => each.challenge))].join(", ");
  // A problem says more than a bare 401, but a challenge of its own would replace the others.
  const explained = all.find(({ problem }) => problem && problem.headers?.["www-authenticate"] === undefined);
  if (explained !== undefined) raise(response, { ...explained, challenge: header });
  return { ...challenge("Bearer"), header };
}

function firstOf(guards: readonly Guard[]): (ctx: Context) => unknown {
  function askNext(ctx: Context, refusals: Refused[]): Eventual<unknown> {
    const response: HttpResponse & { [ADMITTED_BY]?: string } = ctx.response;
    const guard = guards[refusals.length];
    if (guard === undefined) return refuse(response, refusals);
    const answered = attempt<{ answer?: unknown; problem?: HttpProblem }>(
      () => after(guard(ctx), (answer) => ({ answer })),
      (error) => {
        if (isRefusal(error)) return { problem: error };
        throw error;
      },
    );
    return after(answered, ({ answer, problem }) => {
      const verdict = naming("anyAuth", readAdmission, answer);
      if (typeof verdict === "string") return askNext(ctx, [...refusals, takeBack(response, problem ?? verdict)]);
      response[ADMITTED_BY] = `${response[ADMITTED_BY] ?? ""}/${refusals.length}`;
      return answer;
    });
  }
  return (ctx) => askNext(ctx, []);
}

/**
 * Makes one guard of several. They are asked in order, and the first that admits the client gives `ctx.principal`. If
 * none does, the response is the 403 of any, or else the redirect of any, or else 401 with every challenge. An
 * exception or a 5xx ends the request at once.
 *
 * @example resource({ isAuthorized: anyAuth(signedIn, auth.require()), GET: { handle: (ctx) => ctx.principal.id } });
 */
export function anyAuth<
  Ctx extends Context = CheckedContext,
  Guards extends readonly ((ctx: never) => Awaitable<Admission>)[] = ((ctx: Ctx) => Awaitable<Admission>)[],
>(
  ...guards: Guards & readonly ((ctx: Ctx) => unknown)[]
): ((ctx: Ctx) => Awaitable<Awaited<ReturnType<Guards[number]>>>) & { docs?: Docs } {
  if (guards.length === 0 || guards.some((guard) => typeof guard !== "function")) {
    throw new TypeError("anyAuth takes guards, as in anyAuth(byToken, byKey). Each is a function for isAuthorized.");
  }
  const all = guards as readonly unknown[] as readonly Guard[];
  const quietDocs = docsOfAny(all.map(({ docs }) => docs?.[WITHOUT_REDIRECT] ?? docs));
  return Object.assign(firstOf(all) as (ctx: Context) => never, {
    docs: { ...docsOfAny(all.map(({ docs }) => docs)), [WITHOUT_REDIRECT]: quietDocs },
    [WITHOUT_REDIRECT]: firstOf(all.map((guard) => (guard[WITHOUT_REDIRECT] as Guard | undefined) ?? guard)),
    ...(all.some((guard) => ADMITS_VISITORS in guard) && { [ADMITS_VISITORS]: true }),
  });
}
