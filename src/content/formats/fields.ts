import { type Limits, tooDeep, tooMany } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import type { Shape } from "../schema/shape.ts";
import { forbiddenKey } from "./json.ts";

export type Field<Value = unknown> = [name: string, value: Value];

/** The values under one name, or else the names under it. */
interface Branch {
  values: unknown[];
  /** Whether the name was written with `[]`, which makes a list even of one value. */
  listed: boolean;
  children: Map<string, Branch> | undefined;
}

const INDEX = /^(?:0|[1-9]\d*)$/;

/** `a[b][0]` is a, b, 0. A name that does not follow that pattern is one step, brackets and all. */
function stepsOf(name: string): string[] {
  const bracket = name.indexOf("[");
  if (bracket < 1 || !name.endsWith("]")) return [name];
  const steps = name.slice(bracket + 1, -1).split("][");
  return steps.some((step) => /[[\]]/.test(step)) ? [name] : [name.slice(0, bracket), ...steps];
}

function newBranch(): Branch {
  return { values: [], listed: false, children: undefined };
}

function toRecord(children: Map<string, Branch>, shape: Shape, limits: Limits): Record<string, unknown> {
  const record: Record<string, unknown> = {};
  for (const [key, child] of children) record[key] = toValue(child, shape.property(key), limits);
  return record;
}

function toValue({ values, listed, children }: Branch, shape: Shape, limits: Limits): unknown {
  if (children === undefined) return listed || values.length > 1 ? values : values[0];
  const keys = [...children.keys()];
  const wantsRecord = shape.takes("object") && !shape.takes("array");
  if (wantsRecord || !keys.every((key) => INDEX.test(key))) return toRecord(children, shape, limits);
  // Indexes give the order. Gaps close, so a huge one costs nothing, but it cannot be a place in any list we take.
  if (keys.some((key) => Number(key) > limits.parts)) throw tooMany(limits);
  keys.sort((a, b) => Number(a) - Number(b));
  return keys.map((key, index) => toValue(children.get(key) as Branch, shape.item(index), limits));
}

/** Builds a record from form fields: a repeated name gives a list, and `a[b]`, `a[0]` and `a[]` nest. */
export function nestFields(fields: Iterable<Field>, shape: Shape, limits: Limits): Record<string, unknown> {
  const root = newBranch();
  for (const [name, value] of fields) {
    const steps = shape.keys.has(name) ? [name] : stepsOf(name);
    if (steps.length > limits.depth) throw tooDeep(limits);
    const listed = steps.length > 1 && steps.at(-1) === "";
    let branch = root;
    for (const step of listed ? steps.slice(0, -1) : steps) {
      if (step === "__proto__") throw forbiddenKey();
      if (step === "" && branch !== root) {
        throw new HttpProblem(400, `The field ${quote(name)} does not say which item it belongs to. Use an index.`);
      }
      if (branch.values.length > 0) throw clash(name);
      branch.children ??= new Map();
      const child = branch.children.get(step) ?? newBranch();
      branch.children.set(step, child);
      branch = child;
    }
    if (branch.children !== undefined) throw clash(name);
    branch.values.push(value);
    branch.listed ||= listed;
  }
  return toRecord(root.children ?? new Map(), shape, limits);
}

function clash(name: string): HttpProblem {
  return new HttpProblem(
    400,
    `The field ${quote(name)} clashes with another: a name has a value or members, not both.`,
  );
}

/** Builds a record with no nesting: a repeated name gives a list. */
export function groupFields(fields: Iterable<Field<string>>): Record<string, string | string[]> {
  const record: Record<string, string | string[]> = {};
  for (const [name, value] of fields) {
    if (name === "__proto__") throw forbiddenKey();
    const earlier = Object.hasOwn(record, name) ? record[name] : undefined;
    if (Array.isArray(earlier)) earlier.push(value);
    else record[name] = earlier === undefined ? value : [earlier, value];
  }
  return record;
}
