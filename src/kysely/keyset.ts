import {
  type IdentifierNode,
  type KyselyPlugin,
  type RawNode,
  type SelectQueryBuilder,
  type SelectQueryNode,
  sql,
} from "kysely";
import { PAGE_SOURCE, type Page, type PageSource, type SortValue, type StoredValues } from "../base/paging.ts";
import { badValue, type Dialect, dialectOf, PROBE } from "./dialects.ts";
import { type Bound, type Column, orderOf, rangesAfter } from "./ranges.ts";
import { ROWS, selecting, selectPage } from "./select.ts";

type Row = Readonly<Record<string, unknown>>;
type AnyQuery = SelectQueryBuilder<Record<string, Row>, string, Row>;

/** Each key of the sort must be a column of the query's rows. */
type Selected<Key extends string, Output> = string extends Key
  ? unknown
  : [Key] extends [keyof Output]
    ? unknown
    : { "keyset: the query must select this key of the sort": Exclude<Key, keyof Output> };

/** In one case and one word, which CamelCasePlugin leaves alone. */
function extraName(index: number): string {
  return `pointsman${index}`;
}

/** A builder shows neither its dialect nor what its plugins make of a name, but a query that it compiles does. */
function inspect(query: AnyQuery, keys: readonly string[]): { dialect: Dialect; names: string[] } {
  let names: string[] = [];
  const probe = keys
    .reduce((ordered, key) => ordered.orderBy(sql.id(key)), query.clearOrderBy())
    .withPlugin({
      transformQuery({ node }) {
        const items = (node as SelectQueryNode).orderBy?.items ?? [];
        names = items.map(({ orderBy }) => ((orderBy as RawNode).parameters[0] as IdentifierNode).name);
        return selecting(PROBE);
      },
      transformResult: async ({ result }) => result,
    });
  const dialect = dialectOf(probe.compile().sql);
  return { dialect, names };
}

/** Both `after` and `stored` have been through the client's hands. */
function parameterOf(
  dialect: Dialect,
  { isNullable }: Column,
  key: string,
  page: Page,
  stored: StoredValues | undefined,
): unknown {
  const exact = stored !== undefined && Object.hasOwn(stored, key) ? stored[key] : undefined;
  if (typeof exact === "string") return dialect.restore(exact);
  if (exact !== undefined && exact !== null) throw badValue(`The cursor's "${key}" is not as it was given out.`);
  const value = exact === null ? null : (page.after?.[key] ?? null);
  if (value !== null) return dialect.parameter(value);
  if (isNullable) return null;
  throw badValue(`page.after has no "${key}", which is never null.`);
}

/** Takes the exact values out of the rows, and keeps them for the cursor. */
function keepExact(
  rows: readonly Row[],
  page: Page,
  columns: readonly Column[],
  dialect: Dialect,
): { rows: Row[]; storedOf: PageSource["storedOf"] } {
  const kept = new Map<Row, unknown[]>();
  const extras = columns.map((_, index) => extraName(index));
  for (const whole of rows) {
    const exact = extras.map((name) => whole[name]);
    const missing = columns.findIndex(({ isNullable }, index) => exact[index] === null && !isNullable);
    if (missing !== -1) {
      throw new Error(
        `keyset: A row's "${page.order[missing]?.key}" is null, so pages would lose rows. The last key of a sort must never ` +
          "be null, and another only if `output` lets it be.",
      );
    }
    // A copy, since `delete` would slow every later use of the row.
    const row: Record<string, unknown> = {};
    for (const name in whole) if (!extras.includes(name)) row[name] = whole[name];
    kept.set(row, exact);
  }
  const plain = [...kept.keys()];
  return {
    rows: [...plain],
    storedOf(row, index) {
      const exact = kept.get(row) ?? kept.get(plain[index] as Row);
      if (exact === undefined) return undefined;
      const differing = page.order.flatMap(({ key }, at) => {
        const value = row[key] as SortValue | undefined;
        if (exact[at] === null) return value === null || value === undefined ? [] : [[key, null]];
        const stored = dialect.store(exact[at]);
        return stored === dialect.guess(value) ? [] : [[key, stored]];
      });
      return differing.length === 0 ? undefined : Object.fromEntries(differing);
    },
  };
}

/**
 * Makes a Kysely query give one page: it adds the where, the order and the limit, on SQLite and PostgreSQL. Each key of the
 * sort is a column of the query's rows. Nulls come last. `handle` may map the rows, but must keep them all, in their order.
 *
 * @example
 * import type { Kysely } from "kysely";
 * import type { Page } from "pointsman";
 * import { keyset } from "pointsman/kysely";
 *
 * export function listIssues(db: Kysely<{ issues: { id: number; title: string } }>, page: Page<"id" | "title">) {
 *   return keyset(db.selectFrom("issues").selectAll(), page).execute();
 * }
 */
export function keyset<Tables, From extends keyof Tables, Output, Key extends string>(
  query: SelectQueryBuilder<Tables, From, Output>,
  page: Page<Key> & Selected<NoInfer<Key>, NoInfer<Output>>,
): SelectQueryBuilder<Tables, From, Output> {
  if (typeof query?.clearOrderBy !== "function") {
    throw new TypeError("keyset: Give a select query of Kysely's, and call execute() on what keyset returns.");
  }
  if (!Array.isArray(page?.order) || page.order.length === 0) {
    throw new TypeError("keyset: Give it ctx.page, which a block has if it has `paging`.");
  }
  const source = (page as { [PAGE_SOURCE]?: PageSource })[PAGE_SOURCE];
  const keys = page.order.map(({ key }) => key);
  const { dialect, names } = inspect(query as unknown as AnyQuery, keys);
  const columns = page.order.map(({ key, direction }, index): Column => {
    const isNullable = index < keys.length - 1 && (source?.nullable.has(key) ?? true);
    const bareName = sql.id(names[index] as string);
    return { name: sql`${ROWS}.${bareName}`, bareName, direction, isNullable };
  });
  const bounds =
    page.after &&
    columns.map(
      (column, index): Bound => ({
        ...column,
        value: parameterOf(dialect, column, keys[index] as string, page, source?.stored),
      }),
    );

  const plugin: KyselyPlugin = {
    transformQuery: ({ node }) =>
      selectPage(node as SelectQueryNode, {
        extras: sql.join(columns.map(({ name }, index) => sql`${dialect.exact(name)} as ${sql.id(extraName(index))}`)),
        ranges: bounds && rangesAfter(bounds, dialect.comparesRows),
        order: orderOf(columns),
        limit: page.limit,
        mergesUnions: dialect.mergesUnions,
      }),
    async transformResult({ result }) {
      const { rows, storedOf } = keepExact(result.rows, page, columns, dialect);
      if (source !== undefined) source.storedOf = storedOf;
      return { ...result, rows };
    },
  };
  return query.withPlugin(plugin);
}
