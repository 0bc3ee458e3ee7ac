import { unavailable } from "./problems.ts";

/** At the usual cost, the last of these waits for some tens of seconds. */
const WAITING_PER_SLOT = 100;

const FULL = "Too many passwords are waiting to be checked. Try again in a few seconds.";

/** Who a hash is for. */
interface Client {
  address: string | undefined;
  /** Aborts when the client leaves. */
  signal: AbortSignal;
}

/** The line of set-up code, such as `createUser`. It takes up no room, and is never turned away. */
const SET_UP = "set-up";

/** It is told whether it may start, or has lost its place. */
type Waiter = (mayStart: boolean) => void;

/**
 * Lets only so many passwords be hashed at once. Each address waits in a line of its own, and the lines are served in
 * rotation, so that a busy address delays another by one hash only.
 */
export class HashQueue {
  #free: number;
  #room: number;
  /** In the order in which they will be served. None is empty. */
  readonly #lines = new Map<string | undefined, Waiter[]>();

  constructor(slots: number) {
    this.#free = slots;
    this.#room = WAITING_PER_SLOT * slots;
  }

  /** Refuses with 503 if there is no room, or if the client leaves before its hash has started. */
  async run<T>(client: Client | undefined, task: () => Promise<T>): Promise<T> {
    if (client?.signal.aborted) unavailable(FULL);
    if (this.#free > 0) this.#free--;
    else if (!(await this.#wait(client))) unavailable(FULL);
    try {
      return await task();
    } finally {
      this.#startNext();
    }
  }

  #wait(client: Client | undefined): Promise<boolean> | false {
    const address = client === undefined ? SET_UP : client.address;
    const places = client === undefined ? 0 : 1;
    const line = this.#lines.get(address) ?? [];
    if (this.#room < places && !this.#makeRoom(line.length + 1)) return false;
    return new Promise((resolve) => {
      const leave = (): void => waiter(false);
      const waiter: Waiter = (mayStart) => {
        client?.signal.removeEventListener("abort", leave);
        line.splice(line.indexOf(waiter), 1);
        if (line.length === 0) this.#lines.delete(address);
        this.#room += places;
        resolve(mayStart);
      };
      client?.signal.addEventListener("abort", leave);
      line.push(waiter);
      this.#lines.set(address, line);
      this.#room -= places;
    });
  }

  /** Turns away the newest request of the longest line, if that is longer than the newcomer's would be. */
  #makeRoom(length: number): boolean {
    let longest: Waiter[] = [];
    for (const [address, line] of this.#lines) if (address !== SET_UP && line.length > longest.length) longest = line;
    if (longest.length <= length) return false;
    longest.at(-1)?.(false);
    return true;
  }

  #startNext(): void {
    const [next] = this.#lines;
    if (next === undefined) {
      this.#free++;
      return;
    }
    const [address, line] = next;
    this.#lines.delete(address);
    line[0]?.(true);
    if (line.length > 0) this.#lines.set(address, line);
  }
}
