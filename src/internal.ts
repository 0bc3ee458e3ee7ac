// The types that inferred types mention. With `declaration: true`, a user's compiler must be able to name each of them,
// and finds them here. They are not for people to import, and may change in any release.
export type { Awaitable } from "./base/eventual.ts";
export type { Phantom } from "./base/types.ts";
export type { Cors } from "./http/cors.ts";
export type { Fitting, Kept, WrittenOver } from "./resource/block-types.ts";
export type { MergePatch } from "./resource/blocks.ts";
export type { RawHeaders, RawParams, RawQuery } from "./resource/context.ts";
export type { AnyDefinition } from "./resource/definition.ts";
export type { RawBody } from "./resource/handle-types.ts";
export type { IdempotencyOptions } from "./resource/idempotency.ts";
export type * from "./resource/inference.ts";
export type { PostPlan } from "./resource/post-actions.ts";
export type { ProblemDescription } from "./resource/problem-type.ts";
export type { AsGet, Contents } from "./resource/replies.ts";
