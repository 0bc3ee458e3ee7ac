// Which transaction, or which pool, a query belongs to. Its async context says.
import { AsyncLocalStorage } from "node:async_hooks";
import { runApartBy } from "../base/apart.ts";
import type { Connections } from "./connections.ts";
import type { Pool } from "./driver.ts";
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

export function outside<Result>(owner: Connections, work: () => Result): Result {
  const write = writeOn(owner);
  return write?.isJoined ? enter({ ...write, isJoined: false }, work) : work();
}

/** The transaction that a query belongs to. One that has failed still has its queries, and rejects them. */
export function transactionOn(owner: Connections): Transaction | undefined {
  const write = writeOn(owner);
  return write?.isJoined && write.transaction.state !== "committed" ? write.transaction : undefined;
}

/** Where to get another connection. If a request that holds one of the pool's waited for the pool, all of them might. */
export function poolOf(owner: Connections): Pool {
  return storage.getStore() === APART || writeOn(owner)?.transaction.holdsConnection ? owner.beside : owner.pool;
}
