import type { Transform } from "node:stream";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Cors } from "../http/cors.ts";
import type { etagFromBody, WeakETag } from "../http/etags.ts";
import type { Awaitable } from "../http/eventual.ts";
import type { Limits } from "../http/limits.ts";
import type { Method } from "../http/methods.ts";
import type { Problem } from "../http/problems.ts";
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
} from "./context.ts";
import type { Docs } from "./docs.ts";
import type { PostAction, PostPlan } from "./post-actions.ts";
import type { ProblemDescription } from "./problem-type.ts";

/** A constant, a function of `ctx`, or an async one. */
export type Entry<Ctx, Value> = Value | ((ctx: Ctx) => Awaitable<Value>);

/** Any value. Unlike `unknown`, it does not swallow the function that it is joined with. */
type Anything = string | number | bigint | boolean | object | null | undefined;

type None = false | null | undefined;

/** An entry whose answer may be anything, and goes by truthiness. */
type Question<Ctx> = ((ctx: Ctx) => unknown) | boolean;

/** An entry whose answer gives a later stage its type. */
type Source<Ctx, Result> = ((ctx: Ctx) => Result) | (Result & Anything);

/** `ctx.principal`, given what `isAuthorized` returns. */
export type PrincipalOf<Answer> = Exclude<Awaited<Answer>, None | string | void>;

/** `ctx.entity`, given what `resourceExists` returns. */
export type EntityOf<Answer> = Exclude<Awaited<Answer>, None | void>;

/** As a plain union, it would be just `undefined` for as long as TypeScript has not inferred the answer. */
type MaybeEntity<Answer> = Answer extends unknown ? EntityOf<Answer> | undefined : never;

type Renderers<Ctx> = Readonly<Record<string, ((ctx: Ctx) => unknown) | Anything>>;
type Acceptors<Ctx> = Readonly<Record<string, (ctx: Ctx) => unknown>>;

/** What `isAuthorized` may answer. */
export type Admission = object | boolean | string | null | undefined | void;

/**
 * A resource: answers to the questions that the graph asks, in the order that it asks them. Each entry is a constant,
 * a function of `ctx` or an async function, and runs only if the walk reaches it.
 *
 * The type parameters are inferred. `Auth` and `Found` are what `isAuthorized` and `resourceExists` return, so write
 * those two before the entries that read `ctx.principal` and `ctx.entity`.
 */
export interface Definition<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Auth = object | true,
  Found = unknown,
  Input = unknown,
  Patch = unknown,
> {
  /**
   * Whether the service can take requests. False: 503.
   * @defaultValue `true`
   */
  serviceAvailable?: Question<Context>;
  /**
   * Whether the URI is too long. True: 414.
   * @defaultValue whether it is over `limits.uri`
   */
  uriTooLong?: Question<Context>;
  /**
   * The methods that the resource serves. GET implies HEAD, and OPTIONS is always allowed. Any other: 405 with `Allow`.
   * @defaultValue `["GET"]`
   */
  allowedMethods?: Entry<Context, readonly (Method | (string & {}))[]>;
  /**
   * Whether the request is malformed. True: 400. The `params`, `query` and `headers` schemas are checked just before.
   * @defaultValue `false`
   */
  malformedRequest?: Question<CheckedContext<Params, Query, Headers>>;
  /**
   * Who the client is. An object or `true` admits it, and becomes `ctx.principal`. `false`, `null` or `undefined`: 401
   * with `Bearer`. A challenge such as `'Basic realm="x"'`: 401 with it. Anything else, such as a bare token: 500.
   * @defaultValue `true`
   */
  isAuthorized?: Source<CheckedContext<Params, Query, Headers>, Auth>;
  /**
   * Whether the client is barred. True: 403. It fails closed: anything but a boolean is 500.
   * @defaultValue `false`
   */
  forbidden?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, boolean>;
  /**
   * Whether the client has asked too often. True: 429. A positive number of seconds, or a Date: 429 with `Retry-After`.
   * @defaultValue `false`
   */
  rateLimited?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, true | number | Date | None>;
  /**
   * Whether the request's Content-… headers are all understood. False: 501.
   * @defaultValue `true`
   */
  validContentHeaders?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Whether the content's type is known. False: 415. A type that is not in the accepted table is 415 too.
   * @defaultValue `true`
   */
  knownContentType?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Whether the content's size is acceptable. False: 413. A Content-Length over the limit is 413 too.
   * @defaultValue `true`
   */
  validEntityLength?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Headers for OPTIONS, which ends here: 200 with these, `Allow` and `Accept-Patch`.
   * @defaultValue `{}`
   */
  options?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    Readonly<Record<string, string | number | readonly string[]>>
  >;
  /**
   * Media types and their renderers, the preferred one first. A key may list several types. No match: 406, but a write
   * falls back to the first. With none, GET is 204.
   * @defaultValue `{}`
   */
  contentTypesProvided?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    Renderers<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>>
  >;
  /**
   * Language tags, matched by prefix either way. The choice is `ctx.language` and `Content-Language`. No match: the
   * first, never 406.
   * @defaultValue none
   */
  languagesProvided?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, readonly string[]>;
  /**
   * Charsets for text: built-in names (utf-8, iso-8859-1, us-ascii, utf-16le), or names with their encoders. JSON stays
   * UTF-8. No match: 406.
   * @defaultValue none, so UTF-8
   */
  charsetsProvided?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    readonly string[] | Readonly<Record<string, (text: string) => Uint8Array>>
  >;
  /**
   * Content codings, the preferred one first: built-in names (br, gzip, deflate), or names with Transform factories.
   * No match: identity, or 406 if that is refused.
   * @defaultValue none
   */
  encodingsProvided?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    readonly string[] | Readonly<Record<string, () => Transform>>
  >;
  /**
   * Request headers to add to `Vary`, beside those that negotiation adds. No status.
   * @defaultValue `[]`
   */
  variances?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, readonly string[]>;
  /**
   * Finds the entity. `false`, `null` or `undefined`: it is missing, which is usually 404. Anything else, even `0` or
   * `""`, becomes `ctx.entity`.
   * @defaultValue `true`
   */
  resourceExists?: Source<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, Found>;
  /**
   * Whether the client is barred from this entity. True: 403. It fails closed: anything but a boolean is 500.
   * @defaultValue `false`
   */
  entityForbidden?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, boolean>;
  /**
   * Whether PUT may create a missing resource: 201. False: it is treated like any other method, so usually 404.
   * @defaultValue `true`, but `false` where `entityForbidden` is defined
   */
  allowMissingPut?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Whether the missing resource once existed. False: 404. True: the next two are asked, and then 410.
   * @defaultValue `false`
   */
  previouslyExisted?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Where the missing resource has moved for good. A URI: 301, or 308 for POST.
   * @defaultValue none
   */
  movedPermanently?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, string | URL | None>;
  /**
   * Where the missing resource is for now. A URI: 307.
   * @defaultValue none
   */
  movedTemporarily?: Entry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, string | URL | None>;
  /**
   * Whether POST to a missing resource goes on, in place of 404 or 410.
   * @defaultValue `false`
   */
  allowMissingPost?: Question<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>>;
  /**
   * Whether PUT, PATCH and DELETE must be conditional. True: 428 for one without If-Match, `If-None-Match: *` or an
   * If-Unmodified-Since that can be evaluated.
   * @defaultValue `false`
   */
  preconditionRequired?: Question<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>>>;
  /**
   * The entity's version, for `ETag`: 304 and 412. A string, number or bigint, `weakETag(version)`, a tag in quotes, or
   * `etagFromBody`. Defining it makes writes take turns.
   * @defaultValue none
   */
  generateETag?: Entry<
    EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>,
    string | number | bigint | WeakETag | typeof etagFromBody | None
  >;
  /**
   * When the entity last changed, for `Last-Modified`: 304 and 412. It is compared in whole seconds, and never sent
   * later than now. Defining it makes writes take turns.
   * @defaultValue none
   */
  lastModified?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, Date | None>;
  /**
   * Whether a PUT, POST or PATCH conflicts with the current state, given `ctx.input`. True: 409.
   * @defaultValue `false`
   */
  isConflict?: Question<
    InputContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>, Written<Input, Patch>>
  >;
  /**
   * What POST does: `postCreate(path)` (201), `postCreateRedir(path)` (303), `postProcess(fn)` (200 or 204, or its
   * reply) or `postProcessRedir(fn)` (303).
   * @defaultValue run the acceptor
   */
  postAction?: (
    ctx: InputContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>, Input>,
  ) => Awaitable<
    | PostAction<InputContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>, Input>>
    | PostPlan
    | undefined
  >;
  /**
   * Media types and their acceptors, for PUT and POST. Any other type: 415. An acceptor may return a reply, or `false`
   * for 422. Otherwise: 201 if it created, 200 if it set a body, else 204.
   * @defaultValue `{}`
   */
  contentTypesAccepted?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    Acceptors<InputContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>, Input>>
  >;
  /**
   * Media types and their acceptors, for PATCH. Any other type: 415 with `Accept-Patch`.
   * @defaultValue `{}`
   */
  patchTypesAccepted?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    Acceptors<InputContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>, Patch>>
  >;
  /**
   * Deletes the entity. `false`: 500. A reply, or anything else: done.
   * @defaultValue none
   */
  deleteResource?: Question<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>>;
  /**
   * Whether the deletion is finished. False: 202. True: 204, or 200 with a body.
   * @defaultValue `true`
   */
  deleteCompleted?: Question<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>>;
  /**
   * The date for `Expires`. Sent on 200, 206, 300 and 304, and never on errors.
   * @defaultValue none
   */
  expires?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, Date | None>;
  /**
   * The value of `Cache-Control`. Sent on 200, 206, 300 and 304, and never on errors.
   * @defaultValue none
   */
  cacheControl?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, string | None>;
  /**
   * Whether the body of a GET or HEAD is a list of choices. True: 300 with that body.
   * @defaultValue `false`
   */
  multipleChoices?: Question<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>>;
  /**
   * Runs once on every outcome, before the head is sent. It sees `ctx.response.status`, and may change headers. If it
   * throws: 500.
   * @defaultValue none
   */
  finishRequest?: (ctx: FinalContext) => unknown;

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
}

/** `ctx.input` where any of PUT, POST and PATCH may have brought it. */
type Written<Input, Patch> = unknown extends Patch ? Input : unknown extends Input ? Patch : Input | Patch;

/** A definition of any types at all, to read rather than to call. */
export type AnyDefinition = {
  readonly [Key in keyof Definition]?: Key extends "params" | "query" | "headers" | "input" | "patchInput"
    ? StandardSchemaV1
    : Key extends "output" | "postOutput" | "errors" | "docs" | "cors" | "limits" | "reuseBodies"
      ? Definition[Key]
      : unknown;
};
