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
export { optionalAuth } from "./helpers/optional-auth.ts";
export { rateLimit } from "./helpers/rate-limit.ts";
export { type Challenge, challenge } from "./http/challenges.ts";
export { formatHttpDate, parseHttpDate } from "./http/dates.ts";
export { etagFromBody, type WeakETag, weakETag } from "./http/etags.ts";
export type { ReadonlyHeaders, ResponseHeaders } from "./http/headers.ts";
export { type Html, html } from "./http/html.ts";
export type { Limits } from "./http/limits.ts";
export type { Problem } from "./http/problems.ts";
export { mergePatch } from "./resource/blocks.ts";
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
} from "./resource/context.ts";
export type { Database } from "./resource/database.ts";
export type { Definition } from "./resource/definition.ts";
export type { Docs } from "./resource/docs.ts";
export { halt, werror, werrorWith } from "./resource/halt.ts";
export type { IdempotencyRecord, IdempotencyStore } from "./resource/idempotency.ts";
export type { Logger } from "./resource/logger.ts";
export {
  type PostAction,
  postCreate,
  postCreateRedir,
  postProcess,
  postProcessRedir,
} from "./resource/post-actions.ts";
export { type ProblemError, type ProblemType, problemType } from "./resource/problem-type.ts";
export { redirectTo } from "./resource/redirect.ts";
export { accepted, created, ok, type Reply, seeOther, updated } from "./resource/replies.ts";
export { type Resource, resource, resourceWithBody, resourceWithHtml } from "./resource/resource.ts";
export type { StaticFilesOptions } from "./resource/static-files.ts";
export { type StaticFile, staticFiles } from "./resource/static-files.ts";
