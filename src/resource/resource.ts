import type { Awaitable } from "../base/eventual.ts";
import { checkBlocks } from "./compile/block-checks.ts";
import type { AnyResource } from "./compile/blocks.ts";
import { checkDefinition } from "./compile/checks.ts";
import type { EntityContext, RawHeaders, RawParams, RawQuery } from "./context/context.ts";
import type {
  BlockFor,
  Data,
  ExtensionBlock,
  Fitting,
  Inherited,
  Kept,
  KeptAuth,
  KeptOwn,
  PagesFor,
  WatchedFor,
  WrittenOver,
} from "./define/block-types.ts";
import { RESOURCE, type Resource } from "./define/brand.ts";
import type { AnyDefinition, Definition } from "./define/definition.ts";
import type { Admission } from "./define/inference.ts";
import type { LineageOf } from "./define/lineage.ts";
import type { MergePatch } from "./define/merge-patch.ts";

/**
 * Makes a resource from entries, which say what the thing is, and a block for each method, which says what that
 * method does with it. The types of `ctx` are inferred, so write `isAuthorized` and `resourceExists` above the
 * callbacks that read their results. The result is a plain record too, so it can be spread into another.
 *
 * @example
 * const note = resource({
 *   resourceExists: (ctx) => notes.get(ctx.params.id),
 *   generateETag: (ctx) => ctx.entity.version,
 *   GET: { handle: (ctx) => ctx.entity },
 *   PUT: { input: Draft, handle: (ctx) => updated(notes.save(ctx.entity.id, ctx.input)) },
 * });
 */
export function resource<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Auth extends Awaitable<Admission> = object | true,
  Found = unknown,
  Input = unknown,
  Patch = unknown,
  Own = unknown,
  Earlier = unknown,
  OfGet = unknown,
  GetAuth extends Fitting<Auth> = Fitting<Auth>,
  GetHandle = unknown,
  OfQuery = unknown,
  QueryAuth extends Fitting<Auth> = Fitting<Auth>,
  QueryHandle = unknown,
  OfPost = unknown,
  PostAuth extends Fitting<Auth> = Fitting<Auth>,
  PostHandle = unknown,
  OfPut = unknown,
  PutAuth extends Fitting<Auth> = Fitting<Auth>,
  PutHandle = unknown,
  OfPatch = unknown,
  PatchAuth extends Fitting<Auth> = Fitting<Auth>,
  PatchHandle = unknown,
  OfDelete = unknown,
  DeleteAuth extends Fitting<Auth> = Fitting<Auth>,
  DeleteHandle = unknown,
  Tree = unknown,
>(
  definition: Definition<Params, Query, Headers, Auth, Found, Input, Patch, LineageOf<Tree, Earlier>> &
    Data<Own> &
    Data<Tree, "parents" | "params" | "isAuthorized" | "output"> &
    Partial<Resource<Earlier>> & {
      /** Reads the resource. It serves HEAD too. */
      GET?: BlockFor<
        "GET",
        OfGet,
        GetAuth,
        GetHandle,
        Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
      > &
        PagesFor<OfGet, Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>> &
        WatchedFor<OfGet, GetAuth, Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>>;
      /** Reads the resource with a request body (RFC 10008). */
      QUERY?: BlockFor<
        "QUERY",
        OfQuery,
        QueryAuth,
        QueryHandle,
        Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
      > &
        PagesFor<OfQuery, Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>>;
      /** Has the resource process a request. */
      POST?: BlockFor<
        "POST",
        OfPost,
        PostAuth,
        PostHandle,
        Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
      >;
      /** Replaces the resource. */
      PUT?: BlockFor<
        "PUT",
        OfPut,
        PutAuth,
        PutHandle,
        Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
      >;
      /** Changes part of the resource. It may be `mergePatch`. */
      PATCH?:
        | BlockFor<
            "PATCH",
            OfPatch,
            PatchAuth,
            PatchHandle,
            Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
          >
        | MergePatch<PatchHandle>;
      /** Deletes the resource. */
      DELETE?: BlockFor<
        "DELETE",
        OfDelete,
        DeleteAuth,
        DeleteHandle,
        Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>
      >;
      /** Blocks for other methods that Node knows, such as PURGE. They take POST's path through the graph. */
      extensionMethods?: Readonly<
        Record<string, NoInfer<ExtensionBlock<Inherited<Params, Query, Headers, Auth, Found, Own, Earlier, Tree>>>>
      >;
    },
): Resource<WrittenOver<Earlier, Own>> &
  Readonly<Definition<Params, Query, Headers, Auth, Found, Input, Patch, LineageOf<Tree, Earlier>>> &
  Kept<"GET", KeptOwn<OfGet>, KeptAuth<OfGet, GetAuth, Auth, LineageOf<Tree, Earlier>>, GetHandle> &
  Kept<"QUERY", KeptOwn<OfQuery>, KeptAuth<OfQuery, QueryAuth, Auth, LineageOf<Tree, Earlier>>, QueryHandle> &
  Kept<"POST", KeptOwn<OfPost>, KeptAuth<OfPost, PostAuth, Auth, LineageOf<Tree, Earlier>>, PostHandle> &
  Kept<"PUT", KeptOwn<OfPut>, KeptAuth<OfPut, PutAuth, Auth, LineageOf<Tree, Earlier>>, PutHandle> &
  Kept<"PATCH", KeptOwn<OfPatch>, KeptAuth<OfPatch, PatchAuth, Auth, LineageOf<Tree, Earlier>>, PatchHandle> &
  Kept<"DELETE", KeptOwn<OfDelete>, KeptAuth<OfDelete, DeleteAuth, Auth, LineageOf<Tree, Earlier>>, DeleteHandle> {
  checkDefinition(definition as AnyDefinition);
  checkBlocks(definition as AnyResource);
  return Object.freeze({ ...definition, [RESOURCE]: true }) as never;
}

type Body = ((ctx: EntityContext) => unknown) | string | number | boolean | object | null;

/**
 * A resource whose GET sends one media type. Give the body, or a function of `ctx` that returns it.
 *
 * @example createApp({ "/robots.txt": resourceWithBody("text/plain", "User-agent: *\nDisallow: /") });
 */
export function resourceWithBody(type: string, body: Body): Resource<object> & Readonly<Definition> {
  return resource({ contentTypesProvided: { [type]: body } });
}

/**
 * A resource whose GET sends an HTML page.
 *
 * @example createApp({ "/hello/:name": resourceWithHtml((ctx) => html`<h1>Hello, ${ctx.params.name}</h1>`) });
 */
export function resourceWithHtml(body: Body): Resource<object> & Readonly<Definition> {
  return resourceWithBody("text/html", body);
}
