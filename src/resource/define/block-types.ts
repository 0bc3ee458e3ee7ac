// How `resource` infers and checks method blocks. Three things are inferred from each: its schemas and switches (`Own`),
// what its `isAuthorized` answers, and its `handle`. Every other type is worked out from those, and from the resource's.

import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../../base/eventual.ts";
import type { KeepLiterals } from "../../base/types.ts";
import type { AuthorizedContext, CheckedContext, EntityContext, InputContext } from "../context/context.ts";
import type { Definition } from "./definition.ts";
import type { Docs } from "./docs.ts";
import type { ReadResult, Sendable, WriteResult } from "./handle-types.ts";
import type { AcceptorTable, EntityOf, Entry, MaybeEntity, PrincipalOf, Question, Refusal } from "./inference.ts";
import type { Added, AuthIn, Latest, LineageOf, ParamsIn, Parsed, Who, Written } from "./lineage.ts";
import type { MergePatch } from "./merge-patch.ts";
import type { PageFor, Pages, SortKey, Watched } from "./reading.ts";

type DataKey =
  | "parents"
  | "paging"
  | "live"
  | "params"
  | "query"
  | "headers"
  | "input"
  | "patchInput"
  | "output"
  | "postOutput"
  | "errors"
  | "success"
  | "allowedMethods"
  | "contentTypesProvided"
  | "allowMissingPut"
  | "allowMissingPost";

/**
 * Infers `Own` from those keys, in a branch that is never taken, so it checks nothing. That is done before any callback is
 * read, so their place in the record is free.
 */
export type Data<Own, Keys = DataKey> = [Own] extends [Own]
  ? unknown
  : { readonly [Key in keyof Own & Keys]: Own[Key] };

/** From a block that has nothing but inline callbacks, `Data` infers nothing. `Own` is then the union of its keys. */
type Keys<Own> = [Own] extends [Own] ? unknown : { readonly [_ in Own & string]?: unknown };

/** `Own` as a record. Of a union of keys only these two count, since any other would make the types stricter than released. */
type Seen<Own, Key = Own & ("isAuthorized" | "live")> = [Own] extends [never]
  ? never
  : [Own] extends [string]
    ? [Key] extends [never]
      ? unknown
      : { readonly [_ in Key & string]: unknown }
    : Own;

/** What was written now, over what was written in a resource that was spread. */
export type WrittenOver<Earlier, Own> = unknown extends Earlier
  ? Own
  : {
      [Key in DataKey as [Written<Own, Key, Written<Earlier, Key, never>>] extends [never] ? never : Key]: Written<
        Own,
        Key,
        Written<Earlier, Key, never>
      >;
    };

/**
 * What a block inherits from its resource. A callback's `ctx` settles every type parameter that it mentions, so it goes by
 * `Tree`, which is known from the start, where it can do without `Own`, which has callbacks still to be read.
 */
export interface Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree> {
  params: ParamsIn<Params, LineageOf<Tree, Earlier>>;
  query: Query;
  headers: Headers;
  auth: AuthIn<Auth, LineageOf<Tree, Earlier>>;
  /** `unknown` with no parents. */
  up: unknown extends LineageOf<Tree, Earlier> ? unknown : { adds: Added<LineageOf<Tree, Earlier>> };
  found: Found;
  own: WrittenOver<Earlier, Own>;
  output: Latest<Tree, Earlier, "output">;
}

type AnyInherited = Record<"params" | "query" | "headers" | "auth" | "up" | "found" | "own" | "output", unknown>;

/** What a block's `isAuthorized` may answer: the resource's callbacks see its principal too. */
export type Fitting<Auth> = Awaitable<Awaited<Auth> | Refusal>;

type SchemaOf<Method, Own, Resource extends AnyInherited, Key extends "input" | "output"> = Written<
  Own,
  Key,
  Key extends "output"
    ? Written<
        Resource["own"],
        Method extends "POST" ? "postOutput" : "output",
        Written<Resource["own"], "output", undefined>
      >
    : Method extends "POST" | "PUT"
      ? Written<Resource["own"], "input", undefined>
      : Method extends "PATCH"
        ? Written<Resource["own"], "patchInput", undefined>
        : undefined
>;

type EntityFor<Method, Own, Resource extends AnyInherited> = Method extends "PUT" | "POST"
  ? Written<Own, MissingKey<Method>, Written<Resource["own"], MissingKey<Method>, false>> extends false
    ? EntityOf<Resource["found"]>
    : MaybeEntity<Resource["found"]>
  : EntityOf<Resource["found"]>;

type MissingKey<Method> = Method extends "PUT" ? "allowMissingPut" : "allowMissingPost";

type QueryFor<Own, Resource extends AnyInherited> = Parsed<Written<Own, "query", undefined>, Resource["query"]>;
type HeadersFor<Own, Resource extends AnyInherited> = Parsed<Written<Own, "headers", undefined>, Resource["headers"]>;

type ResultFor<
  Method,
  Own,
  Handle,
  Resource extends AnyInherited,
  Output = SchemaOf<Method, Own, Resource, "output">,
> = Method extends "GET" | "QUERY"
  ? ReadResult<Handle, Own extends { readonly paging: object } ? Sendable<Output>[] : Sendable<Output>>
  : WriteResult<
      Handle,
      Sendable<Output>,
      EntityOf<Resource["found"]>,
      Written<Own, "success", number[]> extends readonly (infer Status)[] ? Status : number,
      [Output] extends [undefined] ? false : true
    >;

/** The keys that a block may not have, since they are the resource's, and those that it has in a form of its own. */
type NotInherited =
  | Exclude<DataKey, "contentTypesProvided" | "errors" | "allowMissingPut" | "allowMissingPost">
  | "resourceExists"
  | "generateETag"
  | "lastModified"
  | "cors"
  | "options"
  | "docs"
  | "isAuthorized"
  | "isConflict"
  | "contentTypesAccepted"
  | "patchTypesAccepted"
  | "deleteResource";

/** What one method does with a resource. Its entries replace the resource's, but `forbidden` and `entityForbidden` add up. */
export interface Block<Params, Query, Headers, Auth, Found, Entity, Input, Result, Up = unknown, Paged = unknown>
  extends Omit<Definition<Params, Query, Headers, Auth, Found, Input, Input, Up>, NotInherited> {
  /** Who the client is, for this method. The principal must fit the resource's, whose callbacks see it too. */
  isAuthorized?: ((ctx: CheckedContext<ParamsIn<Params, Up>, Query, Headers> & Added<Up>) => Auth) | Fixed<Auth>;
  /** A schema for this method's query, giving `ctx.query`. A failure: 400. */
  query?: StandardSchemaV1;
  /** A schema for this method's request headers, giving `ctx.headers`. A failure: 400. */
  headers?: StandardSchemaV1;
  /** A schema for this method's request body, giving `ctx.input`. A failure: 422. */
  input?: StandardSchemaV1;
  /** A schema that checks and strips all the data that this method sends. Default: the resource's. */
  output?: StandardSchemaV1;
  /** The media types of the response. Default: JSON, or for a write those of GET. */
  provides?: readonly string[];
  /** The media types of the request body. Default: JSON where there is an `input`, and otherwise nothing is decoded. */
  accepts?: readonly string[];
  /** The statuses that a write succeeds with. The compiler holds `handle` to them, and OpenAPI lists them. */
  success?: readonly (200 | 201 | 202 | 203 | 204 | 205 | 207 | 303)[];
  /**
   * Does the method's work. For GET and QUERY it returns the response's body. For a write it returns a reply such as
   * `created(…)`, or nothing for 204; where there is an `output`, plain data means `ok(data)`.
   */
  handle?: (
    // Were it `ctx`, a long type would print just as the user's function does, and an error would spell out every path.
    context: InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity, Input> & Added<Up> & Paged,
  ) => Result;
  /**
   * For GET: takes a WebSocket handshake, once the guards and `resourceExists` have passed. Hand its arguments to the
   * `handleUpgrade` of a `ws` server that has `noServer`. A plain GET runs `handle`, or is 426.
   */
  upgrade?: (
    ctx: EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity> & Added<Up>,
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
  ) => unknown;
  /** Whether the write conflicts with the current state. True: 409. */
  isConflict?: Question<InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity, Input> & Added<Up>>;
  /** The long form of `accepts` and `handle`, for POST and PUT. */
  contentTypesAccepted?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    AcceptorTable<InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity, Input> & Added<Up>>
  >;
  /** The long form of `accepts` and `handle`, for PATCH. */
  patchTypesAccepted?: Entry<
    AuthorizedContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>> & Added<Up>,
    AcceptorTable<InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity, Input> & Added<Up>>
  >;
  /** The long form of `handle`, for DELETE. */
  deleteResource?: Question<
    InputContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, Entity, Input> & Added<Up>
  >;
  /** A summary, a name and further statuses, for OpenAPI. */
  docs?: Docs["GET"];
}

/** Where `Handle` is inferred from, again in a branch that is never taken. */
type Callbacks<Handle> = [Handle] extends [Handle]
  ? unknown
  : {
      handle?: Handle;
      contentTypesProvided?: Handle;
      contentTypesAccepted?: Handle;
      patchTypesAccepted?: Handle;
      deleteResource?: Handle;
      postAction?: Handle;
    };

/** Where a constant `isAuthorized` is inferred from. In this form, a function is never taken for its own answer. */
type Constant<Auth> = [Auth] extends [Auth] ? unknown : { isAuthorized?: ((ctx: never) => Auth) | Auth };

/**
 * Named functions are checked before an inline `resourceExists` has been read. Until then, what they ask for stands in for
 * the entity.
 */
type Annotated<Found> = [Found] extends [Found]
  ? unknown
  : { [Key in EntityKey]?: (ctx: { entity: EntityOf<Found> }) => unknown };

type EntityKey =
  "handle" | "upgrade" | "entityForbidden" | "isConflict" | "deleteResource" | "cacheControl" | "expires";

type IsUnion<Each, All = Each> = Each extends unknown ? ([All] extends [Each] ? false : true) : never;

/**
 * A block with no guard gets all of the resource's principals, whatever its named functions ask for. So does one of only inline
 * callbacks, if those principals are of several kinds: released programs tell them apart there, and must still compile.
 */
type AuthFor<Own, Auth, Outer, Up> = "isAuthorized" extends keyof Own
  ? Auth
  : unknown extends Up
    ? object | true extends Outer
      ? Auth
      : "isAuthorized" extends keyof Seen<Own>
        ? true extends IsUnion<NonNullable<PrincipalOf<Outer>>>
          ? Outer
          : Auth
        : Outer
    : "isAuthorized" extends keyof Seen<Own>
      ? Auth
      : Outer;

/** Like `NoInfer`, but gone once the type is known, so that it is in no error message. */
type Fixed<Type> = [Type][[Type] extends [unknown] ? 0 : never];

type ItemFor<Own, Resource extends AnyInherited> = Sendable<Written<Own, "output", Resource["output"]>>;

export type PagesFor<Own, Resource extends AnyInherited> = Pages<
  Fixed<SortKey<ItemFor<Own, Resource>, Own>> | KeepLiterals<Own>
>;

export type WatchedFor<Own, Auth, Resource extends AnyInherited> = Watched<
  Fixed<
    EntityContext<
      ParamsIn<Resource["params"], Resource["up"]>,
      QueryFor<Own, Resource>,
      HeadersFor<Own, Resource>,
      Who<AuthFor<Own, Auth, Resource["auth"], Resource["up"]>, Resource["up"]>,
      EntityOf<Resource["found"]>
    > &
      Added<Resource["up"]>
  >
>;

/** A block as `resource` takes it. */
export type BlockFor<Method, Own, Auth, Handle, Resource extends AnyInherited> = Block<
  Fixed<Resource["params"]>,
  Fixed<QueryFor<Own, Resource>>,
  Fixed<HeadersFor<Own, Resource>>,
  AuthFor<Own, Auth, Fixed<Resource["auth"]>, Fixed<Resource["up"]>>,
  Fixed<Resource["found"]>,
  Fixed<EntityFor<Method, Own, Resource>>,
  Fixed<Parsed<SchemaOf<Method, Own, Resource, "input">, unknown>>,
  Fixed<ResultFor<Method, Own, Handle, Resource>> | KeepLiterals<Own>,
  Fixed<Resource["up"]>,
  Fixed<PageFor<ItemFor<Own, Resource>, Own>>
> &
  Data<Own, DataKey | "isAuthorized"> &
  Keys<Own> &
  Callbacks<Handle> &
  Constant<Auth> &
  Annotated<Resource["found"]>;

/** A child's block with no guard keeps the parents' principal, since its callbacks will ask for that after a spread. */
export type KeptAuth<Own, BlockAuth, Auth, Up> = unknown extends Up
  ? BlockAuth
  : "isAuthorized" extends keyof Seen<Own>
    ? BlockAuth
    : Fitting<AuthIn<Auth, Up>>;

/** The keys of an empty block are `never`. */
export type KeptOwn<Own> = [Own] extends [never] ? unknown : Seen<Own>;

/** A block as the resource keeps it: enough to spread it into another, and for the client to read. */
export type Kept<Method extends string, Own, Auth, Handle> = unknown extends Own & Handle
  ? unknown
  : {
      readonly [_ in Method]: Handle extends "mergePatch"
        ? MergePatch
        : { readonly [Key in keyof Own & DataKey]: unknown extends Own[Key] ? true : Own[Key] } & {
            readonly isAuthorized?: (ctx: unknown) => Auth;
          } & (Handle extends (ctx: never) => unknown ? { readonly handle: Handle } : { readonly provides?: never });
    };

export type ExtensionBlock<Resource extends AnyInherited> = Block<
  Resource["params"],
  Resource["query"],
  Resource["headers"],
  Fitting<Resource["auth"]>,
  Resource["found"],
  EntityOf<Resource["found"]>,
  unknown,
  unknown,
  Resource["up"]
>;
