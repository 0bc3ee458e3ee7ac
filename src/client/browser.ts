// What the client must know of a browser. The package is compiled without the DOM's types.

interface Browser {
  document?: EventTarget & { visibilityState?: string };
  location?: { href: string };
  navigator: {
    locks: { request(name: string, options: object, hold: (lock: object | null) => unknown): Promise<unknown> };
  };
}

export const browser = globalThis as unknown as Browser;

/** A browser has a cache of its own, which sees the cookies that ours could not, and it hides redirects from us. */
export const IS_BROWSER: boolean =
  "document" in globalThis || ("importScripts" in globalThis && !("Deno" in globalThis));

/** Of the six connections that a browser has to an origin on HTTP/1.1, two are left for ordinary requests. */
const CONNECTIONS = 4;

/** The connections that this page holds, or is asking for. */
const held = new Set<string>();

/** Whether a watch may keep a connection to this URL open. If so, the connection counts until the signal aborts. */
export async function takeConnection(url: string, signal: AbortSignal): Promise<boolean> {
  if (!IS_BROWSER) return true;
  const { origin } = new URL(url, browser.location?.href);
  const isMultiplexed = (request: { name: string; nextHopProtocol?: string }): boolean =>
    request.name.startsWith(`${origin}/`) && /h[23]/.test(`${request.nextHopProtocol}`);
  if (performance.getEntries().some(isMultiplexed)) return true;
  const released = new Promise((resolve) => signal.addEventListener("abort", resolve));
  for (let index = 0; index < CONNECTIONS; index++) {
    const name = `pointsman ${origin} ${index}`;
    if (held.has(name)) continue;
    held.add(name);
    // Where there are no Web Locks, as on plain HTTP, each tab counts only its own connections.
    const isFree = await new Promise((resolve, reject) => {
      browser.navigator.locks
        .request(name, { ifAvailable: true }, (lock) => {
          resolve(lock);
          return lock && released;
        })
        .catch(reject);
    }).catch(() => true);
    if (isFree) {
      released.then(() => held.delete(name));
      return true;
    }
    held.delete(name);
  }
  return false;
}
