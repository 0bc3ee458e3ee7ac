// SQL that is written out, for what Kysely's builder cannot say.
import { lazily } from "../../base/memo.ts";
import type { Db } from "./tables.ts";

/** Imported late for the sake of peer.ts, and once, so that no transaction waits for the module loader. */
export const loadKysely = lazily(() => import("kysely"));

export async function run<Row>(db: Db, statement: string, parameters: unknown[] = []): Promise<Row[]> {
  const { CompiledQuery } = await loadKysely();
  return (await db.executeQuery<Row>(CompiledQuery.raw(statement, parameters))).rows;
}
