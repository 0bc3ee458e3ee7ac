// The site's own table, beside those of auth.
import { db } from "./database.ts";

// Text is stored as JSON, since neither database keeps a string that has U+0000.
const tables = db.withTables<{ reminders: { user_id: number; created: number; json: string } }>();

function createTable(): Promise<void> {
  return db.schema
    .createTable("reminders")
    .ifNotExists()
    .addColumn("user_id", "integer", (column) => column.notNull())
    .addColumn("created", "bigint", (column) => column.notNull())
    .addColumn("json", "text", (column) => column.notNull())
    .execute();
}

let isCreated = false;

/** A real app has migrations. Of two processes that make the table at once, one fails, and then finds it there. */
async function prepare(): Promise<void> {
  if (!isCreated) await createTable().catch(createTable);
  isCreated = true;
}

export async function remindersOf(user: number): Promise<string[]> {
  await prepare();
  const rows = await tables
    .selectFrom("reminders")
    .select("json")
    .where("user_id", "=", user)
    .orderBy("created")
    .execute();
  return rows.map(({ json }) => JSON.parse(json));
}

export async function addReminder(user: number, text: string): Promise<void> {
  await prepare();
  await tables
    .insertInto("reminders")
    .values({ user_id: user, created: Date.now(), json: JSON.stringify(text) })
    .execute();
}
