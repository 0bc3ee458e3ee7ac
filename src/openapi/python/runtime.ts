// The part of every Python client that is the same. No text from a definition is in it.
import { RUNTIME_PY } from "./assets.generated.ts";

/** The capitalised names that assets/runtime.py defines or uses, which no TypedDict may take. */
export const RUNTIME_NAMES: readonly string[] =
  `Any ApiError Client Content File IO Iterator Literal Mapping NotModified
  LookupError Path TypeError TypedDict Union ValueError`.split(/\s+/);

/** A method with one of these names would hide an attribute of the client, or a type in the annotations after it. */
export const CLIENT_NAMES: readonly string[] = `base_url token session timeout last_response last_etag close requests
  property str int float bool bytes list dict tuple object`.split(/\s+/);

/** The lines between a `# section:` comment and the next. */
function section(name: string): string {
  const found = RUNTIME_PY.split(/^ *# section: /m).find((text) => text.startsWith(`${name}\n`));
  if (found === undefined) throw new Error(`runtime.py has no section "${name}".`);
  return found.slice(name.length + 1).trimEnd();
}

export const IMPORTS: string = section("imports");

/** What `Client` has besides its operations. */
export const CLIENT: string = section("client");

/** Left out with `raw`. */
export const DECODING: string = section("decoding");

/** Only for a client that reads events. Other clients leave the name free for a schema. */
export const EVENTS: string = section("events");
export const EVENT_NAMES: readonly string[] = ["ServerEvent"];

/** Only for a client that has pages. Other clients leave the name free for an operation. */
export const NEXT_CURSOR: string = section("next cursor");
export const PAGING: string = section("paging");
export const PAGING_NAMES: readonly string[] = ["next_cursor"];

export const ENCODING: string = section("encoding");
