import { networkOf } from "../base/addresses.ts";
import type { Context } from "../index.ts";
import type { Settings } from "./options.ts";
import { isThrottled, refuse } from "./problems.ts";
import { digestOf } from "./secrets.ts";
import type { Service } from "./service.ts";
import type { Db } from "./store/tables.ts";

/** Each has buckets of its own, so that wrong passwords do not close the way back in by a code. */
type AttemptKind = "password" | "code" | "sending" | "signup";

const TRUSTED_FOR = 30 * 86_400_000;

function inWords(seconds: number): string {
  const [count, unit] = seconds < 120 ? [seconds, "second"] : [Math.ceil(seconds / 60), "minute"];
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

async function keep(db: Db, rows: { bucket: string; expires: number }[]): Promise<void> {
  if (rows.length === 0) return;
  await db
    .insertInto("auth_throttles")
    .values(rows)
    .onConflict((clash) => clash.column("bucket").doUpdateSet((eb) => ({ expires: eb.ref("excluded.expires") })))
    .execute();
}

/**
 * One request's tries, counted in leaky buckets. A bucket is a single time: when it will be empty again.
 *
 * An account's bucket drains twice as fast as one address can fill it, so one stranger never locks the owner out. Many
 * together can, but not at an address that the owner has signed in from.
 */
export class Throttle {
  readonly #service: Service;
  readonly #ctx: Context;
  readonly #kind: AttemptKind;
  readonly #account: string | undefined;
  readonly #network: string | undefined;
  readonly #rules: Settings["throttle"];

  /** `account` is the name that the client gave, whether or not anyone has it, so a 429 tells of no one. */
  constructor(service: Service, ctx: Context, kind: AttemptKind, account?: string) {
    this.#service = service;
    this.#ctx = ctx;
    this.#kind = kind;
    this.#account = account;
    this.#network = networkOf(ctx.request.remoteAddress);
    this.#rules = service.settings.throttle;
  }

  #pair(kind: AttemptKind | "trusted", account = this.#account): string {
    return digestOf(kind, "pair", account, this.#network);
  }

  /** The buckets that a try goes into, and how many tries each holds. */
  #sizes(): Map<string, number> {
    const { failures, codes, signups, addressFactor } = this.#rules;
    const size = this.#kind === "sending" ? codes : failures;
    const sizes = new Map<string, number>();
    // A Fetch host may know no address, and one bucket for all of its clients would let anyone shut everyone out.
    if (this.#network !== undefined) {
      sizes.set(
        digestOf(this.#kind, "address", this.#network),
        this.#kind === "signup" ? signups : size * addressFactor,
      );
    }
    if (this.#account !== undefined) sizes.set(this.#pair(this.#kind), size).set(this.#whole(), 2 * size);
    return sizes;
  }

  #whole(): string {
    return digestOf(this.#kind, "account", this.#account);
  }

  /** Halts with 429 if a bucket is full. It counts nothing. */
  async check(): Promise<void> {
    await this.#reporting(this.#service.store.readApart((db) => this.#admit(db)));
  }

  /** Checks again inside a write. There, `work` may call `count` to count this try. */
  write<T>(work: (db: Db, count: () => Promise<void>) => Promise<T>): Promise<T> {
    return this.#reporting(this.#service.store.write(async (db) => work(db, await this.#admit(db))));
  }

  #reporting<T>(attempt: Promise<T>): Promise<T> {
    return attempt.catch((error: unknown) => {
      if (isThrottled(error)) this.#service.emit(this.#ctx, "throttled");
      throw error;
    });
  }

  async #admit(db: Db): Promise<() => Promise<void>> {
    const sizes = this.#sizes();
    const trust = this.#pair("trusted");
    const rows = await db
      .selectFrom("auth_throttles")
      .selectAll()
      .where("bucket", "in", [trust, ...sizes.keys()])
      .where("expires", ">", Date.now())
      .execute();
    const levels = new Map(rows.map(({ bucket, expires }) => [bucket, Number(expires)]));
    if (levels.has(trust)) sizes.delete(this.#whole());

    const now = Date.now();
    const window = this.#rules.window * 1000;
    const filled = Array.from(sizes, ([bucket, size]) => ({
      bucket,
      expires: Math.max(levels.get(bucket) ?? 0, now) + Math.floor(window / size),
    }));
    const wait = Math.ceil(Math.max(...filled.map(({ expires }) => expires - now - window)) / 1000);
    if (wait <= 0) return () => keep(db, filled);
    return refuse(429, `There have been too many attempts. Try again in ${inWords(wait)}.`, {
      "retry-after": `${wait}`,
    });
  }

  /** The client has proved to own this account: its wrong passwords are forgotten, and its address is remembered. */
  async trust(db: Db, account: string): Promise<void> {
    await db.deleteFrom("auth_throttles").where("bucket", "=", this.#pair("password", account)).execute();
    await keep(db, [{ bucket: this.#pair("trusted", account), expires: Date.now() + TRUSTED_FOR }]);
  }
}
