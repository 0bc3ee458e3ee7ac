import type { Transform } from "node:stream";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../base/eventual.ts";
import type { etagFromBody, WeakETag } from "../http/etags.ts";
import type { Method } from "../http/methods.ts";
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
import type {
  AcceptorTable,
  EntityOf,
  Entry,
  MaybeEntity,
  None,
  PrincipalOf,
  Question,
  RendererTable,
  TypedEntry,
  Written,
} from "./inference.ts";
import type { PostAction, PostPlan } from "./post-actions.ts";
import type { Settings } from "./settings.ts";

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
> extends Settings<Params, Query, Headers, Auth, Input, Patch> {
  /**
   * Whether the service can take requests. False: 503.
   * @defaultValue `true`
   */
  serviceAvailable?: Question<Context>;
  /**
   * Whether the client has asked too often, as `rateLimited` is, but before anything else is checked: it counts bad tokens
   * and bad requests too. In `defaults`, it also covers unknown paths. True, a number of seconds or a Date: 429.
   * @defaultValue `false`
   */
  throttled?: Entry<Context, true | number | Date | None>;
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
  isAuthorized?: TypedEntry<CheckedContext<Params, Query, Headers>, Auth>;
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
    RendererTable<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>>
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
  resourceExists?: TypedEntry<AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>, Found>;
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
   * `etagFromBody`. Defining it makes PUT, PATCH, DELETE and conditional POST take turns.
   * @defaultValue none
   */
  generateETag?: Entry<
    EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>,
    string | number | bigint | WeakETag | typeof etagFromBody | None
  >;
  /**
   * When the entity last changed, for `Last-Modified`: 304 and 412. It is compared in whole seconds, and never sent
   * later than now. Like `generateETag`, it makes writes take turns.
   * @defaultValue none
   */
  lastModified?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, Date | None>;
  /**
   * Whether a PUT, POST or PATCH conflicts with the current state, given `ctx.input`. True: 409. Two writes can both
   * find no conflict unless they share a lock, so give a `lockKey` to POSTs, and to writes of different entities.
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
    AcceptorTable<InputContext<Params, Query, Headers, PrincipalOf<Auth>, MaybeEntity<Found>, Input>>
  >;
  /**
   * Media types and their acceptors, for PATCH. Any other type: 415 with `Accept-Patch`.
   * @defaultValue `{}`
   */
  patchTypesAccepted?: Entry<
    AuthorizedContext<Params, Query, Headers, PrincipalOf<Auth>>,
    AcceptorTable<InputContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>, Patch>>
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
   * The date for `Expires`. Sent on successes and on 304, and never on errors.
   * @defaultValue none
   */
  expires?: Entry<EntityContext<Params, Query, Headers, PrincipalOf<Auth>, EntityOf<Found>>, Date | None>;
  /**
   * The value of `Cache-Control`. Sent on successes and on 304, and never on errors.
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
      ? Definition[Key]
      : unknown;
};
