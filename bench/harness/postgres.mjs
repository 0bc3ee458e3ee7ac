import { tsImport } from "tsx/esm/api";

/** Gives `use` the URL of a PostgreSQL server: DATABASE_URL, or else that of one which runs for as long as `use` takes. */
export async function withDatabase(use) {
  if (process.env.DATABASE_URL) return use(process.env.DATABASE_URL);
  const { startPostgres } = await tsImport("../../examples/cluster/postgres.ts", import.meta.url);
  const { url, stop } = await startPostgres();
  try {
    return await use(url);
  } finally {
    await stop();
  }
}
