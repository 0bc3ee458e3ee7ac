// A form is a blueprint. Bound to a name and its data, it can be read and rendered.

import type { FormState } from "./state.ts";
import type { Submitted } from "./submitted.ts";
import type { View } from "./view.ts";

/** In place of a value: nothing was said, so the field's `initial` stands. `undefined` and `null` empty it. */
export const INITIAL: unique symbol = Symbol("initial");

/** Where a field or group stands within the whole form, and the data that it has there. */
export interface Scope {
  readonly state: FormState;
  /** The control's name, which is also its id. */
  readonly name: string;
  /** What was submitted here, if the form is being run. */
  readonly sent: Submitted | undefined;
  /** The value to show where nothing was submitted. */
  readonly value: unknown;
  /** The legends around it, by which the summary tells like fields apart. */
  readonly within: readonly string[];
  readonly isRoot: boolean;
  /** Whether its label says that it is optional. */
  readonly isOptional: boolean;
  /** Whether it, or something around it, is optional, so that the browser must not insist on it. */
  readonly mayBeBlank: boolean;
}

/** A value of the right type. It may have failed a check, and is then good only for finding more errors. */
export interface ReadResult {
  readonly value: unknown;
  readonly isValid: boolean;
  /** The keys of the members that had errors, and are missing from the value. */
  readonly invalidKeys: readonly string[];
}

export interface BoundForm {
  readonly isBlank: boolean;
  /** Adds its errors to the form state. `undefined`: there is no value at all. */
  read(): Promise<ReadResult | undefined>;
  render(): View;
  /** What it holds, as JSON that is the same for the same content. */
  content(): unknown;
}

export interface Blueprint {
  /** Whether it gives its members names, and so needs none of its own. */
  readonly isGroup: boolean;
  bind(scope: Scope): BoundForm;
}

export function valid(value: unknown): ReadResult {
  return { value, isValid: true, invalidKeys: [] };
}

export function isNothing(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

export function memberOf(value: unknown, key: string | number): unknown {
  if (value === INITIAL || isNothing(value)) return value;
  const member = (Object(value) as Record<string, unknown>)[key];
  // Getters count, as a model's often are, but not what every object inherits.
  return key in Object(value) && typeof member !== "function" ? member : INITIAL;
}

/** Reads one at a time, since checks may share a transaction's one connection. */
export async function readInto(
  value: object,
  boundMembers: Iterable<readonly [string | number, BoundForm]>,
): Promise<ReadResult> {
  const invalidKeys: string[] = [];
  for (const [key, bound] of boundMembers) {
    const reading = await bound.read();
    if (!reading?.isValid) invalidKeys.push(`${key}`);
    Reflect.set(value, key, reading?.isValid ? reading.value : undefined);
  }
  return { value, isValid: invalidKeys.length === 0, invalidKeys };
}
