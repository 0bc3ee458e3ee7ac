/** A 200 that can be revalidated. It is kept as bytes, so that no caller can change another's data. */
export interface Kept {
  headers: Headers;
  bytes: ArrayBuffer;
}

const CAPACITY = 8 * 2 ** 20;

/** The latest responses, bounded in bytes. None is used without asking the server. */
export function makeCache(): { get(key: string): Kept | undefined; set(key: string, response?: Kept): void } {
  const kept = new Map<string, [response: Kept, cost: number]>();
  let size = 0;
  function drop(key: string): void {
    size -= kept.get(key)?.[1] ?? 0;
    kept.delete(key);
  }
  return {
    get: (key) => kept.get(key)?.[0],
    set(key, response) {
      drop(key);
      const header = (name: string): string => response?.headers.get(name) ?? "";
      // Cookies are added after the key is made, so it cannot tell one user's from another's.
      if (
        !response ||
        !header("etag") ||
        /no-store/i.test(header("cache-control")) ||
        /\*|cookie/i.test(header("vary"))
      )
        return;
      const cost = response.bytes.byteLength + 2 * key.length + 4096;
      if (cost > CAPACITY / 4) return;
      kept.set(key, [{ ...response, headers: new Headers(response.headers) }, cost]);
      size += cost;
      for (const oldest of kept.keys()) {
        if (size <= CAPACITY) break;
        drop(oldest);
      }
    },
  };
}
