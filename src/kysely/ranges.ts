// The rows that come after a row, as ranges that an index can each seek. One condition with ORs would scan all the ties.
import { type RawBuilder, sql } from "kysely";

export type Sql = RawBuilder<unknown>;

export interface Column {
  /** With its table, since SQLite takes an unknown name that stands alone for a string. */
  readonly name: Sql;
  readonly bareName: Sql;
  readonly direction: "asc" | "desc";
  readonly isNullable: boolean;
}

/** A column, with its value in the last row of the page before. */
export interface Bound extends Column {
  readonly value: unknown;
}

/** NULLS LAST defeats an ordinary index, so a column has it only if it may be null. */
export function orderOf(columns: readonly Column[]): Sql {
  return sql.join(
    columns.map(({ bareName: name, direction, isNullable }) => {
      const ordered = direction === "desc" ? sql`${name} desc` : sql`${name} asc`;
      return isNullable ? sql`${ordered} nulls last` : ordered;
    }),
  );
}

function isTied({ name, value }: Bound): Sql {
  return value === null ? sql`${name} is null` : sql`${name} = ${value}`;
}

function isPast(run: readonly Bound[]): Sql {
  const names = sql.join(run.map(({ name }) => name));
  const values = sql.join(run.map(({ value }) => value));
  return run[0]?.direction === "desc" ? sql`(${names}) < (${values})` : sql`(${names}) > (${values})`;
}

/**
 * Conditions that no row meets twice. Nulls come last, and no comparison finds them, so they are ranges of their own.
 * With `comparesRows`, neighbours that have one direction share a range.
 */
export function rangesAfter(bounds: readonly Bound[], comparesRows: boolean): Sql[] {
  const continues = (index: number): boolean => {
    const [before, bound] = [bounds[index - 1], bounds[index]];
    return comparesRows && before?.direction === bound?.direction && before?.value !== null && bound?.value !== null;
  };
  return bounds.flatMap((bound, index) => {
    if (bound.value === null) return [];
    let end = index + 1;
    while (continues(end)) end++;
    const lasts = [
      ...(continues(index) ? [] : [isPast(bounds.slice(index, end))]),
      ...(bound.isNullable ? [sql`${bound.name} is null`] : []),
    ];
    return lasts.map((last) => sql.join([...bounds.slice(0, index).map(isTied), last], sql` and `));
  });
}
