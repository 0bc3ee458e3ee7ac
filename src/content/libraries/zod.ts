import { after, type Eventual } from "../../base/eventual.ts";
import { capIssues, type Library, MOST_FAULTS, partsOf, perSchema, type Result } from "./library.ts";
import { type Collection, inSlices, needsSlices } from "./slices.ts";
import { Choices, type Member } from "./unions.ts";
import {
  type Check,
  type Context,
  childrenOf,
  copyOf,
  type Issue,
  type Payload,
  parsingWith,
  type Run,
  standIn,
  type Zod,
} from "./zod-tree.ts";

const typeOf = (schema: Zod): string => schema._zod.def.type;

/** Whether the client chooses how many members a value has. */
function isCollection({ _zod: { def } }: Zod): boolean {
  if (def.type === "object") return def.catchall !== undefined && typeOf(def.catchall) !== "never";
  return ["array", "record", "set", "map"].includes(def.type) || (def.type === "tuple" && Boolean(def.rest));
}

/** A schema that is deeper than this is taken to be recursive. */
const DEEPEST = 12;

function canFlood(schema: Zod, depth = 0): boolean {
  return depth > DEEPEST || isCollection(schema) || childrenOf(schema).some((child) => canFlood(child, depth + 1));
}

function weightOf(issues: readonly Issue[]): number {
  let weight = issues.length;
  for (const { errors } of issues) if (Array.isArray(errors)) for (const inner of errors) weight += weightOf(inner);
  return weight;
}

const CUT = "There are more errors.";

/** With this issue a value is refused, whatever becomes of its others, and no refinement sees the half that was made. */
function cutShort(payload: Payload): void {
  payload.issues[payload.issues.length] = { code: "custom", message: CUT, input: undefined, continue: false };
}

/** A schema's checks, with a cap on the issues that its own refinements add. */
function cappedChecks({ _zod: { def } }: Zod): { checks: Check[] } {
  const capped = (check: Check): Check => {
    const run = (payload: Payload): unknown => {
      capIssues(payload.issues);
      return check._zod.check(payload);
    };
    return Object.create(check, { _zod: { value: Object.create(check._zod, { check: { value: run } }) } });
  };
  return { checks: (def.checks ?? []).map((check) => (check._zod.def.check === "custom" ? capped(check) : check)) };
}

function cappedTransform(transform: Zod): Zod {
  return standIn(transform, (payload, context) => {
    capIssues(payload.issues);
    return transform._zod.run(payload, context);
  });
}

/** A copy of a list or an object that skips its remaining members once those before have a flood of faults. */
function skipping(schema: Zod, checks: { checks: Check[] }): Run {
  let current = { payload: { value: undefined, issues: [] } as Payload, faults: 0, isCut: false };
  const guard = (member: Zod): Zod => {
    let inner: Zod | undefined;
    return standIn(member, (payload, context) => {
      const whole = current;
      if (whole.faults > MOST_FAULTS) {
        if (!whole.isCut) cutShort(whole.payload);
        whole.isCut = true;
        return payload;
      }
      inner ??= bounded(member);
      const result = inner._zod.run(payload, context);
      if (!(result instanceof Promise) && result.issues.length > 0) whole.faults += weightOf(result.issues);
      return result;
    });
  };
  const copy = copyOf(schema, (member) => (isCollection(schema) || canFlood(member) ? guard(member) : member), checks);
  return (payload, context) => {
    const outer = current;
    current = { payload, faults: 0, isCut: false };
    try {
      return copy._zod.run(payload, context);
    } finally {
      current = outer;
    }
  };
}

function sliced(schema: Zod): Zod {
  const run = skipping(schema, { checks: [] });
  const parse: Run = async (payload, context) => {
    const check = async (value: Collection, start: number): Promise<unknown> => {
      const result = await run({ value, issues: [] }, context);
      for (const issue of result.issues) {
        if (typeof issue.path?.[0] === "number") issue.path[0] += start;
        payload.issues.push(issue);
      }
      return result.value;
    };
    const { value, isCut } = await inSlices(payload.value as Collection, check, () => weightOf(payload.issues));
    if (isCut) cutShort(payload);
    return Object.assign(payload, { value });
  };
  return parsingWith(
    copyOf(schema, (child) => child, cappedChecks(schema)),
    parse,
  );
}

/** zod refuses a list that is too long without looking at its items, and a record of set keys must be seen whole. */
function canBeSliced({ _zod: { def } }: Zod, value: unknown): boolean {
  if (!Array.isArray(value)) return def.type === "record" && def.keyType?._zod.values === undefined;
  const isTooLong = def.checks?.some(
    ({ _zod }) => value.length > (_zod.def.maximum ?? _zod.def.length ?? value.length),
  );
  return def.type === "array" && !isTooLong;
}

/** The copy is made a level at a time, as values reach it, since a schema may be recursive. */
function deferred(child: Zod, copier: (schema: Zod) => Zod): Zod {
  let copy: Zod | undefined;
  return standIn(child, (payload, context) => {
    copy ??= copier(child);
    return copy._zod.run(payload, context);
  });
}

/** A list of this many plain items has no room for a flood, and zod's own schema is quicker. */
const FEW = 64;

const bounded: (schema: Zod) => Zod = perSchema((schema: Zod) => {
  if (!canFlood(schema)) return schema;
  if (!isCollection(schema) && typeOf(schema) !== "object" && typeOf(schema) !== "tuple") {
    const replace = (child: Zod): Zod =>
      typeOf(child) === "transform" ? cappedTransform(child) : deferred(child, bounded);
    return copyOf(schema, replace, cappedChecks(schema));
  }
  const run = skipping(schema, cappedChecks(schema));
  const isFlat = !childrenOf(schema).some((child) => canFlood(child));
  let inParts: Zod | undefined;
  const choose: Run = (payload, context) => {
    if (isFlat && Array.isArray(payload.value) && payload.value.length <= FEW) return schema._zod.run(payload, context);
    if (!context.async || !canBeSliced(schema, payload.value) || !needsSlices(payload.value))
      return run(payload, context);
    inParts ??= sliced(schema);
    return inParts._zod.run(payload, context);
  };
  return parsingWith(
    copyOf(schema, (child) => child, { checks: [] }),
    choose,
  );
});

const parts = perSchema((schema: Zod) => partsOf([schema], childrenOf));

/** Whether more than one member of a union may accept the same object. */
function isAmbiguous({ _zod: { def } }: Zod): boolean {
  if (def.type !== "union" || def.discriminator !== undefined || def.inclusive === false) return false;
  return (def.options as Zod[]).filter((member) => parts(member).some((part) => typeOf(part) === "object")).length > 1;
}

const choices = perSchema((_: Context) => new Choices());

const widest: (schema: Zod) => Zod = perSchema((schema: Zod) => {
  if (!parts(schema).some(isAmbiguous)) return schema;
  const copy = copyOf(schema, (child) => deferred(child, widest));
  if (!isAmbiguous(schema)) return copy;
  const refuse = copyOf(schema, (child) => child, { checks: [] })._zod.run;
  const members = (schema._zod.def.options as Zod[]).map(
    (member): Member<Zod> => ({
      schema: deferred(member, widest),
      transforms: typeOf(member) === "pipe",
      names: new Set(parts(member).flatMap(({ _zod }) => Object.keys(_zod.def.shape ?? {}))),
    }),
  );
  return parsingWith(copy, (payload, context) => {
    const { value } = payload;
    if (typeof value !== "object" || value === null) return refuse(payload, context);
    const run = (member: Zod): Eventual<Payload | undefined> =>
      after(member._zod.run({ value, issues: [] }, context), (result) =>
        result.issues.length === 0 ? result : undefined,
      );
    return after(choices(context).among(members, value, run), (best) =>
      best === undefined ? refuse(payload, context) : Object.assign(payload, { value: best.value }),
    );
  });
});

function withoutCuts(result: Result): Result {
  const issues = result.issues?.filter(({ message }) => message !== CUT);
  if (issues === undefined || issues.length === 0) return result;
  return issues.length > MOST_FAULTS || issues.length !== result.issues?.length ? { issues, isPartial: true } : result;
}

export function zodLibrary(schema: Zod): Library {
  const standardOf = perSchema((copier: typeof bounded) => {
    const [own, copy] = [schema["~standard"], copier(schema)["~standard"]];
    // A `validate` that someone has put in place of zod's may refuse more, and a copy would go round it.
    return String(own.validate) === String(copy.validate) ? copy : own;
  });
  return {
    bounded: (value) => after(standardOf(bounded).validate(value), withoutCuts),
    widest: (value) => standardOf(widest).validate(value),
  };
}
