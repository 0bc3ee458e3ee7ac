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
  readonly extras: Sql;
  /** `undefined` on the first page. */
  readonly ranges: readonly Sql[] | undefined;
  /** By the bare names of the columns, as the order of a union must be. */
  readonly order: Sql;
  readonly limit: number;
  readonly mergesUnions: boolean;
}

const OWN_LIMIT =
  "keyset: The query has a limit or an offset of its own, which would cut the whole list, and not each page. Leave it out, " +
  "since keyset adds the page's. To page through only some rows, select from a subquery that has the limit.";

export function selectPage(query: SelectQueryNode, page: PageQuery): SelectQueryNode {
  if (query.limit ?? query.offset ?? query.fetch) throw new TypeError(OWN_LIMIT);
  const { extras, ranges, order, limit } = page;
  // Left inside, a `with` or an order would keep the subquery from being folded. An order that chooses rows must stay.
  const { explain, with: common, orderBy, ...rest } = query;
  const from = sql`from ${embed(rest.distinctOn ? ({ ...rest, orderBy } as SelectQueryNode) : rest)} as ${ROWS}`;
  const end = sql`order by ${order} limit ${limit}`;
  const select = (text: Sql): SelectQueryNode => ({ ...selecting(text), with: common });

  if (ranges === undefined) return { ...select(sql`*, ${extras} ${from} ${end}`), explain };
  if (ranges.length === 1 || page.mergesUnions) {
    const parts = ranges.map((range) => sql`*, ${extras} ${from} where ${range}`);
    return { ...select(sql`${sql.join(parts, sql` union all select `)} ${end}`), explain };
  }
  const parts = ranges.map((range) => embed(select(sql`* ${from} where ${range} ${end}`)));
  return { ...selecting(sql`*, ${extras} from (${sql.join(parts, sql` union all `)}) as ${ROWS} ${end}`), explain };
}
