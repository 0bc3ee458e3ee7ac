// The query for one page. It selects from the user's query, so that a key means what it means in a row, whatever joins,
// aliases or groups made that. Both databases fold such a subquery away, and use the indexes of its tables.
import { type OperationNode, type SelectQueryNode, sql } from "kysely";
import type { Sql } from "./ranges.ts";

/** The subquery's name. */
export const ROWS: Sql = sql.id("page");

function embed(node: OperationNode): Sql {
  return sql`${{ toOperationNode: () => node }}`;
}

/** `select`, and then the rest. */
export function selecting(rest: Sql): SelectQueryNode {
  return {
    kind: "SelectQueryNode",
    selections: [{ kind: "SelectionNode", selection: rest.toOperationNode() as never }],
  };
}

export interface PageQuery {
  /** Columns to add to each row. */
  readonly extras: readonly Sql[];
  /** `undefined` on the first page. */
  readonly ranges: readonly Sql[] | undefined;
  readonly order: Sql;
  readonly limit: number;
}

export function selectPage(query: SelectQueryNode, { extras, ranges, order, limit }: PageQuery): SelectQueryNode {
  // Left inside, a `with` or an order would keep the subquery from being folded. An order that chooses rows must stay.
  const { explain, with: common, orderBy, ...rest } = query;
  const choosesRows = rest.limit ?? rest.offset ?? rest.fetch ?? rest.distinctOn;
  const rows = embed(choosesRows ? ({ ...rest, orderBy } as SelectQueryNode) : rest);

  const select = (columns: readonly Sql[], from: Sql, where?: Sql): SelectQueryNode =>
    selecting(
      sql`${sql.join([sql`*`, ...columns])} from ${from} as ${ROWS}${where ? sql` where ${where}` : sql``} order by ${order} limit ${limit}`,
    );
  const range = (columns: readonly Sql[], where?: Sql): SelectQueryNode => ({
    ...select(columns, rows, where),
    with: common,
  });

  if (ranges === undefined || ranges.length === 1) return { ...range(extras, ranges?.[0]), explain };
  const parts = ranges.map((where) => sql`select * from ${embed(range([], where))} as ${ROWS}`);
  return { ...select(extras, sql`(${sql.join(parts, sql` union all `)})`), explain };
}
