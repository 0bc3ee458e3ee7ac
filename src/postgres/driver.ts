// What is used of pg, which is the user's own and is never imported, and what its errors mean.
import { ignore } from "../base/eventual.ts";
import { within } from "../base/timers.ts";

/** As much of a `pg.Pool` as tells it from other things, so that these types need no `@types/pg`. */
export interface PgPool {
  connect(): Promise<unknown>;
  end(): Promise<void>;
  readonly totalCount: number;
}

export interface Result<Row = unknown> {
  command: string;
  rowCount: number | null;
  rows: Row[];
  fields: unknown[];
}

/** A cursor, a stream or a `pg.Query`, which talks to the connection itself. */
export interface Submittable {
  text?: unknown;
  submit(connection: unknown): void;
  handleError(error: unknown, connection?: unknown): void;
}

export interface Queryable {
  query(query: unknown, values?: unknown): Promise<Result>;
}

export interface Client extends Queryable, NodeJS.EventEmitter {
  connect(): Promise<unknown>;
  end(): Promise<void>;
  /** With an error or `true`, it closes the connection. */
  release(destroy?: unknown): void;
  getTransactionStatus?(): string | null;
}

export interface Settings {
  password?: unknown;
  connectionTimeoutMillis?: number;
  [name: string]: unknown;
}

export interface Pool extends PgPool, Queryable, NodeJS.EventEmitter {
  readonly options: Settings;
  readonly Client: (new (settings: object | string) => Client) & { prototype: Record<string, unknown> };
  connect(): Promise<Client>;
}

export function isPool(value: unknown): value is Pool {
  const { connect, Client, totalCount, options } = (value ?? {}) as Partial<Pool>;
  return typeof connect === "function" && typeof Client === "function" && totalCount !== undefined && !!options;
}

/** pg hides the password from a spread. */
export function settingsOf({ options }: Pool): Settings {
  return { ...options, ...("password" in options && { password: options.password }) };
}

interface Wire extends NodeJS.EventEmitter {
  readonly stream: { destroy(): void };
  connect(portOrPath: number | string, host?: string): void;
  cancel(processID: unknown, secretKey: unknown): void;
}

interface Internals {
  readonly connection: Wire;
  readonly host: string;
  readonly port: number;
  readonly processID: unknown;
  readonly secretKey: unknown;
}

/**
 * Asks the server to cancel what a client is running, for at most `ms`. Closing the connection would leave the statement
 * running, with its locks. pg's own `cancel` needs the query's object, and a deprecated getter.
 */
export async function cancel(pool: Pool, client: Client, ms: number): Promise<void> {
  const { host, port, processID, secretKey } = client as unknown as Internals;
  const settings = { ...settingsOf(pool), connectionString: undefined, ssl: false, sslnegotiation: undefined };
  const { connection } = new pool.Client(settings) as unknown as Internals;
  connection.on("error", ignore).on("connect", () => connection.cancel(processID, secretKey));
  if (host.startsWith("/")) connection.connect(`${host}/.s.PGSQL.${port}`);
  else connection.connect(port, host);
  // The server hangs up once it has passed the request on. PgBouncer 1.18 can fail if the client does so first.
  await within(ms, new Promise((resolve) => connection.once("end", resolve)));
  connection.stream.destroy();
}

const AS_TEXT = { getTypeParser: () => String };

/** A query of our own. Its columns are text, whatever parsers the app has given pg. */
export function own(text: string, values?: unknown[]): object {
  return { text, values, types: AS_TEXT };
}

/** The rows of a query of our own, or of the last of its statements. */
export function rowsOf<Column extends string>(result: Result | Result[]): Record<Column, string | null>[] {
  return (Array.isArray(result) ? (result.at(-1) as Result) : result).rows as Record<Column, string | null>[];
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}

export const ROLLED_BACK = "40000";
export const IN_FAILED_TRANSACTION = "25P02";
export const LOCK_NOT_AVAILABLE = "55P03";

/**
 * A connection that failed, no resources, a shutdown or a cancelled statement, a transaction that took too long, a failure to
 * serialise, a deadlock, and a lock that was not had in time.
 */
const PASSING = /^(08...|53...|57...|25P0[34]|40001|40P01|55P03)$/;

/** These have no code. */
const PASSING_MESSAGES = new Set<unknown>([
  "Connection terminated unexpectedly",
  "Connection terminated due to connection timeout",
  "Client has encountered a connection error and is not queryable",
  "timeout exceeded when trying to connect",
  "timeout expired",
  "Query read timeout",
]);

/** ECONNREFUSED says nothing of who refused, so the errors that came from the database's sockets are remembered. */
const outages = new WeakSet<object>();

export function noteOutage(error: unknown): void {
  if (/^E(?!RR_)[A-Z_]+$/.test(String(codeOf(error)))) outages.add(error as object);
}

export function rethrowNoted(error: unknown): never {
  noteOutage(error);
  throw error;
}

interface DriverError {
  code?: unknown;
  message?: unknown;
  severity?: unknown;
  routine?: unknown;
  cause?: unknown;
}

function isPassing(error: DriverError): boolean {
  if (outages.has(error) || PASSING_MESSAGES.has(error.message)) return true;
  // PgBouncer gives 08P01 for all its troubles, with no routine. From PostgreSQL it is a mistake, such as a missing parameter.
  if (error.code === "08P01") return error.routine === undefined;
  return error.severity !== undefined && PASSING.test(String(error.code));
}

/** Drizzle wraps each error in one of its own, and so may the app. */
export function isUnavailable(error: unknown): boolean {
  let cause = error;
  for (let depth = 0; depth < 8 && typeof cause === "object" && cause !== null; depth++) {
    if (isPassing(cause)) return true;
    cause = (cause as DriverError).cause;
  }
  return false;
}

/** After `query_timeout`, pg leaves the statement running, and what the connection will do next is not known. */
export function isAbandoned(error: unknown): boolean {
  return (error as DriverError | null | undefined)?.message === "Query read timeout";
}
