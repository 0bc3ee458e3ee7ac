// `toStandardJsonSchema` hides a schema, and a pipe holds on to its parts, so there is no copying one. Each part's
// `~run` is wrapped where it is, and does as before unless the validation is one of ours.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { after, attempt, type Eventual, ignore } from "../../base/eventual.ts";
import { capIssues, type Library, MOST_FAULTS, partsOf, perSchema, type Result, Starting } from "./library.ts";
import { type Collection, inSlices, needsSlices } from "./slices.ts";
import { Choices, type Member } from "./unions.ts";

interface Dataset {
  value: unknown;
  typed?: boolean;
  issues?: { path?: { key: unknown }[] }[];
}

/** One validation. It has `choices` if it is for the widest members, and is otherwise bounded. */
interface Task {
  readonly choices?: Choices;
  faults: number;
}

const TASK = Symbol("task");
const SELF = Symbol("self");

interface Config {
  abortEarly?: boolean;
  [TASK]?: Task;
  /** Another object, where valibot has copied the config. */
  [SELF]?: Config;
}

interface Valibot {
  kind: string;
  type: string;
  async: boolean;
  entries?: Record<string, Valibot>;
  options?: Valibot[];
  pipe?: { kind: string; type: string }[];
  getter?: (input: unknown) => unknown;
  "~run"(dataset: Dataset, config: Config): Eventual<Dataset>;
}

/** Actions that may add any number of issues. */
const RAW: unknown[] = ["raw_check", "raw_transform"];

/** A schema, or one of those actions. */
function isValibot(value: unknown): value is Valibot {
  const { kind, type } = (value ?? {}) as Partial<Valibot>;
  return (kind === "schema" || RAW.includes(type)) && "~run" in (value as Valibot);
}

/** A lazy schema is given the value, and may need it. */
const innerOf = perSchema((getter: NonNullable<Valibot["getter"]>) => attempt(() => getter(undefined), ignore));

function childrenOf(schema: Valibot): Valibot[] {
  const inner = schema.getter && innerOf(schema.getter);
  return [inner, ...Object.values(schema).flat(), ...Object.values(schema.entries ?? {})].filter(isValibot);
}

const parts = perSchema((schema: Valibot) => partsOf([schema], childrenOf));

/** Behind `toStandardJsonSchema`, the parts show only while they are converted. */
function allPartsOf(schema: StandardSchemaV1): Valibot[] {
  if (isValibot(schema)) return parts(schema);
  const seen: Valibot[] = [];
  const overrideSchema = ({ valibotSchema }: { valibotSchema: Valibot }): void => void seen.push(valibotSchema);
  const overrideAction = ({ valibotAction }: { valibotAction: Valibot }): void => void seen.push(valibotAction);
  const libraryOptions = { typeMode: "ignore", errorMode: "ignore", overrideSchema, overrideAction };
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  attempt<unknown>(() => jsonSchema?.input({ target: "draft-2020-12", libraryOptions }), ignore);
  return partsOf(seen.filter(isValibot), childrenOf);
}

/** Whether the schema is its type and no more. A pipe or a fallback has the type of what it is round. */
function isBare(schema: Valibot): boolean {
  return schema.pipe === undefined && !("fallback" in schema);
}

function isAmbiguous(schema: Valibot): boolean {
  if (schema.type !== "union" || schema.pipe !== undefined) return false;
  return (schema.options as Valibot[]).filter((member) => parts(member).some(({ entries }) => entries)).length > 1;
}

/** Actions that valibot counts as transformations, but that change only the type. */
const RETYPINGS = ["brand", "flavor", "readonly"];

function memberOf(schema: Valibot): Member<Valibot> {
  return {
    schema,
    transforms: (schema.pipe ?? []).some(({ kind, type }) => kind === "transformation" && !RETYPINGS.includes(type)),
    names: new Set(parts(schema).flatMap(({ entries = {} }) => Object.keys(entries))),
  };
}

/** valibot reads `abortEarly` only on meeting a fault, so the reads count them. */
function countFaults(config: Config, task: Task): void {
  const isSet = config.abortEarly === true;
  config[SELF] = config;
  Object.defineProperty(config, "abortEarly", { get: () => isSet || ++task.faults > 2 * MOST_FAULTS });
}

/** A dataset has no list of issues until its first. */
function capIssuesOf(dataset: Dataset): void {
  let { issues } = dataset;
  const set = (list: Dataset["issues"]): void => {
    issues = list;
    if (list !== undefined) capIssues(list);
  };
  set(issues);
  Object.defineProperty(dataset, "issues", { get: () => issues, set, enumerable: true, configurable: true });
}

async function runInSlices(run: Valibot["~run"], dataset: Dataset, config: Config): Promise<Dataset> {
  dataset.typed = true;
  const check = async (value: Collection, start: number): Promise<unknown> => {
    const result = await run({ value }, config);
    // The path's first step is shared by all the issues of its item.
    const steps = new Set(result.issues?.map(({ path }) => path?.[0]));
    for (const step of steps) if (typeof step?.key === "number") step.key += start;
    if (result.issues) dataset.issues = [...(dataset.issues ?? []), ...result.issues];
    dataset.typed &&= result.typed;
    return result.value;
  };
  const { value, isCut } = await inSlices(dataset.value as Collection, check, () => dataset.issues?.length ?? 0);
  return Object.assign(dataset, { value, typed: dataset.typed && !isCut });
}

const starting = new Starting<Task>();

const wrap = perSchema((schema: Valibot): void => {
  const own = schema["~run"];
  const members = isAmbiguous(schema) ? schema.options?.map(memberOf) : undefined;
  const isSliced = schema.async && isBare(schema) && (schema.type === "array" || schema.type === "record");
  Reflect.set(schema, "~run", function wrapped(this: Valibot, dataset: Dataset, config: Config): Eventual<Dataset> {
    const task = config[TASK] ?? starting.task;
    // A schema that is made from this one later, by spreading it, has this function too.
    if (task === undefined || this !== schema) return own.call(this, dataset, config);
    if (!config[TASK])
      return starting.during(undefined, () => wrapped.call(this, dataset, { ...config, [TASK]: task }));
    const { value } = dataset;
    if (task.choices === undefined) {
      if (config[SELF] !== config) countFaults(config, task);
      if (schema.kind !== "schema") capIssuesOf(dataset);
      const slices = isSliced && Array.isArray(value) === (schema.type === "array") && needsSlices(value);
      return slices ? runInSlices(own.bind(this), dataset, config) : own.call(this, dataset, config);
    }
    if (members === undefined || typeof value !== "object" || value === null) return own.call(this, dataset, config);
    const run = (member: Valibot): Eventual<Dataset | undefined> =>
      after(member["~run"]({ value }, config), (result) => (result.issues ? undefined : result));
    return after(task.choices.among(members, value, run), (best) =>
      best ? { ...best } : own.call(this, dataset, config),
    );
  });
});

export function valibotLibrary(schema: StandardSchemaV1): Library {
  let isWrapped = false;
  let hasAmbiguity: boolean | undefined;

  function validate(value: unknown, task: Task): Eventual<Result> {
    if (!isWrapped) allPartsOf(schema).forEach(wrap);
    isWrapped = true;
    const validated = starting.during(task, () => schema["~standard"].validate(value));
    return after(validated, (result) =>
      result.issues && task.faults > 2 * MOST_FAULTS ? { issues: result.issues, isPartial: true } : result,
    );
  }

  return {
    bounded: (value) => validate(value, { faults: 0 }),
    widest(value) {
      hasAmbiguity ??= allPartsOf(schema).some(isAmbiguous);
      return hasAmbiguity
        ? validate(value, { choices: new Choices(), faults: 0 })
        : schema["~standard"].validate(value);
    },
  };
}
