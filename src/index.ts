import "./internal.ts";

export { type App, createApp, type Explanation } from "./app/app.ts";
export type { Around } from "./app/around.ts";
export type { AppDescription, OperationDescription, RouteDescription } from "./app/describe.ts";
export type { Handler } from "./app/node/host.ts";
export type { RunningApp } from "./app/node/listen.ts";
export type { AppOptions } from "./app/options.ts";
export type { Routes } from "./app/routes.ts";
export { withDefaults } from "./app/routes.ts";
export type { Page } from "./base/paging.ts";
export type { Codec } from "./content/formats/codecs.ts";
export { type FileBody, file } from "./content/response/file.ts";
export { event, type ServerEvent } from "./content/response/items.ts";
export { type MultipartBody, multipart, type Part } from "./content/response/multipart.ts";
export type { DecisionDescription } from "./graph/engine/survey.ts";
export type { Trace } from "./graph/engine/trace.ts";
export type { TraceStep } from "./graph/walk/walk.ts";
export { anyAuth } from "./helpers/any-auth.ts";
export { optionalAuth } from "./helpers/optional-auth.ts";
export { pageOf } from "./helpers/page-of.ts";
export { rateLimit } from "./helpers/rate-limit.ts";
export { redirectTo } from "./helpers/redirect.ts";
export type { StaticFilesOptions } from "./helpers/static-files.ts";
export { type StaticFile, staticFiles } from "./helpers/static-files.ts";
export { type Challenge, challenge } from "./http/challenges.ts";
export { formatHttpDate, parseHttpDate } from "./http/dates.ts";
export { etagFromBody, type WeakETag, weakETag } from "./http/etags.ts";
export type { ReadonlyHeaders, ResponseHeaders } from "./http/headers.ts";
export { type Html, html } from "./http/html.ts";
export type { Limits } from "./http/limits.ts";
export type { Problem } from "./http/problems.ts";
export type {
  AuthorizedContext,
  CheckedContext,
  Context,
  EntityContext,
  FinalContext,
  HttpRequest,
  HttpResponse,
  InputContext,
  State,
} from "./resource/context/context.ts";
export type { Database } from "./resource/context/database.ts";
export { halt, werror, werrorWith } from "./resource/context/halt.ts";
export type { IdempotencyRecord, IdempotencyStore } from "./resource/context/idempotency-store.ts";
export type { Logger } from "./resource/context/logger.ts";
export {
  type PostAction,
  postCreate,
  postCreateRedir,
  postProcess,
  postProcessRedir,
} from "./resource/context/post-actions.ts";
export { type ProblemError, type ProblemType, problemType } from "./resource/context/problem-type.ts";
export { accepted, created, ok, type Reply, seeOther, updated } from "./resource/context/replies.ts";
export type { Resource } from "./resource/define/brand.ts";
export type { Definition } from "./resource/define/definition.ts";
export type { Docs } from "./resource/define/docs.ts";
export { mergePatch } from "./resource/define/merge-patch.ts";
export { resource, resourceWithBody, resourceWithHtml } from "./resource/resource.ts";
