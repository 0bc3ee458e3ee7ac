// Kysely keeps its SQLite database private, and calls only `prepare` on it, anew for each query. On libsql 0.5 that has
// two costs, which nothing in SQL avoids. So libsql's `prepare` is wrapped. It changes the statements that carry one of the
// marks below, which other drivers see as a comment, and what any write leaves behind when it finds the database locked.
// By its default export, since a bundle's banner often declares `createRequire` too.
import nodeModule from "node:module";
import { messageOf } from "../../base/errors.ts";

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

type Statement = Record<"run" | "get" | "all", (...parameters: unknown[]) => unknown>;

const WRITES = /^\s*(?:insert|update|delete|replace|begin\s+(?:immediate|exclusive))\b/i;

/** Run where it may not write, a statement fails in a way that does reset it. */
function reset(database: Database, run: () => unknown): void {
  database.exec("pragma query_only = on");
  try {
    run();
  } catch {
    // As intended.
  } finally {
    database.exec("pragma query_only = off");
  }
}

/**
 * For the app's own writes. After one has found a lock, the next would seem to succeed and yet stay uncommitted, and the
 * rollback of a transaction of ours, which could not commit either, would take it away.
 */
function resettingAfterLock(database: Database, statement: Statement): Statement {
  const { run } = statement;
  for (const name of ["run", "get", "all"] as const) {
    const method = statement[name];
    statement[name] = (...parameters) => {
      try {
        return method.apply(statement, parameters);
      } catch (error) {
        if (/database is locked/.test(messageOf(error))) reset(database, () => run.apply(statement, parameters));
        throw error;
      }
    };
  }
  return statement;
}

function wrap(prototype: Database): void {
  const { prepare } = prototype;
  prototype.prepare = function (this: Database, sql, ...rest) {
    const last = reused.get(this);
    const known = this.open && last?.sql === sql ? last?.statement.deref() : undefined;
    if (known !== undefined) return known;
    const statement = prepare.call(this, sql, ...rest);
    if (sql.endsWith(REUSED)) reused.set(this, { sql, statement: new WeakRef(statement) });
    if (sql.endsWith(MAY_FIND_LOCK)) return runningByExec(this, sql, statement);
    return WRITES.test(sql) ? resettingAfterLock(this, statement as Statement) : statement;
  };
  wrapped.add(prototype);
}

/** It loads nothing: it finds the copies of libsql that the app has loaded, if there are any. */
export function wrapLibsql(): void {
  for (const [path, loaded] of Object.entries(nodeModule.createRequire(process.execPath).cache ?? {})) {
    const prototype: Database | undefined = /[\\/]libsql[\\/]index\.js$/.test(path) && loaded?.exports?.prototype;
    if (typeof prototype?.prepare === "function" && !wrapped.has(prototype)) wrap(prototype);
  }
}
