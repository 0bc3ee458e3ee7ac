import type { Answer } from "./result.ts";

const CAPACITY = 8 * 2 ** 20;

/** Gives what `receive` does, but sends it the ETag of an earlier answer, and makes a 200 of its 304. */
export type Cache = (url: string, headers: Headers, receive: () => Promise<Answer>) => Promise<Answer>;

/** The latest responses, bounded in bytes. None is used without asking the server. */
export function makeCache(): Cache {
  const kept = new Map<string, [answer: Answer, cost: number]>();
  let size = 0;

  function drop(key: string): void {
    size -= kept.get(key)?.[1] ?? 0;
    kept.delete(key);
  }

  function keep(key: string, answer: Answer): void {
    drop(key);
    const header = (name: string): string => answer.headers.get(name) ?? "";
    const cost = answer.bytes.length + 2 * key.length + 4096;
    if (answer.status !== 200 || !header("etag") || cost > CAPACITY / 4) return;
    // Cookies are added after the key is made, so it cannot tell one user's from another's.
    if (/no-store/i.test(header("cache-control")) || /\*|cookie/i.test(header("vary"))) return;
    kept.set(key, [answer, cost]);
    size += cost;
    for (const oldest of kept.keys()) {
      if (size <= CAPACITY) break;
      drop(oldest);
    }
  }

  return async (url, headers, receive) => {
    const key = JSON.stringify([url, ...headers]);
    const earlier = kept.get(key)?.[0];
    if (earlier) headers.set("if-none-match", earlier.headers.get("etag") as string);
    let answer = await receive();
    if (earlier && answer.status === 304) {
      // An ETag says nothing about another resource, and a redirect carries it there.
      if (answer.response?.url === earlier.response?.url) {
        const merged = new Headers(earlier.headers);
        for (const [name, value] of answer.headers) merged.set(name, value);
        answer = { ...earlier, headers: merged };
      } else {
        headers.delete("if-none-match");
        answer = await receive();
      }
    }
    keep(key, answer);
    return answer;
  };
}
