// How a sort value gets from each database into a cursor, and back, with nothing lost. A driver's own values won't do: a
// Date has no microseconds, and a number has 53 bits.
import { sql } from "kysely";
import { isDate } from "../base/kinds.ts";
import type { SortValue } from "../base/paging.ts";
import type { Sql } from "./ranges.ts";

export interface Dialect {
  /** Whether an index seeks on the whole of `(a, b) > (x, y)`. */
  readonly comparesRows: boolean;
  /** Whether it takes a union's order and limit into each of its parts by itself. */
  readonly mergesUnions: boolean;
  /** Selects a column's exact value. Text gets a mark in front, so that no plugin takes it for JSON. */
  exact(column: Sql): Sql;
  /** What `exact` gave, as text for the cursor. */
  store(exact: unknown): string;
  /** What `store` would give for a value as the row has it, if that can be known. The cursor then needs it only once. */
  guess(value: SortValue | undefined): string | undefined;
  /** The parameter for what `store` gave. */
  restore(stored: string): unknown;
  /** The parameter for a value as the row has it. */
  parameter(value: Exclude<SortValue, null>): unknown;
}

/** Its code is PostgreSQL's for a value that does not fit its column, which under a cursor is the client's mistake. */
export function badValue(message: string): Error {
  return Object.assign(new TypeError(`keyset: ${message}`), { code: "22023" });
}

function isWhole(value: unknown): boolean {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

/** Every type has a text that it reads back, and a parameter takes the type of the column that it is compared with. */
const postgres: Dialect = {
  comparesRows: true,
  mergesUnions: false,
  exact: (column) => sql`'=' || cast(${column} as text)`,
  store: (exact) => (exact as string).slice(1),
  guess: (value) =>
    typeof value === "string" || typeof value === "boolean" || isWhole(value) ? String(value) : undefined,
  restore: (stored) => stored,
  parameter: (value) => value,
};

function sqliteInteger(value: bigint): number | bigint {
  if (BigInt.asIntN(64, value) !== value) throw badValue("An integer of the cursor has more than 64 bits.");
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Any column can hold any type, so the mark says which: integer, real, text or blob. */
const sqlite: Dialect = {
  // It seeks on the first column alone, where the second is the rowid.
  comparesRows: false,
  mergesUnions: true,
  exact: (column) =>
    sql`case typeof(${column}) when 'integer' then 'i' || ${column} when 'text' then 't' || ${column} when 'blob' then 'b' || hex(${column}) else ${column} end`,
  store: (exact) => (typeof exact === "string" ? exact : `r${exact}`),
  guess(value) {
    if (typeof value === "string") return `t${value}`;
    if (isWhole(value)) return `i${value}`;
    return Number.isFinite(value) ? `r${value}` : undefined;
  },
  restore(stored) {
    const text = stored.slice(1);
    if (stored.startsWith("t")) return text;
    if (/^i-?\d{1,19}$/.test(stored)) return sqliteInteger(BigInt(text));
    if (stored.startsWith("r") && String(Number(text)) === text && text !== "NaN") return Number(text);
    if (/^b[\dA-F]*$/.test(stored) && text.length % 2 === 0) return Buffer.from(text, "hex");
    throw badValue("A value of the cursor is not one that SQLite gave.");
  },
  // Its drivers take none of these as they are, and libsql ends the process.
  parameter(value) {
    if (isDate(value)) throw badValue("SQLite has no dates, so page.after must have the column's own text or number.");
    if (typeof value === "bigint") return sqliteInteger(value);
    return typeof value === "boolean" ? Number(value) : value;
  },
};

/** A query that shows which dialect has compiled it. */
export const PROBE: Sql = sql`${0} as ${sql.id("x")}`;

export function dialectOf(compiledProbe: string): Dialect {
  if (compiledProbe === 'select $1 as "x"') return postgres;
  if (compiledProbe === 'select ? as "x"') return sqlite;
  throw new TypeError("keyset: Only SQLite and PostgreSQL are supported.");
}
