// On Bun, making a stream of a small request body costs a sixth or more of the whole write.
import { ignore } from "../../base/eventual.ts";
import type { WebReader } from "../../http/inbound.ts";
import { fromBun } from "./addresses.ts";

/** `limits.stall` is then the time for all of the body, so it must be one that comes in a few packets. */
const LARGEST_WHOLE = 4096;

/**
 * Reading a body whole cannot be stopped at a limit, so a server must be holding it to its declared length. Bun's knows
 * the address only of a Request that it has made itself.
 */
export function mayReadWhole(request: Request, env: unknown, length: number | undefined): boolean {
  return length !== undefined && length <= LARGEST_WHOLE && fromBun(request, env) !== undefined;
}

const DONE = { done: true, value: undefined } as const;

/** Gives the body as one chunk. */
export function wholeReader(request: Request): WebReader {
  let isRead = false;
  let stop = ignore;
  return {
    read() {
      if (isRead) return DONE;
      isRead = true;
      return new Promise((resolve, reject) => {
        stop = () => resolve(DONE);
        request.arrayBuffer().then((bytes) => resolve({ done: false, value: new Uint8Array(bytes) }), reject);
      });
    },
    cancel: async () => stop(),
  };
}
