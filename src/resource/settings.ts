import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../base/eventual.ts";
import type { Cors } from "../http/cors.ts";
import type { Limits } from "../http/limits.ts";
import type { Problem } from "../http/problems.ts";
import type { AuthorizedContext, Context, FinalContext } from "./context.ts";
import type { Docs } from "./docs.ts";
import type { IdempotencyOptions } from "./idempotency.ts";
import type { PrincipalOf } from "./inference.ts";
import type { ProblemDescription } from "./problem-type.ts";

/** The keys of a definition that are not questions. */
export interface Settings<Params, Query, Headers, Auth, Input, Patch> {
  /**
   * A schema for the route's parameters, giving `ctx.params`. Text is coerced first. A failure: 400.
   * @defaultValue none, so raw strings
   */
  params?: StandardSchemaV1<unknown, Params>;
  /**
   * A schema for the query, giving `ctx.query`. Text is coerced first. A failure: 400.
   * @defaultValue none, so raw strings, and a list for a repeated key
   */
  query?: StandardSchemaV1<unknown, Query>;
  /**
   * A schema for the request's headers, giving `ctx.headers`. Text is coerced first. A failure: 400.
   * @defaultValue none, so raw strings by lower-case name
   */
  headers?: StandardSchemaV1<unknown, Headers>;
  /**
   * A schema for the content of PUT and POST, giving `ctx.input`. A failure: 422.
   * @defaultValue none, so the content as it was decoded
   */
  input?: StandardSchemaV1<unknown, Input>;
  /**
   * A schema for the content of PATCH, giving `ctx.input`. A failure: 422.
   * @defaultValue none, so the content as it was decoded
   */
  patchInput?: StandardSchemaV1<unknown, Patch>;
  /**
   * A schema that checks and strips the values that renderers return, and `ok` and `created` bodies of PUT and PATCH.
   * A mismatch: 500.
   * @defaultValue none
   */
  output?: StandardSchemaV1;
  /**
   * A schema that checks and strips the bodies that POST replies with. A mismatch: 500.
   * @defaultValue `output` on a resource that does not allow GET, and otherwise none
   */
  postOutput?: StandardSchemaV1;
  /**
   * The types from `problemType` that the callbacks throw, for OpenAPI.
   * @defaultValue `[]`
   */
  errors?: readonly ProblemDescription[];
  /**
   * Summaries, names and further statuses, for OpenAPI.
   * @defaultValue none
   */
  docs?: Docs;
  /**
   * Which pages on other origins may call the resource. A preflight is 204, before authentication.
   * @defaultValue none
   */
  cors?: Cors<Context>;
  /**
   * Whether to refuse a write that a browser sends from another origin, unless `cors` names that origin: 403.
   * @defaultValue only for a WebSocket handshake, and for a form that the resource does not take
   */
  sameOrigin?: boolean;
  /**
   * Makes a write safe to send again under an `Idempotency-Key`: the first response is replayed. A key that is in flight:
   * 409. The same key with another request body: 422. A key that is required and missing: 400.
   * @defaultValue `false`
   */
  idempotency?: boolean | IdempotencyOptions<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Limits in place of the app's.
   * @defaultValue the app's
   */
  limits?: Partial<Limits>;
  /**
   * Which writes take turns. Keys are app-wide, so routes can share one, and a function locks every write that it gives
   * a key for. `false`: no lock. Too long a wait or queue: 503.
   * @defaultValue the route and its parsed params, on a resource with a validator
   */
  lockKey?:
    | false
    | ((
        ctx: AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
      ) => Awaitable<string | number | bigint | false>);
  /**
   * Wraps every write, from `resourceExists` on, inside its lock. `run()` rejects if the write ends in an error status,
   * and the response waits for the commit. A failed commit: 500.
   * @defaultValue none
   */
  transaction?: (
    ctx: AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    run: () => Promise<void>,
  ) => unknown;
  /**
   * Your word that the body depends only on the URL, the variant, the `variances` and the strong tag. Rendered and
   * compressed bodies are then kept, apart for each host and user. Every decision still runs.
   * @defaultValue `false`
   */
  reuseBodies?: boolean;
  /**
   * Makes the body of an error response: anything that a renderer may return, or `undefined` for the usual one.
   * @defaultValue RFC 9457, as JSON, XML or HTML
   */
  renderProblem?: (problem: Problem, ctx: FinalContext) => unknown;
  /**
   * The schema and the media type of what `renderProblem` makes, so that OpenAPI shows the errors' real shape.
   * @defaultValue none
   */
  problemOutput?: { readonly schema: StandardSchemaV1; readonly type?: string };
}
