// Makes a function for each object and array of a rule, which checks a value and writes it, or gives -1. All that the
// source takes from a schema is its keys, as string literals. Everything else is passed in as a value.
import * as page from "./page.ts";
import type { ArrayRule, Leaf, ObjectRule, Rule, TaggedRule } from "./rule.ts";

export type Write = (value: unknown, at: number) => number;

/** For each kind of leaf, what `value` must be, and what writes it. */
const LEAVES: Record<Leaf["kind"], [condition: string, writer: keyof typeof page]> = {
  string: ['typeof value === "string"', "string"],
  timestamp: ['typeof (value = value instanceof Date ? isoText(value, at) : value) === "string"', "string"],
  number: ["Number.isFinite(value)", "number"],
  integer: ["Number.isSafeInteger(value)", "number"],
  boolean: ['typeof value === "boolean"', "scalar"],
  bigint: ['typeof value === "bigint"', "bigint"],
  date: ["value instanceof Date", "date"],
  scalar: ['(typeof value !== "object" || value === null)', "scalar"],
};

const UNLESS_OBJECT = 'if (typeof given !== "object" || given === null || Array.isArray(given)) return -1;';

/** Writes some ASCII, four bytes at a time. What it writes past the end is written over by whatever comes next. */
function literal(text: string): string {
  const bytes = Buffer.from(`${text}   `);
  let code = "";
  for (let at = 0; at < text.length; at += 4) code += `view.setInt32(at + ${at}, ${bytes.readInt32LE(at)}, true); `;
  return `${code}at += ${text.length};`;
}

class Program {
  readonly functions: string[] = [];
  readonly values: unknown[] = [];
  readonly #names = new Map<Rule, string>();

  #pass(value: unknown): string {
    return `passed${this.values.push(value) - 1}`;
  }

  /** Statements that write `value`, or return. */
  write(rule: Rule): string {
    if (rule.kind === "nullable")
      return `if (value === null) { ${literal("null")} } else { ${this.write(rule.inner)} }`;
    if (rule.kind === "object" || rule.kind === "array" || rule.kind === "tagged")
      return `if ((at = ${this.#nameOf(rule)}(value, at)) < 0) return -1;`;
    const [condition, writer] = LEAVES[rule.kind];
    const test = rule.test === undefined ? "" : ` && ${this.#pass(rule.test)}(value)`;
    const writing =
      rule.kind === "boolean"
        ? `if (value) { ${literal("true")} } else { ${literal("false")} }`
        : `if ((at = ${writer}(value, at)) < 0) return -1;`;
    return `if (!(${condition}${test})) return -1; ${writing}`;
  }

  #nameOf(rule: ObjectRule | ArrayRule | TaggedRule): string {
    const known = this.#names.get(rule);
    if (known !== undefined) return known;
    const name = `write${this.#names.size}`;
    this.#names.set(rule, name);
    const lines =
      rule.kind === "object" ? this.#object(rule) : rule.kind === "array" ? this.#array(rule) : this.#tagged(rule);
    this.functions.push(`const ${name} = (given, at) => {\nlet value;\n${lines.join("\n")}\n};`);
    return name;
  }

  /** Until the first member that must be there, only the run can tell whether a key follows the brace or a comma. */
  #object({ members, isStrict }: ObjectRule): string[] {
    const lines = [UNLESS_OBJECT, "let isEmpty = true;", "const isPlain = isOrdinary(given);"];
    let mayBeEmpty = true;
    for (const { key, rule, isOptional } of members) {
      const name = JSON.stringify(key);
      const opening = mayBeEmpty ? `view.setUint8(at++, isEmpty ? 0x7b : 0x2c); isEmpty = false;` : "";
      const comma = mayBeEmpty ? "" : ",";
      const label = /^[ -~]{1,256}$/.test(name)
        ? literal(`${comma}${name}:`)
        : `${literal(comma)} at = room(string(${name}, at)); ${literal(":")}`;
      const writing = `at = room(at); ${opening} ${label} ${this.write(rule)}`;
      // The libraries ask whether a key is there, and a Proxy may give a member that it says is not.
      lines.push(`value = given[${name}]; if (!isPlain && value !== undefined && !(${name} in given)) return -1;`);
      lines.push(isOptional ? `if (value !== undefined) { ${writing} }` : writing);
      mayBeEmpty &&= isOptional;
    }
    const keys = isStrict && this.#pass(new Set(members.map(({ key }) => key)));
    if (keys) lines.push(`for (const key in given) if (!${keys}.has(key)) return -1;`);
    return [...lines, `at = room(at); if (isEmpty) { ${literal("{")} } ${literal("}")} return at;`];
  }

  #array({ item, least, most }: ArrayRule): string[] {
    return [
      "if (!Array.isArray(given)) return -1;",
      `let index = 0; at = room(at); ${literal("[")}`,
      "for (; index < given.length; index++) {",
      `value = given[index]; at = room(at); if (index > 0) { ${literal(",")} }`,
      this.write(item),
      "}",
      `if (!(index >= ${this.#pass(least)} && index <= ${this.#pass(most)})) return -1;`,
      `at = room(at); ${literal("]")} return at;`,
    ];
  }

  #tagged({ key, options }: TaggedRule): string[] {
    const choices = options.flatMap(({ tags, rule }) =>
      tags.map((tag) => `if (value === ${this.#pass(tag)}) return ${this.#nameOf(rule)}(given, at);`),
    );
    return [UNLESS_OBJECT, `value = given[${JSON.stringify(key)}];`, ...choices, "return -1;"];
  }
}

let programs = 0;

/** It throws an EvalError where code may not be made from strings. */
export function generate(rule: Rule): Write {
  const program = new Program();
  const root = program.write(rule);
  const source = [
    // V8 shares the code of equal sources, and then no longer treats `view` as a constant, which costs a third more.
    `"use strict"; // ${++programs}`,
    "const { view, room, string, number, scalar, bigint, date, isoText, isOrdinary } = page;",
    ...program.values.map((_, index) => `const passed${index} = values[${index}];`),
    ...program.functions,
    `return (value, at) => { ${root} return at; };`,
  ];
  return new Function("page", "values", source.join("\n"))(page, program.values);
}
