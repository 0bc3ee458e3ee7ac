// The user's pool, and a small one beside it for work that must not wait for that.
import { ignore } from "../base/eventual.ts";
import { type Client, noteOutage, type Pool, type Settings, settingsOf } from "./driver.ts";

/** pg's own default is to wait for ever. */
const CONNECTION_WAIT = 10_000;

/** One for auth, whose writes run one at a time, and one for all else. */
const BESIDE = 2;

/** With no listener, a lost connection ends the process. A pool listens only to those that are idle, and then emits. */
function surviveErrors(pool: Pool): void {
  const heard = new WeakSet<Client>();
  pool.on("error", ignore).on("acquire", (client: Client) => {
    if (!heard.has(client)) heard.add(client.on("error", noteOutage));
  });
}

export class Connections {
  readonly pool: Pool;
  #beside: Pool | undefined;

  constructor(pool: Pool) {
    this.pool = pool;
    pool.options.connectionTimeoutMillis ??= CONNECTION_WAIT;
    surviveErrors(pool);
  }

  get beside(): Pool {
    this.#beside ??= this.#open();
    return this.#beside;
  }

  #open(): Pool {
    const Kind = this.pool.constructor as new (settings: Settings) => Pool;
    const beside = new Kind({ ...settingsOf(this.pool), max: BESIDE, min: 0, allowExitOnIdle: true });
    surviveErrors(beside);
    // That is where many apps set their search_path.
    return beside.on("connect", (client: Client) => this.pool.emit("connect", client));
  }

  async close(): Promise<void> {
    const beside = this.#beside;
    this.#beside = undefined;
    await beside?.end();
  }
}
