// Kysely keeps its SQLite database private, and calls only `prepare` on it, anew for each query. On libsql 0.5 that has
// two costs, which nothing in SQL avoids. So libsql's `prepare` is wrapped, and changes only the statements that carry
// one of the marks below. Other drivers see a comment.
import { createRequire } from "node:module";

interface Database {
  readonly open: boolean;
  prepare(sql: string, ...rest: unknown[]): object;
  exec(sql: string): void;
}

/**
 * For a statement with no parameters, whose rows are not needed. libsql does not reset a prepared statement that finds
 * the database locked, and until that is garbage collected nothing on the connection can commit. `exec` does reset it.
 */
export const MAY_FIND_LOCK = " /* pointsman/auth: may find a lock */";

/** For the one query that every request runs. Preparing it costs more than running it. */
export const REUSED = " /* pointsman/auth: reused */";

const wrapped = new WeakSet<Database>();
/** Weakly, since libsql does not close the file while one of its statements is alive. */
const reused = new WeakMap<Database, { sql: string; statement: WeakRef<object> }>();

function runningByExec(database: Database, sql: string, statement: object): object {
  const exec = <T>(result: T): T => {
    database.exec(sql);
    return result;
  };
  return Object.assign(statement, { run: () => exec({ changes: 0, lastInsertRowid: 0 }), all: () => exec([]) });
}

function wrap(prototype: Database): void {
  const { prepare } = prototype;
  prototype.prepare = function (this: Database, sql, ...rest) {
    const last = reused.get(this);
    const known = this.open && last?.sql === sql ? last?.statement.deref() : undefined;
    if (known !== undefined) return known;
    const statement = prepare.call(this, sql, ...rest);
    if (sql.endsWith(REUSED)) reused.set(this, { sql, statement: new WeakRef(statement) });
    return sql.endsWith(MAY_FIND_LOCK) ? runningByExec(this, sql, statement) : statement;
  };
  wrapped.add(prototype);
}

/** It loads nothing: it finds the copies of libsql that the app has loaded, if there are any. */
export function wrapLibsql(): void {
  for (const [path, loaded] of Object.entries(createRequire(process.execPath).cache ?? {})) {
    const prototype: Database | undefined = /[\\/]libsql[\\/]index\.js$/.test(path) && loaded?.exports?.prototype;
    if (typeof prototype?.prepare === "function" && !wrapped.has(prototype)) wrap(prototype);
  }
}
