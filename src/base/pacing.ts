// Decoding a megabyte takes long enough for other requests to notice, so it is done in steps, with them in between.
import { setImmediate } from "node:timers/promises";
import { type Eventual, ignore } from "./eventual.ts";

/** A body of up to this size is decoded at once. */
export const STEP_SIZE = 64 * 1024;

let queue: Promise<void> = Promise.resolve();

/** Lets the event loop run between two steps of the work on a body, if that is large. */
export function pause(size: number): Eventual<void> {
  return size > STEP_SIZE ? setImmediate() : undefined;
}

/**
 * Decodes large bodies one at a time, or their pauses would leave many half-built values in the heap together. `decode`
 * must wait for nothing outside the process.
 */
export function paced<T>(size: number, decode: () => Eventual<T>): Eventual<T> {
  if (size <= STEP_SIZE) return decode();
  const decoded = queue.then(async () => {
    await setImmediate();
    const value = await decode();
    await setImmediate();
    return value;
  });
  queue = decoded.then(ignore, ignore);
  return decoded;
}
