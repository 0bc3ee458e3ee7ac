import type { Awaitable, Eventual } from "../../base/eventual.ts";
import type { Page } from "../../base/paging.ts";
import type { BodyRules } from "../../content/request/body.ts";
import type { Handled } from "../../content/response/payload.ts";
import type { Schema } from "../../content/schema/schema.ts";
import type { CorsPolicy } from "../../http/cors.ts";
import type { MethodTraits } from "../../http/methods.ts";
import type { Problem } from "../../http/problems.ts";
import type { Context, FinalContext } from "../context/context.ts";
import type { Database } from "../context/database.ts";
import type { KeyStore } from "../context/idempotency-store.ts";
import type { AnswerOf, Entries, Prepared } from "./entries.ts";
import type { Acceptor, Acceptors } from "./offers.ts";

type Callback<Answer = unknown, More extends unknown[] = []> = (ctx: FinalContext, ...more: More) => Answer;

export const PLACES = ["params", "query", "headers"] as const;

export type Place = (typeof PLACES)[number];

/** The schemas that apply to one method. */
export interface Schemas extends Readonly<Record<Place, Schema | undefined>> {
  /** For the request body. */
  readonly input: Schema | undefined;
  /** For what a renderer returns. */
  readonly output: Schema | undefined;
  /** For a body that no renderer made, such as a write's reply. */
  readonly reply: Schema | undefined;
}

/** How one schema reads one part of the request. */
export interface Reading {
  readonly place: Place;
  readonly schema: Schema;
  /** Which keys it gets, where some are another schema's. */
  readonly isShown: ((key: string) => boolean) | undefined;
  /** Whether it gets nothing at all, as a parent's `query` does. */
  readonly isBlank: boolean;
}

/** The schemas that a guard was written for, where they are not the method's own. */
export interface Lens {
  readonly readings: readonly Reading[];
  /** Whether a request must fit them, as it must a group's. Otherwise it fails only if the guard reads what is missing. */
  readonly isBinding: boolean;
}

/** One callback or constant that may refuse a caller. */
export interface Check<Answer> {
  readonly written: unknown;
  readonly entry: Prepared<Answer>;
  readonly lens: Lens | undefined;
}

/** One `isAuthorized`, with the checks that see its principal. */
export interface Guard {
  /** With `inherits`, nothing is asked: the principal is the last object that one of those earlier guards gave. */
  isAuthorized: (Check<AnswerOf<"isAuthorized">> & { readonly inherits?: readonly unknown[] }) | undefined;
  readonly forbidden: Check<boolean>[];
  readonly entityForbidden: Check<boolean>[];
}

/** What a resource has, whether it is the one that is asked for or a parent of that. */
export interface Level {
  readonly readings: readonly Reading[];
  /** In the order of asking. Callbacks see the principal of the last. */
  readonly guards: readonly Guard[];
  /** Where its own parents, and theirs, are in the plan's `parents`. */
  readonly ancestors: readonly number[];
  /** Whether its `params` schema is its own. One that it inherits gives way to a parent's. */
  readonly declaresParams: boolean;
}

/** All that is asked of a parent. */
export interface Parent extends Level {
  /** Its keys in `ctx.parents`. */
  readonly names: readonly string[];
  readonly resourceExists: Entries["resourceExists"];
  readonly previouslyExisted: Entries["previouslyExisted"];
}

/** What a write needs in order to render the entity as GET does, where the two differ. */
export interface AsRead extends Pick<Plan, "handled" | "paging"> {
  readonly types: Entries["contentTypesProvided"];
  readonly query: Schema | undefined;
  readonly headers: Schema | undefined;
  /** GET's guards, less what the write has passed. `undefined` where the write's own have settled it all. */
  readonly guards: readonly Guard[] | undefined;
}

/** What becomes of the replies of a write, and of a body that a callback has set. */
export interface Replies {
  /** Whether plain data from the performer is a body. */
  readonly takesData: boolean;
  /** Whether `schemas.reply` also covers the body of a 202, and one that is set beside a halt. */
  readonly checksAll: boolean;
  /** Whether `cacheControl` is about the reply, and not only about the entity. */
  readonly isCached: boolean;
  /** Whether `updated` has nothing to render with. */
  readonly lacksRead: boolean;
  /** Whether they have a schema other than GET's, and so are assumed not to be GET's body. */
  readonly differFromRead: boolean;
  /** The statuses that they succeed with, where those are declared. */
  readonly statuses: readonly number[] | undefined;
}

export interface Idempotency {
  readonly required: boolean;
  readonly ttl: number;
  readonly store: KeyStore | undefined;
  readonly scope: Callback | undefined;
  /** Gives a form's own key, or `undefined` for none, or `null` to go by the header. */
  readonly submission: Callback<Awaitable<string | null | undefined>> | undefined;
}

export interface Sort extends Pick<Page, "sort" | "order"> {
  /** The keys that may be null. */
  readonly nullable: ReadonlySet<string>;
}

export interface Paging {
  /** The first is the default. */
  readonly sorts: readonly Sort[];
  readonly size: number;
  readonly maxSize: number;
  /** Whether `output` can give a key this value. */
  takes(key: string, value: unknown): boolean;
}

export interface Live {
  /** The JSON type that events are rendered as. */
  readonly type: string;
  readonly paths: Callback | undefined;
  readonly refresh: number;
  isAskedFor(accept: string | undefined): boolean;
}

/** On what `redirectTo` returns. */
export const REDIRECT: unique symbol = Symbol.for("pointsman.redirect");

export interface Redirect {
  readonly isPermanent: boolean;
  locate(ctx: FinalContext): Eventual<string>;
}

/**
 * One method of one resource, with all the work done that can be done before any request. It is closed: all that blocks,
 * groups and defaults mean has been settled, and nothing here says which of them a value came from.
 */
export interface Plan extends BodyRules, Level {
  readonly method: string;
  readonly traits: MethodTraits;
  /** Whether the method is 405 rather than 501 where it is not allowed. */
  readonly isKnown: boolean;
  readonly entries: Entries;
  /** For traces: the keys that have a value, and whether that holds a function of the user's. */
  readonly given: ReadonlyMap<string, boolean>;
  readonly schemas: Schemas;

  /** The outermost first, each after its own parents. */
  readonly parents: readonly Parent[];
  /** The guards that come before the parents. With no parents, they are the first of `guards`. */
  readonly groupGuards: readonly Guard[];
  /** The lenses that every request must fit. */
  readonly lenses: readonly Lens[];
  /** Whether there is just one guard, which sees the context as it is. */
  readonly hasOneGuard: boolean;
  /** Whether any `isAuthorized` is asked. */
  readonly isGuarded: boolean;
  readonly cors: CorsPolicy<Context> | undefined;
  readonly sameOrigin: boolean | undefined;
  /** Requests share a count for `limits.concurrency` if they share this. */
  readonly countedAs: object | undefined;

  /** The key that does the method's work, as the user wrote it. */
  readonly performer: string;
  readonly handled: Handled | undefined;
  /** The table of acceptors that this method's request body goes to. */
  readonly accepted: Prepared<Acceptors>;
  /** Whether OPTIONS may ask for that table, though it has not passed this method's guards. */
  readonly showsAccepted: boolean;
  /** What performs a write that decodes nothing. */
  readonly action: Acceptor | undefined;
  readonly upgrade: Callback<unknown, unknown[]> | undefined;
  readonly redirect: Redirect | undefined;
  readonly replies: Replies;
  readonly read: AsRead | undefined;
  readonly isMergePatch: boolean;

  readonly lockKey: Callback | false | undefined;
  /** Whether it takes the lock even with no validator, as it must beside `mergePatch`. */
  readonly alwaysLocks: boolean;
  /** The database whose transaction a write runs in. Its own `transaction` runs inside that. */
  readonly database: Database | undefined;
  readonly transaction: Callback<unknown, [run: () => Promise<void>]> | undefined;
  readonly idempotency: Idempotency | undefined;
  readonly reusesBodies: boolean;
  readonly paging: Paging | undefined;
  readonly live: Live | undefined;

  /** In the order of asking. */
  readonly mapErrors: readonly ((error: unknown, ctx: FinalContext) => unknown)[];
  readonly renderProblem: ((problem: Problem, ctx: FinalContext) => unknown) | undefined;
  /** The media type of what `renderProblem` makes. */
  readonly problemType: string | undefined;
  /** The headers that say that the method is deprecated. */
  readonly deprecation: { deprecation: string; sunset: string | undefined; link: string | undefined } | undefined;
}
