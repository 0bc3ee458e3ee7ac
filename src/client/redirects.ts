// `fetch` follows a 303 with a write's If-Match, which the write itself has made untrue. So a success would look like a 412.
import { browser, IS_BROWSER } from "./browser.ts";

export type Init = RequestInit & { headers: Headers };

/** As many as `fetch` follows. */
const REDIRECTS = 20;

function without(names: RegExp, init: Init): Init {
  return { ...init, headers: new Headers([...init.headers].filter(([name]) => !names.test(name))) };
}

/** Sends a request and follows its redirects. A conditional write leaves its conditions behind, once it is done. */
export async function follow(
  send: (url: string, init: Init) => Promise<Response>,
  url: string,
  init: Init,
  count = 0,
): Promise<Response> {
  if (init.method === "GET" || !/(^|,)if-/.test(`${[...init.headers.keys()]}`)) return send(url, init);
  const response = await send(url, IS_BROWSER ? init : { ...init, redirect: "manual" });
  const read = { ...without(/^(if|content)-/, init), method: "GET", body: null };
  let { status } = response;
  let location = response.headers.get("location");
  if (response.redirected && (status === 304 || status === 412)) {
    // A browser does not say which redirect it followed. If a read is not led the same way, it was the write's answer.
    const probe = await send(url, read);
    probe.body?.cancel().catch(() => {});
    if (!probe.redirected || probe.url !== response.url) [status, location] = [303, response.url];
  }
  // A response with no URL is from a `fetch` that follows no redirects, such as `app.fetch`.
  if (!location || !response.url || status < 301 || status > 308 || count === REDIRECTS) return response;
  response.body?.cancel().catch(() => {});
  const from = new URL(url, browser.location?.href ?? response.url);
  const to = new URL(location, from);
  const next = status === 303 || (status < 303 && init.method === "POST") ? read : init;
  // Credentials stay with their origin, as in `fetch`.
  return follow(send, to.href, to.origin === from.origin ? next : without(/authorization|^cookie/, next), count + 1);
}
