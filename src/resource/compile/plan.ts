import type { Eventual } from "../../base/eventual.ts";
import type { BodyRules } from "../../content/request/body.ts";
import type { Handled } from "../../content/response/payload.ts";
import type { Schema } from "../../content/schema/schema.ts";
import type { CorsPolicy } from "../../http/cors.ts";
import type { MethodTraits } from "../../http/methods.ts";
import type { Context, FinalContext } from "../context/context.ts";
import type { AnyDefinition, Definition } from "../define/definition.ts";
import type { Idempotency } from "../define/idempotency.ts";
import type { AnyBlock } from "./blocks.ts";
import type { Entries, Prepared } from "./entries.ts";
import type { Guard } from "./guards.ts";
import type { Acceptor, Acceptors } from "./offers.ts";

/** The schemas that apply to one method. */
export interface Schemas {
  readonly params: Schema | undefined;
  readonly query: Schema | undefined;
  readonly headers: Schema | undefined;
  /** For the request body. */
  readonly input: Schema | undefined;
  /** For what a renderer returns. */
  readonly output: Schema | undefined;
  /** For a body that no renderer made, such as a write's reply. */
  readonly reply: Schema | undefined;
}

/** What a write needs in order to render the entity as GET does, where the two have different blocks. */
export interface AsRead {
  readonly types: Entries["contentTypesProvided"];
  readonly query: Schema | undefined;
  readonly headers: Schema | undefined;
  readonly handled: Handled | undefined;
  /** Whether GET's guards admit the client. It is `undefined` where the write's own have settled that. */
  readonly admits: ((ctx: FinalContext) => Promise<boolean>) | undefined;
}

/** On what `redirectTo` returns. */
export const REDIRECT: unique symbol = Symbol.for("pointsman.redirect");

export interface Redirect {
  readonly isPermanent: boolean;
  locate(ctx: FinalContext): Eventual<string>;
}

/** One method of one resource, with all the work done that can be done before any request. */
export interface Plan extends BodyRules {
  readonly method: string;
  readonly traits: MethodTraits;
  /** Whether the method is 405 rather than 501 where it is not allowed. */
  readonly isKnown: boolean;
  /** In the long form, with the defaults under it and the method's block over it. */
  readonly definition: AnyDefinition & Pick<Definition, "renderProblem">;
  readonly entries: Entries;
  /** The table of acceptors that this method's request body goes to. */
  readonly accepted: Prepared<Acceptors>;
  readonly schemas: Schemas;
  readonly cors: CorsPolicy<Context> | undefined;
  /** In the order of asking. `entries` asks them all. */
  readonly guards: readonly Guard[];
  readonly redirect: Redirect | undefined;
  readonly idempotency: Idempotency | undefined;

  /** The method's block, as it was written. */
  readonly block: AnyBlock | undefined;
  /** What performs a write that decodes nothing. */
  readonly action: Acceptor | undefined;
  readonly handled: Handled | undefined;
  readonly read: AsRead | undefined;
  readonly isMergePatch: boolean;
  /** Whether it takes the lock even with no validator, as it must beside `mergePatch`. */
  readonly alwaysLocks: boolean;
}

/** Like a spread, but a key that is `undefined` leaves the one under it in force. */
export function overlay<T extends object>(under: T, over: Partial<T> | undefined): T {
  const given = Object.entries(over ?? {}).filter(([, value]) => value !== undefined);
  // Spreading would give each route's copy a hidden class of its own, which slows every read of it.
  return Object.fromEntries([...Object.entries(under), ...given]) as T;
}
