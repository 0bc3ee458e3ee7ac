// The types from which TypeScript infers each stage of `ctx`.
import type { Awaitable } from "../../base/eventual.ts";
import type { Challenge } from "../../http/challenges.ts";
import type { etagFromBody, WeakETag } from "../../http/etags.ts";

/** A constant, a function of `ctx`, or an async one. */
export type Entry<Ctx, Value> = Value | ((ctx: Ctx) => Awaitable<Value>);

/** Any value. Unlike `unknown`, it does not swallow the function that it is joined with. */
type Anything = string | number | bigint | boolean | object | null | undefined;

export type None = false | null | undefined;

/** An entry whose answer may be anything, and goes by truthiness. */
export type Question<Ctx> = ((ctx: Ctx) => unknown) | boolean;

/** An entry whose answer gives a later stage its type. */
export type TypedEntry<Ctx, Result> = ((ctx: Ctx) => Result) | (Result & Anything);

/** `ctx.principal`, given what `isAuthorized` returns. */
export type PrincipalOf<Answer> = Admitted<Awaited<Answer>>;

type Admitted<Answer> = Answer extends Refusal ? never : Answer extends Anonymous ? undefined : Answer;

/** The answers of `isAuthorized` that are 401. */
export type Refusal = None | string | void | Challenge;

/** What `optionalAuth` answers for a client that has not signed in. */
export interface Anonymous {
  readonly "~anonymous": true;
}

/** `ctx.entity`, given what `resourceExists` returns. */
export type EntityOf<Answer> = Exclude<Awaited<Answer>, None | void>;

/** As a plain union, it would be just `undefined` for as long as TypeScript has not inferred the answer. */
export type MaybeEntity<Answer> = Answer extends unknown ? EntityOf<Answer> | undefined : never;

export type RendererTable<Ctx> = Readonly<Record<string, ((ctx: Ctx) => unknown) | Anything>>;
export type AcceptorTable<Ctx> = Readonly<Record<string, (ctx: Ctx) => unknown>>;

/** What `generateETag` may answer. */
export type Version = string | number | bigint | WeakETag | typeof etagFromBody | None;

/** What `isAuthorized` may answer. */
export type Admission = object | boolean | string | null | undefined | void;

/** `ctx.input` where any of PUT, POST and PATCH may have brought it. */
export type Written<Input, Patch> = unknown extends Patch ? Input : unknown extends Input ? Patch : Input | Patch;
