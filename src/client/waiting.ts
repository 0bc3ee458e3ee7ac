// Waits, each of which ends with its signal.

/** A longer wait is the caller's to decide on. */
const LONGEST_WAIT_MS = 60_000;

/** A timer for any longer would fire at once. */
export const FOR_EVER = 2 ** 31 - 1;

/** A signal gets one listener, since Node warns of more than ten, and many calls may share it. */
const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Rejects as soon as the signal aborts. A `fetch` of the user's, such as `app.fetch`, need not do that by itself. */
export function abortable<Value>(work: Value | Promise<Value>, signal: AbortSignal | undefined): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    const all = (signal && listeners.get(signal)) ?? new Set();
    if (signal && !listeners.has(signal)) {
      listeners.set(signal, all);
      signal.addEventListener("abort", () => {
        for (const one of all) one();
      });
    }
    all.add(abort);
    if (signal?.aborted) abort();
    Promise.resolve(work)
      .then(resolve, reject)
      .then(() => all.delete(abort));
  });
}

export function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const slept = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.min(ms, FOR_EVER));
  });
  return abortable(slept, signal).finally(() => clearTimeout(timer));
}

/** Random, so that clients that failed together do not return together. */
export function backoff(attempt: number, firstMs: number): number {
  return Math.random() * firstMs * 2 ** Math.min(attempt, 5);
}

/** What Retry-After asks for, in ms. */
export function retryAfter(headers: Headers): number {
  const after = headers.get("retry-after") ?? "";
  return Math.max(/^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now() || 0, 0);
}

/** Whether a response asks for the same request again, and soon enough. */
export function asksForRetry({ status, headers }: Pick<Response, "status" | "headers">, hasKey = false): boolean {
  // The 409 of a key in flight has Retry-After, whatever shape the server gives its errors.
  const isInFlight = status === 409 && hasKey && headers.has("retry-after");
  return (status === 429 || status === 503 || isInFlight) && retryAfter(headers) <= LONGEST_WAIT_MS;
}
