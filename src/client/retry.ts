/** A longer wait is the caller's to decide on. */
const LONGEST_WAIT_MS = 60_000;

export function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      if (signal?.aborted) reject(signal.reason);
      else resolve();
    }
    const timer = setTimeout(end, ms);
    signal?.addEventListener("abort", end);
  });
}

/** Random, so that clients that failed together do not return together. */
export function backoff(attempt: number, firstMs: number): number {
  return Math.random() * firstMs * 2 ** Math.min(attempt, 5);
}

/** How long to wait before sending a request again, or `undefined` if this response is final. */
export function waitAfter({ status, headers }: Response, attempt: number, hasKey: boolean): number | undefined {
  const after = headers.get("retry-after");
  // The 409 of a key in flight has Retry-After, whatever shape the server gives its errors.
  if (status !== 429 && status !== 503 && !(status === 409 && hasKey && after)) return undefined;
  const told = /^\d+$/.test(after ?? "") ? Number(after) * 1000 : Date.parse(after ?? "") - Date.now();
  return told > LONGEST_WAIT_MS ? undefined : Math.max(told || 0, backoff(attempt, 200));
}
