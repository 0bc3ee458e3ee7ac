import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createApp, type Page, resource } from "pointsman";
import { keyset } from "pointsman/kysely";
import { postgres } from "pointsman/postgres";
import { z } from "zod";

interface Tables {
  issues: { id: number; priority: number; owner: number };
  users: { id: number; name: string };
}

export const database = postgres(new pg.Pool(), { listen: process.env.DIRECT_URL });
export const pool: pg.Pool = database.pool;
const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool: database.pool }) });

// @ts-expect-error A client is no pool.
postgres(new pg.Client());
// @ts-expect-error There is no such option.
postgres(new pg.Pool(), { max: 5 });

const joined = db.selectFrom("issues").innerJoin("users", "users.id", "owner").selectAll("issues").select("name");

const issues = resource({
  output: z.object({ id: z.number(), priority: z.number(), name: z.string() }),
  GET: {
    paging: { sorts: { newest: ["-id"], urgent: ["-priority", "name", "id"] } },
    handle: (ctx) => keyset(joined, ctx.page).execute(),
  },
});
export const app = createApp({ "/issues": issues }, { database });

export async function lists(any: Page, byName: Page<"name" | "id">): Promise<{ id: number; name: string }[]> {
  // @ts-expect-error The query does not select `name`.
  keyset(db.selectFrom("issues").selectAll(), byName);
  return [...(await keyset(joined, any).execute()), ...(await keyset(joined, byName).execute())];
}
