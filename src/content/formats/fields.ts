import { type Limits, tooDeep } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { BARE, Undecided } from "../schema/coerce.ts";
import { forbiddenKey, setMember } from "../schema/members.ts";
import { Shape } from "../schema/shape.ts";

export type Field = [name: string, value: unknown];

/** A value that could not be read, which fails the request only if the schema asks for it. */
export function unreadable(problem: unknown): Undecided {
  return new Undecided(() => {
    throw problem;
  });
}

/** The values under one name, or else the names under it. */
interface Branch {
  values: unknown[] | undefined;
  /** Whether the name was written with `[]`, which makes a list even of one value. */
  listed: boolean;
  children: Map<string, Branch> | undefined;
}

const INDEX = /^(?:0|[1-9]\d*)$/;

/** With no schema to say, indexes that run this far past their count are ids, and are kept as keys. */
const MOST_GAPS = 20;

/** `a[b][0]` is a, b, 0. A name that does not follow that pattern is one step, brackets and all. */
function stepsOf(name: string): string[] {
  let open = name.indexOf("[");
  if (open < 1 || !name.endsWith("]")) return [name];
  const steps = [name.slice(0, open)];
  while (open !== -1) {
    const close = name.indexOf("]", open);
    const next = name.indexOf("[", open + 1);
    if (close !== (next === -1 ? name.length : next) - 1) return [name];
    steps.push(name.slice(open + 1, close));
    open = next;
  }
  return steps;
}

function newBranch(): Branch {
  return { values: undefined, listed: false, children: undefined };
}

function toRecord(children: Map<string, Branch>, shape: Shape): Record<string, unknown> {
  const record: Record<string, unknown> = {};
  for (const [key, child] of children) setMember(record, key, toValue(child, shape.property(key)));
  return record;
}

function isList(children: Map<string, Branch>, shape: Shape): boolean {
  if (shape.takes("object") && !shape.takes("array")) return false;
  const end = shape.takes("array") && !shape.takes("object") ? Number.POSITIVE_INFINITY : children.size + MOST_GAPS;
  for (const key of children.keys()) if (!INDEX.test(key) || Number(key) >= end) return false;
  return true;
}

function toValue({ values = [], listed, children }: Branch, shape: Shape): unknown {
  if (children === undefined) return listed || values.length > 1 ? values : values[0];
  if (!isList(children, shape)) {
    const index = shape.onlyLists ? [...children.keys()].find((key) => INDEX.test(key)) : undefined;
    if (index === undefined || !shape.item(0).ignores(index)) return toRecord(children, shape);
    throw new HttpProblem(400, `A list has both the index ${quote(index)} and names. Give every item an index.`);
  }
  // Indexes give the order. Gaps close, so a huge one costs nothing.
  const keys = [...children.keys()].sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  return keys.map((key, index) => toValue(children.get(key) as Branch, shape.item(index)));
}

function clash(name: string): HttpProblem {
  return new HttpProblem(
    400,
    `The field ${quote(name)} clashes with another: a name has a value or members, not both.`,
  );
}

function insert(root: Branch, [name, value]: Field, steps: readonly string[], limits: Limits): void {
  if (steps.length > limits.depth) throw tooDeep(limits);
  const listed = steps.length > 1 && steps.at(-1) === "";
  const depth = listed ? steps.length - 1 : steps.length;
  if (steps.includes("__proto__")) throw forbiddenKey();
  let branch = root;
  for (let at = 0; at < depth; at++) {
    const step = steps[at] as string;
    if (step === "" && at > 0) {
      throw new HttpProblem(400, `The field ${quote(name)} does not say which item it belongs to. Use an index.`);
    }
    if (branch.values !== undefined) throw clash(name);
    branch.children ??= new Map();
    let child = branch.children.get(step);
    if (child === undefined) {
      child = newBranch();
      branch.children.set(step, child);
    }
    branch = child;
  }
  if (branch.children !== undefined) throw clash(name);
  // A bare `a[]` is a list with no items.
  if (listed && value === BARE) branch.values ??= [];
  else if (branch.values === undefined) branch.values = [value];
  else branch.values.push(value);
  branch.listed ||= listed;
}

function isIgnored(steps: readonly string[], root: Shape): boolean {
  let shape = root;
  for (const step of steps) {
    if (shape.ignores(step) && step !== "") return true;
    shape = shape.takes("object") ? shape.property(step) : shape.item(0);
  }
  return false;
}

/** Builds a record from form fields: a repeated name gives a list, and `a[b]`, `a[0]` and `a[]` nest. */
export function nestFields(fields: Iterable<Field>, shape: Shape, limits: Limits): Record<string, unknown> {
  const root = newBranch();
  for (const field of fields) {
    const name = field[0];
    const steps = shape.keys.has(name) ? [name] : stepsOf(name);
    try {
      insert(root, field, steps, limits);
    } catch (error) {
      if (!isIgnored(steps, shape)) throw error;
    }
  }
  return toRecord(root.children ?? new Map(), shape);
}

/** Builds a record of text with no nesting: a repeated name gives a list. */
export function groupFields(fields: Iterable<Field>): Record<string, string | string[]> {
  const record: Record<string, string | string[]> = {};
  for (const [name, given] of fields) {
    const value = (given instanceof Undecided ? given.decide(Shape.ANY) : given === BARE ? "" : given) as string;
    const earlier = Object.hasOwn(record, name) ? record[name] : undefined;
    if (Array.isArray(earlier)) earlier.push(value);
    else setMember(record, name, earlier === undefined ? value : [earlier, value]);
  }
  return record;
}
