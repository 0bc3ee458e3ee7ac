// The steps that follow a form's own reading: check, refine, a schema and map.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type ReadResult, type Scope, valid } from "./bound-form.ts";
import type { OwnError } from "./state.ts";

type Named<Name, Error> = readonly (readonly [name: Name | undefined, message: Error])[];

/** One or more errors, as `invalid` returns them. `Name` is the names of the fields that they are for. */
export class Invalid<Name extends string = string> {
  /** Each message, after the name of its field. `undefined` means the field or group that is being checked. */
  readonly errors: Named<Name, string>;
  /** The same for errors from `defineError`, which are not text yet. */
  readonly ownErrors: Named<Name, OwnError>;

  constructor(errors: Named<Name, string>, ownErrors: Named<Name, OwnError> = []) {
    this.errors = errors;
    this.ownErrors = ownErrors;
  }
}

/** An error for a check, `map` or an action to return. It is shown on the field or group that is being checked. */
export function invalid(message: string): Invalid<never>;
/**
 * Errors for particular fields, by name. Use dots for nested fields. Each is a message, or an error from `defineError`.
 *
 * @example return invalid({ email: "That address is taken.", "guests.0.name": "We have no such guest." });
 */
export function invalid<Name extends string>(
  messages: Readonly<Record<Name, string | Invalid<never>>>,
): Invalid<NoInfer<Name>>;
export function invalid(given: string | Readonly<Record<string, string | Invalid>>): Invalid {
  const pairs = typeof given === "string" ? [[undefined, given] as const] : Object.entries(given ?? {});
  const isError = (error: unknown): boolean => error instanceof Invalid || (typeof error === "string" && error !== "");
  if (pairs.length === 0 || !pairs.every(([, error]) => isError(error))) {
    throw new TypeError('invalid takes a message, or messages by field such as { email: "That address is taken." }.');
  }
  const [errors, ownErrors]: [[string | undefined, string][], [string | undefined, OwnError][]] = [[], []];
  for (const [name, error] of pairs) {
    if (typeof error === "string") errors.push([name, error]);
    else {
      for (const [, message] of error.errors) errors.push([name, message]);
      for (const [, own] of error.ownErrors) ownErrors.push([name, own]);
    }
  }
  return new Invalid(errors, ownErrors);
}

export function addErrors({ state, name }: Pick<Scope, "state" | "name">, { errors, ownErrors }: Invalid): void {
  for (const [path, error] of [...errors, ...ownErrors]) state.addError(name, error, path?.split("."));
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
      throw new TypeError(
        `A check of ${where} must return true or nothing to pass, or a message, false or invalid(…) to fail.`,
      );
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
