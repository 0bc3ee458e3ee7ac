// The inside of a zod schema, and copies of one that run differently. The user's own is never changed.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Eventual } from "../../base/eventual.ts";

export interface Issue {
  code: string;
  path?: PropertyKey[];
  /** What each member of a union said. */
  errors?: Issue[][];
  [more: string]: unknown;
}

export interface Payload {
  value: unknown;
  issues: Issue[];
}

export interface Context {
  async?: boolean;
  direction?: "backward";
}

export type Run = (payload: Payload, context: Context) => Eventual<Payload>;

export interface Check {
  _zod: { def: { check: string; maximum?: number; length?: number }; check(payload: Payload): unknown };
}

interface Definition {
  type: string;
  checks?: Check[];
  shape?: Record<string, Zod>;
  options?: Zod[];
  catchall?: Zod;
  keyType?: Zod;
  getter?: () => Zod;
  [more: string]: unknown;
}

export interface Zod extends StandardSchemaV1 {
  _zod: {
    def: Definition;
    /** `run` is `parse`, and then the checks. */
    run: Run;
    parse: Run;
    constr: new (def: Definition) => Zod;
    innerType?: Zod;
    values?: unknown;
  };
}

export function isZod(schema: unknown): schema is Zod {
  return typeof (schema as Zod | undefined)?._zod?.constr === "function";
}

const CHILDREN = [
  "element",
  "valueType",
  "catchall",
  "rest",
  "innerType",
  "in",
  "out",
  "left",
  "right",
  "options",
  "items",
];

export function childrenOf({ _zod }: Zod): Zod[] {
  const { def } = _zod;
  if (def.type === "lazy") return [_zod.innerType].filter(isZod);
  return [...CHILDREN.flatMap((key) => def[key]), ...Object.values(def.shape ?? {})].filter(isZod);
}

/** A schema that is the same as another in all but how it runs. */
export function standIn(schema: Zod, run: Run): Zod {
  return Object.create(schema, { _zod: { value: Object.create(schema._zod, { run: { value: run } }) } });
}

/** A copy with each child replaced. */
export function copyOf(schema: Zod, replace: (child: Zod) => Zod, more?: Partial<Definition>): Zod {
  const { def, constr, innerType } = schema._zod;
  const changes: Partial<Definition> = { ...more };
  for (const key of CHILDREN) {
    const child = def[key];
    if (isZod(child)) changes[key] = replace(child);
    else if (Array.isArray(child)) changes[key] = child.map(replace);
  }
  if (def.shape) {
    changes.shape = { ...def.shape };
    for (const [key, child] of Object.entries(def.shape)) changes.shape[key] = replace(child);
  }
  if (def.type === "lazy") Object.assign(changes, { getter: () => replace(innerType as Zod), _cachedInner: undefined });
  // A default is a getter, which must stay one.
  const members = { ...Object.getOwnPropertyDescriptors(def), ...Object.getOwnPropertyDescriptors(changes) };
  return new constr(Object.defineProperties({}, members) as Definition);
}

/** Gives a copy another way to parse. Its checks still follow. */
export function parsingWith(copy: Zod, parse: Run): Zod {
  if (copy._zod.run === copy._zod.parse) copy._zod.run = parse;
  copy._zod.parse = parse;
  return copy;
}

/** What `z.encode` does, without importing zod. It gives `undefined` where that fails. */
export async function encodeWithZod(schema: unknown, value: unknown): Promise<{ value: unknown } | undefined> {
  if (!isZod(schema)) return undefined;
  try {
    const result = await schema._zod.run({ value, issues: [] }, { direction: "backward", async: true });
    return result.issues.length === 0 ? result : undefined;
  } catch {
    // A transform cannot run backwards.
    return undefined;
  }
}
