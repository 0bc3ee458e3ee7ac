import { naming } from "../../base/errors.ts";
import { type Eventual, isThenable } from "../../base/eventual.ts";
import { ALWAYS_ANSWERS } from "../../base/marks.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { FinalContext } from "../context/context.ts";
import { planOf } from "../context/post-actions.ts";
import type { AnyDefinition } from "../define/definition.ts";
import * as answers from "./answers.ts";
import { Acceptors, readCharsets, readCodings, readLanguages, readProvided } from "./offers.ts";

const asIs = (answer: unknown): unknown => answer;
const readAccepted = (table: unknown): Acceptors => new Acceptors(table);

/** Each entry's default, and how its answer is read. */
const ENTRIES = {
  serviceAvailable: [true, Boolean],
  throttled: [false, answers.readWait],
  uriTooLong: [false, Boolean],
  allowedMethods: [["GET"], answers.readMethods],
  malformedRequest: [false, Boolean],
  isAuthorized: [true, answers.readAdmission],
  forbidden: [false, answers.readGuard],
  rateLimited: [false, answers.readWait],
  validContentHeaders: [true, Boolean],
  knownContentType: [true, Boolean],
  validEntityLength: [true, Boolean],
  options: [{}, answers.readHeaders],
  contentTypesProvided: [{}, readProvided],
  languagesProvided: [[], readLanguages],
  charsetsProvided: [[], readCharsets],
  encodingsProvided: [[], readCodings],
  variances: [[], answers.readVariances],
  resourceExists: [true, answers.readEntity],
  entityForbidden: [false, answers.readGuard],
  allowMissingPut: [true, Boolean],
  previouslyExisted: [false, Boolean],
  movedPermanently: [undefined, answers.readUri],
  movedTemporarily: [undefined, answers.readUri],
  allowMissingPost: [false, Boolean],
  preconditionRequired: [false, Boolean],
  generateETag: [undefined, answers.readTag],
  lastModified: [undefined, answers.readDate],
  isConflict: [false, Boolean],
  postAction: [undefined, answers.readPostAction],
  contentTypesAccepted: [{}, readAccepted],
  patchTypesAccepted: [{}, readAccepted],
  deleteResource: [false, asIs],
  deleteCompleted: [true, Boolean],
  expires: [undefined, answers.readDate],
  cacheControl: [undefined, answers.readCacheControl],
  multipleChoices: [false, Boolean],
  finishRequest: [undefined, asIs],
} satisfies { [Key in keyof AnyDefinition]: [unknown, (answer: unknown) => unknown] };

export type EntryName = keyof typeof ENTRIES;
export type AnswerOf<Name extends EntryName> = ReturnType<(typeof ENTRIES)[Name][1]>;

export const ENTRY_NAMES = Object.keys(ENTRIES) as EntryName[];

/** An entry, made ready to ask. */
export interface Prepared<Answer> {
  /** Whether the definition has it. */
  readonly given: boolean;
  /** Whether the answer is known without asking. It is then `value`. */
  readonly constant: boolean;
  readonly value: Answer | undefined;
  /** What a callback is known to answer. It must still be asked. */
  readonly foreseen?: Answer;
  ask(ctx: FinalContext): Eventual<Answer>;
}

type AllEntries = { readonly [Name in EntryName]: Prepared<AnswerOf<Name>> };

/** A method has one of each of these. It may have many guards, so a plan lists those apart. */
export type Entries = Omit<AllEntries, "isAuthorized" | "forbidden" | "entityForbidden">;

/** A problem that was returned counts as thrown, since it would otherwise pass for a yes, an entity or a success. */
export function unlessProblem(answer: unknown): unknown {
  if (answer instanceof HttpProblem) throw answer;
  return answer;
}

/** A problem that one of these returns is a mistake, like any other answer that is not theirs to give. */
const GUARDS: readonly EntryName[] = ["isAuthorized", "forbidden", "entityForbidden"];

export function prepare<Name extends EntryName>(name: Name, written: unknown, given = true): Prepared<AnswerOf<Name>> {
  return prepareAny(name, written, given) as Prepared<AnswerOf<Name>>;
}

function prepareAny(name: EntryName, written: unknown, given: boolean): Prepared<unknown> {
  const reader: (answer: unknown) => unknown = ENTRIES[name][1];
  const isGuard = GUARDS.includes(name);
  const read = (answer: unknown): unknown => naming(name, reader, answer);
  const readGiven = isGuard ? read : (answer: unknown): unknown => read(unlessProblem(answer));
  const isCallback = typeof written === "function" && planOf(written) === undefined;
  if (!isCallback && !isThenable(written)) {
    const value = read(written);
    return { given, constant: true, value, ask: () => value };
  }
  const callback = isCallback ? (written as (ctx: FinalContext) => unknown) : () => written;
  function ask(ctx: FinalContext): unknown {
    const answer = callback(ctx);
    return isThenable(answer) ? Promise.resolve(answer).then(readGiven) : readGiven(answer);
  }
  const prepared = { given, constant: false, value: undefined, ask };
  return ALWAYS_ANSWERS in callback ? { ...prepared, foreseen: read(callback[ALWAYS_ANSWERS]) } : prepared;
}

export const DEFAULT_ENTRIES = Object.fromEntries(
  ENTRY_NAMES.map((name) => [name, prepare(name, ENTRIES[name][0], false)]),
) as AllEntries;

const NEVER_CREATES = prepare("allowMissingPut", false, false);

/** The entries that a definition has, over those that lie under it. */
export function prepareEntries(definition: AnyDefinition, under: Entries, mayCreate: boolean): Entries {
  const entries: Record<string, Prepared<unknown>> = { ...under };
  if (!mayCreate && !under.allowMissingPut.given) entries.allowMissingPut = NEVER_CREATES;
  for (const key in definition) {
    const name = key as EntryName;
    if (definition[name] === undefined || !Object.hasOwn(ENTRIES, name) || GUARDS.includes(name)) continue;
    entries[name] = prepare(name, definition[name]);
  }
  return entries as Entries;
}
