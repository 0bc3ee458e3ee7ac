import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../../base/eventual.ts";
import type { Cors } from "../../http/cors.ts";
import type { Limits } from "../../http/limits.ts";
import type { Problem } from "../../http/problems.ts";
import type { AuthorizedContext, Context, FinalContext } from "../context/context.ts";
import type { ProblemDescription } from "../context/problem-type.ts";
import type { Resource } from "./brand.ts";
import type { Docs } from "./docs.ts";
import type { IdempotencyOptions } from "./idempotency.ts";
import type { None } from "./inference.ts";
import type { Added, ParamsIn, Who } from "./lineage.ts";

/** The keys of a definition that are not questions. */
export interface Settings<Params, Query, Headers, Auth, Input, Patch, Up> {
  /**
   * The resources that this one is under, by name. A request must first pass each one's guards and find its entity, as a
   * GET of it would. Their entities are `ctx.parents`, and `ctx.params` and `ctx.principal` have what they found.
   * @defaultValue none
   * @example parents: { folder }
   */
  parents?: Readonly<Record<string, Resource>>;
  /**
   * A schema for the route's parameters, whose result is `ctx.params`. Their text is first converted to the types
   * that it asks for. A mismatch gives 400.
   * @defaultValue none, so raw strings
   * @example params: z.object({ id: z.number().int() })
   */
  params?: StandardSchemaV1<unknown, Params>;
  /**
   * A schema for the query string, whose result is `ctx.query`. Text is converted first, and a mismatch gives 400. On
   * the resource it applies to every method, and in a block to that method alone.
   * @defaultValue none, so raw strings, and a list for a repeated key
   * @example query: z.object({ size: z.number().int().max(100).default(20) })
   */
  query?: StandardSchemaV1<unknown, Query>;
  /**
   * A schema for the request's headers, whose result is `ctx.headers`. Text is converted first, and a mismatch gives
   * 400.
   * @defaultValue none, so raw strings by lower-case name
   * @example headers: z.object({ "x-tenant": z.string() })
   */
  headers?: StandardSchemaV1<unknown, Headers>;
  /**
   * A schema for the request body, whose result is `ctx.input`. A mismatch gives 422. On the resource it is for PUT
   * and POST, and in a block for that method.
   * @defaultValue none, so the request body as it was decoded
   * @example input: z.object({ title: z.string().min(1) })
   */
  input?: StandardSchemaV1<unknown, Input>;
  /**
   * The long form's schema for the request body of PATCH, whose result is `ctx.input`. A mismatch gives 422.
   * @defaultValue none, so the request body as it was decoded
   * @example patchInput: Draft.partial()
   */
  patchInput?: StandardSchemaV1<unknown, Patch>;
  /**
   * A schema that checks the data in a response, and removes the keys that it does not declare. A mismatch gives 500.
   * It covers all that a block sends. In the long form, it covers what renderers return, and the `ok` and `created`
   * bodies of PUT and PATCH.
   * @defaultValue none
   * @example output: z.object({ id: z.number(), title: z.string() })
   */
  output?: StandardSchemaV1;
  /**
   * The long form's schema for the bodies that POST replies with. It works as `output` does.
   * @defaultValue `output` on a resource that does not allow GET, and otherwise none
   * @example postOutput: z.object({ id: z.number() })
   */
  postOutput?: StandardSchemaV1;
  /**
   * The problem types that the callbacks throw, so that OpenAPI and the client know them.
   * @defaultValue `[]`
   * @example errors: [OutOfStock]
   */
  errors?: readonly ProblemDescription[];
  /**
   * Summaries, operation names and more statuses, for OpenAPI.
   * @defaultValue none
   * @example docs: { tags: ["notes"], GET: { summary: "Read a note" } }
   */
  docs?: Docs;
  /**
   * Which pages on other origins may call the resource. A preflight request gets 204, before authentication.
   * @defaultValue none
   * @example cors: { origins: ["https://app.example"], credentials: true }
   */
  cors?: Cors<Context>;
  /**
   * Whether to refuse, with 403, a write that a browser sends from another origin, unless `cors` names that origin.
   * This stops cross-site request forgery.
   * @defaultValue only for a WebSocket handshake, and for a form that the resource does not take
   * @example sameOrigin: true
   */
  sameOrigin?: boolean;
  /**
   * Makes a write safe to send again under an `Idempotency-Key`: the first response is replayed. A key whose first
   * request is still running gets 409, the same key with another request body 422, and a required key that is missing
   * 400.
   * @defaultValue `false`
   * @example idempotency: { required: true }
   */
  idempotency?:
    | boolean
    | IdempotencyOptions<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Limits for this resource, in place of the app's.
   * @defaultValue the app's
   * @example limits: { upload: 20 * 2 ** 20 }
   */
  limits?: Partial<Limits>;
  /**
   * Names the lock that a write takes, so that writes with the same key run one at a time. Keys are shared by the
   * whole app, and a function locks every write that it gives a key for. `false` takes no lock. A write that waits
   * too long gets 503.
   * @defaultValue the route and its parsed params, on a resource with `generateETag` or `lastModified`
   * @example lockKey: (ctx) => `notes of ${ctx.principal.id}`
   */
  lockKey?:
    | false
    | ((
        ctx: AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
      ) => Awaitable<string | number | bigint | false>);
  /**
   * Wraps every write in a database transaction, from `resourceExists` on, inside its lock. `run()` rejects if the
   * write ends in an error status. The response waits for the commit, and a failed commit gives 500. With the app's
   * `database`, it runs inside that one's transaction, and `false` opts out of that.
   * @defaultValue none
   * @example transaction: (_ctx, run) => database.transaction(run)
   */
  transaction?:
    | false
    | ((
        ctx: AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
        run: () => Promise<void>,
      ) => unknown);
  /**
   * Keeps rendered and compressed response bodies in memory, separately for each host and user. Turn it on only if
   * you can promise that the body depends on nothing but the URL, the negotiated variant, the `variances` and the
   * strong ETag. Guards and all other callbacks still run.
   * @defaultValue `false`
   * @example reuseBodies: true
   */
  reuseBodies?: boolean;
  /**
   * Says that the resource or the method is going away, in the `Deprecation`, `Sunset` and `Link` headers of every
   * response, and in OpenAPI.
   * @defaultValue none
   * @example deprecated: { since: new Date("2030-01-01"), sunset: new Date("2031-01-01"), successor: "/v2/notes" }
   */
  deprecated?: false | { readonly since: Date; readonly sunset?: Date; readonly successor?: string | URL };
  /**
   * Turns an unexpected exception from any callback, or from the commit, into a problem. Return or throw one, or return
   * `undefined` to pass. Those of the block, the resource, its groups and the app's `defaults` are asked in that order.
   * @defaultValue none, so 500
   * @example mapError: (error) => (error instanceof RangeError ? werrorWith(409, "There is no room.") : undefined)
   */
  mapError?: (error: unknown, ctx: FinalContext) => Awaitable<Error | None | void>;
  /**
   * Makes the body of an error response. Return data, a string or `html`, or `undefined` for the usual body.
   * @defaultValue RFC 9457, as JSON, XML or HTML
   * @example renderProblem: (problem) => ({ error: problem.detail ?? problem.title })
   */
  renderProblem?: (problem: Problem, ctx: FinalContext) => unknown;
  /**
   * The schema and the media type of what `renderProblem` makes, so that OpenAPI shows the errors' real shape.
   * @defaultValue none
   * @example problemOutput: { schema: z.object({ error: z.string() }), type: "application/json" }
   */
  problemOutput?: { readonly schema: StandardSchemaV1; readonly type?: string };
}
