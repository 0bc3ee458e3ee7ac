// Which transaction, or which pool, a query belongs to. Its async context says.
import { AsyncLocalStorage } from "node:async_hooks";
import { runApartBy } from "../base/apart.ts";
import { isThenable } from "../base/eventual.ts";
import type { Connections } from "./connections.ts";
import type { Client, Pool } from "./driver.ts";
import type { Transaction } from "./transaction.ts";

interface Write {
  readonly owner: Connections;
  readonly transaction: Transaction;
  /** False within `outside`. */
  readonly isJoined: boolean;
}

/** The innermost write on each database, or `APART`. */
type Scope = readonly Write[];

const APART: Scope = [];
const NO_WRITE: Scope = [];

/** One for all databases, since before Node 24 each adds to the cost of every promise. */
const storage = new AsyncLocalStorage<Scope>();

runApartBy((work) => storage.run(APART, work));

function writeOn(owner: Connections): Write | undefined {
  return storage.getStore()?.find((write) => write.owner === owner);
}

function enter<Result>(write: Write, work: () => Result): Result {
  const others = storage.getStore()?.filter(({ owner }) => owner !== write.owner) ?? [];
  return storage.run([write, ...others], work);
}

export function join<Result>(owner: Connections, transaction: Transaction, work: () => Result): Result {
  return enter({ owner, transaction, isJoined: true }, work);
}

/** A query of Drizzle's starts only when it is awaited, which its caller would do back in the write. */
function started(result: unknown): unknown {
  if (!isThenable(result) || result instanceof Promise) return result;
  return new Promise((resolve, reject) => void result.then(resolve, reject));
}

export function outside<Result>(owner: Connections, work: () => Result): Result {
  const write = writeOn(owner);
  const start = (): Result => started(work()) as Result;
  return write?.isJoined ? enter({ ...write, isJoined: false }, start) : start();
}

/** A socket keeps the context that it was opened in, and pg calls back there, whoever has the connection by then. */
export function connectInNoWrite(pool: Pool): Promise<Client> {
  return storage.run(NO_WRITE, () => pool.connect());
}

/** The transaction that a query belongs to. One that has failed still has its queries, and rejects them. */
export function transactionOn(owner: Connections): Transaction | undefined {
  const write = writeOn(owner);
  return write?.isJoined && write.transaction.state !== "committed" ? write.transaction : undefined;
}

/** Where to get another connection. If a request that holds one of the pool's waited for the pool, all of them might. */
export function poolOf(owner: Connections): Pool {
  return storage.getStore() === APART || writeOn(owner)?.transaction.takesConnection ? owner.beside : owner.pool;
}
