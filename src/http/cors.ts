import { type Awaitable, after, type Eventual } from "../base/eventual.ts";
import { addVary, type HeaderRecord } from "./headers.ts";
import { isToken } from "./syntax.ts";

/** Which pages on other origins may call a resource. The methods come from `allowedMethods`. */
export interface Cors<Ctx> {
  /** Exact origins such as `https://app.example`, `"*"` for all (never with `credentials`), or a test. */
  origins: readonly string[] | "*" | ((origin: string, ctx: Ctx) => Awaitable<boolean>);
  /** Whether those pages may send cookies and read the answer. Default: false. */
  credentials?: boolean;
  /** Request headers to allow, beside those that the framework itself reads. */
  headers?: readonly string[];
  /** Response headers that pages may read, beside those that the framework itself sets. */
  expose?: readonly string[];
  /** How many seconds a browser may remember a preflight. */
  maxAge?: number;
}

const CONDITIONAL = ["If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since", "If-Range"];
const ALLOWED = [
  "Content-Type",
  "Authorization",
  "Prefer",
  ...CONDITIONAL,
  "Range",
  "Content-Encoding",
  "Content-Disposition",
  "Idempotency-Key",
  "Last-Event-ID",
  "traceparent",
  "tracestate",
  "baggage",
];
const EXPOSED = ["ETag", "Location"];

/** The other headers that the framework sets, which are exposed on the responses that have them. */
const OURS =
  `Accept Accept-Encoding Accept-Patch Accept-Query Accept-Ranges Allow Content-Disposition Content-Encoding Content-Location
  Content-Range Deprecation Idempotent-Replayed Link Preference-Applied Retry-After Sunset WWW-Authenticate X-RateLimit-Limit
  X-RateLimit-Remaining X-RateLimit-Reset X-Request-Id`
    .split(/\s+/)
    .map((name) => [name, name.toLowerCase()] as const);

function nameList(key: string, defaults: string[], extra: readonly string[] = []): string {
  if (!Array.isArray(extra) || !extra.every(isToken)) throw new TypeError(`${key} must be a list of header names.`);
  return [...new Set([...defaults, ...extra])].join(", ");
}

function checkOrigins({ origins, credentials }: Cors<never>): void {
  if (origins === "*" && credentials) {
    throw new TypeError('origins "*" with credentials would let any site act as your users. List the origins.');
  }
  if (origins === "*" || typeof origins === "function") return;
  if (!Array.isArray(origins)) throw new TypeError('origins must be a list of origins, "*" or a function.');
  for (const origin of origins) {
    if (origin === "null" || /^[a-z][a-z\d+.-]*:\/\/[^/*\sA-Z]+$/.test(origin)) continue;
    const fix = 'Write scheme://host in lower case with no path, or use origins: "*" or a function.';
    throw new TypeError(`${JSON.stringify(origin)} is not an origin. ${fix}`);
  }
}

/** What the answer to a preflight allows. */
export interface Preflight {
  readonly methods: readonly string[];
  /** The request headers that the schemas of the method declare. */
  readonly headers: readonly string[];
}

/** The CORS protocol of the Fetch standard, for one resource. */
export class CorsPolicy<Ctx> {
  readonly #settings: Cors<Ctx>;
  readonly #allowed: string;
  readonly #exposed: string;

  constructor(settings: Cors<Ctx>) {
    checkOrigins(settings);
    const { maxAge = 0 } = settings;
    if (!Number.isInteger(maxAge) || maxAge < 0) throw new TypeError("maxAge must be a whole number of seconds.");
    this.#settings = settings;
    this.#allowed = nameList("headers", ALLOWED, settings.headers);
    this.#exposed = nameList("expose", EXPOSED, settings.expose);
  }

  get isPublic(): boolean {
    return this.#settings.origins === "*";
  }

  /** Whether the settings name this origin. `"*"` names none. */
  names(origin: string, ctx: Ctx): Awaitable<boolean> {
    const { origins } = this.#settings;
    return typeof origins === "function" ? origins(origin, ctx) : origins !== "*" && origins.includes(origin);
  }

  /** Adds what lets the origin read the response. */
  grant(headers: HeaderRecord, origin: string | undefined, ctx: Ctx, preflight: Preflight | undefined): Eventual<void> {
    const { origins } = this.#settings;
    if (origins === "*") return this.#admit(headers, "*", preflight);
    // Even with no Origin, or a cache would give this answer to a page that sends one.
    addVary(headers, "Origin");
    if (origin === undefined) return undefined;
    return after(this.names(origin, ctx), (admitted) => {
      if (admitted) this.#admit(headers, origin, preflight);
    });
  }

  #admit(headers: HeaderRecord, origin: string, preflight: Preflight | undefined): void {
    const { credentials, maxAge } = this.#settings;
    headers["access-control-allow-origin"] = origin;
    if (credentials) headers["access-control-allow-credentials"] = "true";
    if (preflight === undefined) {
      let exposed = this.#exposed;
      for (const [name, key] of OURS) if (headers[key] !== undefined) exposed += `, ${name}`;
      headers["access-control-expose-headers"] ??= exposed;
      return;
    }
    headers["access-control-allow-methods"] = preflight.methods.join(", ");
    headers["access-control-allow-headers"] = [this.#allowed, ...preflight.headers.filter(isToken)].join(", ");
    if (maxAge !== undefined) headers["access-control-max-age"] = String(maxAge);
  }
}
