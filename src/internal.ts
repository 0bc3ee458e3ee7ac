// The types that inferred types mention. With `declaration: true`, a user's compiler must be able to name each of them,
// and finds them here. They are not for people to import, and may change in any release.
export type { Awaitable } from "./base/eventual.ts";
export type { Phantom } from "./base/types.ts";
export type { Cors } from "./http/cors.ts";
export type { RawHeaders, RawParams, RawQuery } from "./resource/context/context.ts";
export type { PostPlan } from "./resource/context/post-actions.ts";
export type { ProblemDescription } from "./resource/context/problem-type.ts";
export type { AsGet, Contents } from "./resource/context/replies.ts";
export type { Data, Fitting, Kept, WrittenOver } from "./resource/define/block-types.ts";
export type { AnyDefinition } from "./resource/define/definition.ts";
export type { RawBody } from "./resource/define/handle-types.ts";
export type { IdempotencyOptions } from "./resource/define/idempotency.ts";
export type * from "./resource/define/inference.ts";
export type { Added, Lineage, LineageOf, ParamsIn, Who } from "./resource/define/lineage.ts";
export type { MergePatch } from "./resource/define/merge-patch.ts";
export type { PageOfItems } from "./resource/define/reading.ts";
