// The steps that follow a form's own reading: check, refine, a schema and map.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type ReadResult, type Scope, valid } from "./bound-form.ts";

/** A refusal, made by `invalid`. `Name` is the names of the fields that it blames. */
export class Invalid<Name extends string = string> {
  /** Each message, after the name that it is for. `undefined` is the field or group itself. */
  readonly errors: readonly (readonly [name: Name | undefined, message: string])[];

  constructor(errors: Invalid<Name>["errors"]) {
    this.errors = errors;
  }
}

/** A refusal, for a check, `map` or an action to return. The message belongs to the field or group at hand. */
export function invalid(message: string): Invalid<never>;
/**
 * A refusal that sends each message to a member, with dots for depth.
 *
 * @example return invalid({ email: "That address is taken.", "guests.0.name": "We have no such guest." });
 */
export function invalid<Name extends string>(messages: Readonly<Record<Name, string>>): Invalid<NoInfer<Name>>;
export function invalid(errors: string | Readonly<Record<string, string>>): Invalid {
  const pairs = typeof errors === "string" ? [[undefined, errors] as const] : Object.entries<string>(errors ?? {});
  if (pairs.length === 0 || pairs.some(([, message]) => typeof message !== "string" || message === "")) {
    throw new TypeError('invalid takes a message, or a record of them such as { email: "That address is taken." }.');
  }
  return new Invalid(pairs);
}

export function addErrors({ state, name }: Pick<Scope, "state" | "name">, { errors }: Invalid): void {
  for (const [path, message] of errors) state.addError(name, message, path?.split("."));
}

export type Step = (reading: ReadResult, scope: Scope) => Promise<ReadResult | undefined>;
export type Callback = (value: unknown, ctx: unknown) => unknown;

const UNDECIDED = Symbol("undecided");

/**
 * Asks a check about a group even though some members have errors, so that all errors show at once. If it reaches for
 * one of those members it is stopped, and so never sees a value that its type rules out.
 */
async function ask(check: Callback, { value, invalidKeys }: ReadResult, ctx: unknown): Promise<unknown> {
  if (invalidKeys.length === 0) return check(value, ctx);
  const guarded = Array.isArray(value) ? [...value] : { ...(value as object) };
  let wasStopped = false;
  function get(): never {
    wasStopped = true;
    throw new Error("This member has an error, so the check that reads it must wait.");
  }
  for (const key of invalidKeys) Object.defineProperty(guarded, key, { get, enumerable: true });
  try {
    const answer = await check(guarded, ctx);
    return wasStopped ? UNDECIDED : answer;
  } catch (error) {
    if (wasStopped) return UNDECIDED;
    throw error;
  }
}

export function checkStep(check: Callback): Step {
  return async (reading, scope) => {
    const result = await ask(check, reading, scope.state.ctx);
    if (result === true || result === undefined || result === UNDECIDED) return reading;
    if (result instanceof Invalid) addErrors(scope, result);
    else if (result === false || typeof result === "string") {
      scope.state.addError(scope.name, result || scope.state.messagesAbout(scope.name).invalid);
    } else {
      const where = scope.name === "" ? "the form" : `"${scope.name}"`;
      throw new TypeError(`A check of ${where} must answer true or nothing, or else a message, false or invalid(…).`);
    }
    return { ...reading, isValid: false };
  };
}

export function refineStep(test: Callback, refusal: Invalid): Step {
  return async (reading, scope) => {
    const answer = await ask(test, reading, scope.state.ctx);
    if (!answer) addErrors(scope, refusal);
    return answer && answer !== UNDECIDED ? reading : undefined;
  };
}

export function mapStep(change: Callback): Step {
  return async ({ value, isValid }, scope) => {
    if (!isValid) return undefined;
    const changed = await change(value, scope.state.ctx);
    if (!(changed instanceof Invalid)) return valid(changed);
    addErrors(scope, changed);
    return undefined;
  };
}

export function schemaStep(schema: StandardSchemaV1): Step {
  return async ({ value, isValid, invalidKeys }, { state, name }) => {
    let result: StandardSchemaV1.Result<unknown>;
    try {
      result = await schema["~standard"].validate(value);
    } catch (error) {
      if (invalidKeys.length > 0) return undefined;
      throw error;
    }
    if (result.issues === undefined) return isValid ? valid(result.value) : undefined;
    for (const issue of result.issues) {
      const path = Array.from(issue.path ?? [], (step) => String(typeof step === "object" ? step.key : step));
      // While members are missing, only what the schema says of the others can be believed.
      const isSound = invalidKeys.length === 0 || (path[0] !== undefined && !invalidKeys.includes(path[0]));
      if (isSound) state.addError(name, issue.message, path);
    }
    if (isValid && result.issues.length === 0) state.addError(name, state.messagesAbout(name).invalid);
    return undefined;
  };
}
