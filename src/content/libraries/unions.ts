// A library takes the first member of a union that accepts a value, and so drops the keys that only a later one declares.
import { after, attempt, type Eventual } from "../../base/eventual.ts";

export interface Member<Node> {
  readonly schema: Node;
  /** Whether it makes something else of the whole value. Then its place in the union is the only guide. */
  readonly transforms: boolean;
  /** The keys that it names, at any depth. */
  readonly names: ReadonlySet<string>;
}

interface Accepted {
  readonly value: unknown;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** How many of the keys in `given`, at any depth, are still in a result. Those that a default has added don't count. */
function keptIn(result: unknown, given: unknown, seen = new Set<unknown>()): number {
  if (!isObject(result) || !isObject(given) || seen.has(result) || ArrayBuffer.isView(result)) return 0;
  seen.add(result);
  let kept = 0;
  for (const [key, member] of Object.entries(result)) {
    if (member !== undefined && key in given) kept += 1 + keptIn(member, given[key], seen);
  }
  seen.delete(result);
  return kept;
}

/** Whether each key that a result has, and another has not, is one of `names`. */
function addsOnly(names: ReadonlySet<string>, result: unknown, other: unknown): boolean {
  if (!isObject(result) || !isObject(other) || result === other) return true;
  return Object.keys(result).every((key) => (key in other ? addsOnly(names, result[key], other[key]) : names.has(key)));
}

/** A record or a loose object must not win by the keys that it lets through, since those are the ones to be stripped. */
function keepsMore({ names }: Member<unknown>, result: unknown, best: unknown, given: unknown): boolean {
  return keptIn(result, given) > keptIn(best, given) && addsOnly(names, result, best);
}

/** A later member's refinements may not expect a value that an earlier one accepts. zod also throws to start again async. */
function asRefusal(error: unknown): undefined {
  if ((error as Error | undefined)?.constructor.name === "$ZodAsyncError") throw error;
}

/** The choices of one validation. Without them, each level of a recursive union would double the work. */
export class Choices {
  readonly #made = new Map<object, WeakMap<object, unknown>>();

  /** What the best member makes of a value, or `undefined` if none accepts it. `run` gives the same for one member. */
  among<Node, Made extends Accepted>(
    members: readonly Member<Node>[],
    value: object,
    run: (schema: Node) => Eventual<Made | undefined>,
  ): Eventual<Made | undefined> {
    const made = this.#made.get(members) ?? new WeakMap();
    this.#made.set(members, made);
    if (made.has(value)) return made.get(value) as Made | undefined;

    const from = (index: number, best: Made | undefined): Eventual<Made | undefined> => {
      const member = members[index];
      if (member === undefined) return best;
      if (best === undefined) {
        return after(run(member.schema), (first) => (first && member.transforms ? first : from(index + 1, first)));
      }
      const tried = member.transforms ? undefined : attempt(() => run(member.schema), asRefusal);
      return after(tried, (next) =>
        from(index + 1, next && keepsMore(member, next.value, best.value, value) ? next : best),
      );
    };
    const chosen = from(0, undefined);
    made.set(value, chosen);
    return chosen;
  }
}
