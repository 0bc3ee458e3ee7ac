import type { Transform } from "node:stream";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../../base/eventual.ts";
import type { Method } from "../../http/methods.ts";
import type {
  AuthorizedContext,
  CheckedContext,
  Context,
  EntityContext,
  FinalContext,
  InputContext,
  RawHeaders,
  RawParams,
  RawQuery,
} from "../context/context.ts";
import type { PostAction, PostPlan } from "../context/post-actions.ts";
import type {
  AcceptorTable,
  EntityOf,
  Entry,
  MaybeEntity,
  None,
  Question,
  RendererTable,
  TypedEntry,
  Version,
  Written,
} from "./inference.ts";
import type { Added, ParamsIn, Who } from "./lineage.ts";
import type { Settings } from "./settings.ts";

/**
 * A resource: answers to the questions that the graph asks, in the order that it asks them. Each entry is a constant,
 * a function of `ctx` or an async function, and runs only if the request gets that far.
 *
 * The type parameters are inferred. `Auth` and `Found` are what `isAuthorized` and `resourceExists` return, so write
 * those two before the entries that read `ctx.principal` and `ctx.entity`. `Up` is what `parents` adds.
 */
export interface Definition<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Auth = object | true,
  Found = unknown,
  Input = unknown,
  Patch = unknown,
  Up = unknown,
> extends Settings<Params, Query, Headers, Auth, Input, Patch, Up> {
  /**
   * Whether the service can take requests. If not, the response is 503.
   * @defaultValue `true`
   * @example serviceAvailable: () => database.isConnected
   */
  serviceAvailable?: Question<Context>;
  /**
   * Whether the client has made too many requests. It is like `rateLimited`, but is asked before anything else is
   * checked, so it counts bad tokens and bad requests too. In `defaults`, it also covers unknown paths. `true`, a
   * number of seconds or a Date gives 429.
   * @defaultValue `false`
   * @example throttled: rateLimit(limiter)
   */
  throttled?: Entry<Context, true | number | Date | None>;
  /**
   * Whether the path and query are too long. If so, the response is 414.
   * @defaultValue whether they are over `limits.uri`
   * @example uriTooLong: (ctx) => ctx.request.url.length > 2000
   */
  uriTooLong?: Question<Context>;
  /**
   * The methods that the resource serves, beside those that have a block. GET includes HEAD, and OPTIONS is always
   * allowed. Any other method gets 405, with an `Allow` header.
   * @defaultValue the methods that have a block, or with no blocks `["GET"]`
   * @example allowedMethods: ["GET", "PUT"]
   */
  allowedMethods?: Entry<Context, readonly (Method | (string & {}))[]>;
  /**
   * Whether the request is malformed, in a way that the `params`, `query` and `headers` schemas have not already
   * caught. If so, the response is 400.
   * @defaultValue `false`
   * @example malformedRequest: (ctx) => "before" in ctx.query && "after" in ctx.query
   */
  malformedRequest?: Question<CheckedContext<ParamsIn<Params, Up>, Query, Headers> & Added<Up>>;
  /**
   * Finds out who the client is. An object or `true` lets the request in, and becomes `ctx.principal`. `false`,
   * `null` or `undefined` gives 401 with `WWW-Authenticate: Bearer`. For another scheme, return `challenge(…)`, or a
   * string such as `'Basic realm="x"'`. Anything else, such as a bare token, is a mistake and gives 500.
   * @defaultValue `true`
   * @example isAuthorized: (ctx) => users.byToken(ctx.request.headers.get("authorization"))
   */
  isAuthorized?: TypedEntry<CheckedContext<ParamsIn<Params, Up>, Query, Headers> & Added<Up>, Auth>;
  /**
   * Whether this client may not use the resource. If so, the response is 403. It must return a boolean: anything else
   * gives 500, so that a forgotten `return` lets nobody in.
   * @defaultValue `false`
   * @example forbidden: (ctx) => !ctx.principal.isAdmin
   */
  forbidden?: Entry<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>, boolean>;
  /**
   * Whether this client, who is now known, has made too many requests. `true` gives 429. A positive number of
   * seconds, or a Date, gives 429 with `Retry-After`.
   * @defaultValue `false`
   * @example rateLimited: rateLimit(limiter, (ctx) => ctx.principal.id)
   */
  rateLimited?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    true | number | Date | None
  >;
  /**
   * Whether the resource understands all of the request's `Content-*` headers. If not, the response is 501.
   * @defaultValue `true`
   * @example validContentHeaders: (ctx) => !ctx.request.headers.has("content-md5")
   */
  validContentHeaders?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Whether the request's `Content-Type` is one that the resource knows. If not, the response is 415. You rarely need
   * it, because a type that the resource does not accept is 415 already.
   * @defaultValue `true`
   * @example knownContentType: (ctx) => !ctx.request.headers.get("content-type")?.includes("version=1")
   */
  knownContentType?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Whether the request body is small enough. If not, the response is 413. A `Content-Length` over the limits is 413
   * already.
   * @defaultValue `true`
   * @example validEntityLength: (ctx) => Number(ctx.request.headers.get("content-length")) <= ctx.principal.quota
   */
  validEntityLength?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * More headers for the response to OPTIONS, which is 200 and already has `Allow`, `Accept-Patch` and
   * `Accept-Query`.
   * @defaultValue `{}`
   * @example options: { link: '</docs>; rel="help"' }
   */
  options?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    Readonly<Record<string, string | number | readonly string[]>>
  >;
  /**
   * The long form of a GET block: each media type, with the function that returns the response body (its renderer).
   * Put the preferred type first. A key may list several types. If `Accept` matches none, GET gets 406, and a write
   * gets the first. With no types at all, GET is 204.
   * @defaultValue `{}`
   * @example contentTypesProvided: { "application/json": (ctx) => ctx.entity, "text/plain": (ctx) => ctx.entity.title }
   */
  contentTypesProvided?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    RendererTable<EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>>
  >;
  /**
   * The languages to choose from by `Accept-Language`, where `de` matches `de-AT` and the other way round. The choice
   * is `ctx.language`, and is sent as `Content-Language`. With no match it is the first, never 406.
   * @defaultValue none
   * @example languagesProvided: ["en", "de"]
   */
  languagesProvided?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    readonly string[]
  >;
  /**
   * The charsets for text: a list of built-in names (utf-8, iso-8859-1, us-ascii, utf-16le), or names with their
   * encoders. JSON stays UTF-8. If `Accept-Charset` matches none, the response is 406.
   * @defaultValue none, so UTF-8
   * @example charsetsProvided: ["utf-8", "iso-8859-1"]
   */
  charsetsProvided?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    readonly string[] | Readonly<Record<string, (text: string) => Uint8Array>>
  >;
  /**
   * Turns on compression. List built-in encodings (br, gzip, deflate), the preferred one first, or give names with
   * functions that make a Transform. If `Accept-Encoding` matches none, the body is not compressed, or the response
   * is 406 if the client refuses that.
   * @defaultValue none
   * @example encodingsProvided: ["br", "gzip"]
   */
  encodingsProvided?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    readonly string[] | Readonly<Record<string, () => Transform>>
  >;
  /**
   * Request headers that the response depends on, to add to `Vary`. Those that negotiation uses are added for you.
   * @defaultValue `[]`
   * @example variances: ["Cookie"]
   */
  variances?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    readonly string[]
  >;
  /**
   * Loads the thing that the URL names. `false`, `null` or `undefined` means that it is missing, which is usually
   * 404. Anything else, even `0` or `""`, becomes `ctx.entity`.
   * @defaultValue `true`
   * @example resourceExists: (ctx) => notes.get(ctx.params.id)
   */
  resourceExists?: TypedEntry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    Found
  >;
  /**
   * Whether this client may not use the entity that was loaded. If so, the response is 403. As with `forbidden`,
   * anything but a boolean gives 500.
   * @defaultValue `false`
   * @example entityForbidden: (ctx) => ctx.entity.owner !== ctx.principal.id
   */
  entityForbidden?: Entry<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
    boolean
  >;
  /**
   * Whether PUT may create a missing resource, with 201. If not, PUT is treated like any other method, which usually
   * means 404.
   * @defaultValue `false` in a block, or where there is an `entityForbidden`, and otherwise `true`
   * @example allowMissingPut: true
   */
  allowMissingPut?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Whether the missing resource once existed. If not, the response is 404. If so, `movedPermanently` and
   * `movedTemporarily` are asked, and otherwise it is 410.
   * @defaultValue `false`
   * @example previouslyExisted: (ctx) => notes.wasDeleted(ctx.params.id)
   */
  previouslyExisted?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Where the resource has moved for good: a URI gives 301, or 308 for POST. It is asked only when `resourceExists`
   * finds nothing and `previouslyExisted` is true, or for a PUT that would create. To redirect a whole route, use
   * `redirectTo`.
   * @defaultValue none
   * @example movedPermanently: (ctx) => notes.newUrlOf(ctx.params.id)
   */
  movedPermanently?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    string | URL | None
  >;
  /**
   * Where the resource is for now: a URI gives 307. It is asked only when `resourceExists` finds nothing and
   * `previouslyExisted` is true.
   * @defaultValue none
   * @example movedTemporarily: (ctx) => `/archive/${ctx.params.id}`
   */
  movedTemporarily?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    string | URL | None
  >;
  /**
   * Whether a POST to a missing resource goes ahead, instead of getting 404 or 410.
   * @defaultValue `false`
   * @example allowMissingPost: true
   */
  allowMissingPost?: Question<AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>>;
  /**
   * Whether PUT, PATCH and DELETE must say which version they expect. If so, one without `If-Match`, `If-None-Match:
   * *` or a usable `If-Unmodified-Since` gets 428.
   * @defaultValue `false`
   * @example preconditionRequired: true
   */
  preconditionRequired?: Question<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, MaybeEntity<Found>> & Added<Up>
  >;
  /**
   * The entity's version, which is sent as `ETag` and gives 304 and 412. Return a string, a number, a bigint,
   * `weakETag(version)`, an ETag in its quotes, or `etagFromBody`. With it, PUT, PATCH, DELETE and a conditional POST
   * take the write lock.
   * @defaultValue none
   * @example generateETag: (ctx) => ctx.entity.version
   */
  generateETag?: Entry<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
    Version
  >;
  /**
   * When the entity last changed, which is sent as `Last-Modified` and gives 304 and 412. It is compared in whole
   * seconds, and a time in the future is sent as now. Like `generateETag`, it turns on the write lock.
   * @defaultValue none
   * @example lastModified: (ctx) => ctx.entity.changedAt
   */
  lastModified?: Entry<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
    Date | None
  >;
  /**
   * Whether a write conflicts with what is stored, given `ctx.input`. If so, the response is 409. Two writes can both
   * find no conflict unless they share a lock, so give a `lockKey` to POSTs, and to writes of different entities.
   * @defaultValue `false`
   * @example isConflict: (ctx) => notes.hasTitle(ctx.input.title)
   */
  isConflict?: Question<
    InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, MaybeEntity<Found>, Written<Input, Patch>> &
      Added<Up>
  >;
  /**
   * What POST does, in the long form: `postCreate(path)` (201), `postCreateRedir(path)` (303), `postProcess(fn)`
   * (200, 204 or its reply) or `postProcessRedir(fn)` (303).
   * @defaultValue run the function in `contentTypesAccepted`
   * @example postAction: () => postCreate([crypto.randomUUID()])
   */
  postAction?: (
    ctx: InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, MaybeEntity<Found>, Input> & Added<Up>,
  ) => Awaitable<
    | PostAction<
        InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, MaybeEntity<Found>, Input> & Added<Up>
      >
    | PostPlan
    | undefined
  >;
  /**
   * The long form of PUT and POST blocks: each media type of request body, with the function that takes it (its
   * acceptor). Any other type gets 415. The function may return a reply, or `false` for 422. Otherwise the response
   * is 201 if it created something, 200 if it set a body, and else 204.
   * @defaultValue `{}`
   * @example contentTypesAccepted: { "application/json": (ctx) => updated(notes.save(ctx.params.id, ctx.input)) }
   */
  contentTypesAccepted?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    AcceptorTable<
      InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, MaybeEntity<Found>, Input> & Added<Up>
    >
  >;
  /**
   * The long form of a PATCH block, written as `contentTypesAccepted` is. Any other type gets 415, with
   * `Accept-Patch`.
   * @defaultValue `{}`
   * @example patchTypesAccepted: { "text/plain": (ctx) => updated({ ...ctx.entity, title: String(ctx.input) }) }
   */
  patchTypesAccepted?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    AcceptorTable<InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>, Patch> & Added<Up>>
  >;
  /**
   * The long form of a DELETE block: deletes the entity. `false` gives 500. A reply, or anything else, means that it
   * is done.
   * @defaultValue none
   * @example deleteResource: (ctx) => notes.delete(ctx.params.id)
   */
  deleteResource?: Question<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>
  >;
  /**
   * Whether the deletion has finished. If not, the response is 202. If so, it is 204, or 200 with a body.
   * @defaultValue `true`
   * @example deleteCompleted: false
   */
  deleteCompleted?: Question<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>
  >;
  /**
   * The date for the `Expires` header. It is sent with the entity and with 304, and never with an error.
   * @defaultValue none
   * @example expires: () => new Date(Date.now() + 60_000)
   */
  expires?: Entry<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
    Date | None
  >;
  /**
   * The value of the `Cache-Control` header. It is sent with the entity and with 304, and never with an error. In a
   * write's block, it is sent with that write's reply.
   * @defaultValue none
   * @example cacheControl: "private, max-age=60"
   */
  cacheControl?: Entry<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
    string | None
  >;
  /**
   * Whether the response to GET is a list of choices. If so, its status is 300.
   * @defaultValue `false`
   * @example multipleChoices: (ctx) => !("edition" in ctx.query)
   */
  multipleChoices?: Question<
    EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>
  >;
  /**
   * Runs once for every response, errors included, before its headers are sent. It can read `ctx.response.status`, and change
   * headers. If it throws, the response is 500. So it is if an `around` fails afterwards, which only `onResponse` sees.
   * @defaultValue none
   * @example finishRequest: (ctx) => ctx.response.headers.set("x-served-by", "notes")
   */
  finishRequest?: (ctx: FinalContext) => unknown;
}

/** A definition of any types at all, to read rather than to call. */
export type AnyDefinition = {
  readonly [Key in keyof Definition]?: Key extends "params" | "query" | "headers" | "input" | "patchInput"
    ? StandardSchemaV1
    : Key extends
          | "output"
          | "postOutput"
          | "errors"
          | "docs"
          | "cors"
          | "limits"
          | "reuseBodies"
          | "problemOutput"
          | "sameOrigin"
          | "parents"
      ? Definition[Key]
      : unknown;
};
