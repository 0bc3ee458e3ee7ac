import { because, HttpProblem, RETRY_SOON } from "./problems.ts";

/** Bounds on what a request may cost. Sizes are in bytes and times in milliseconds. */
export interface Limits {
  /** The length of the request's path and query. Default: 8 KiB. Past it: 414. */
  uri: number;
  /** A request body that is decoded in memory, measured after decompressing. Default: 1 MiB. Past it: 413. */
  body: number;
  /** The files of one request together, which may spool to disk. Default: 100 MiB. Past it: 413. */
  upload: number;
  /** The fields or parts of one request. Default: 1,000. Past it: 413. */
  parts: number;
  /** How deeply JSON, XML and form fields may nest. Default: 64. Past it: 400. */
  depth: number;
  /** How many writes may wait for one lock. Default: 1,000. Past it: 503. */
  lockQueue: number;
  /** How long a write may wait for its lock. Default: 10 s. Past it: 503. */
  lockWait: number;
  /** How long an upload or a streamed download may stand still. Default: 60 s. Past it: 408, or a cut connection. */
  stall: number;
  /** How long a request may spend in callbacks. Default: no limit. Past it: 503, and `ctx.request.signal` aborts. */
  callbacks?: number;
  /** How many requests may be in callbacks, or waiting for a lock. Default: no limit. Past it: 503. */
  concurrency?: number;
  /** The request bodies in memory that wait for a lock or a connection, in all. Default: 128 MiB. Past it: 503. */
  buffered?: number;
  /** How many clients may be watching live resources. Default: 10,000. Past it: 503. */
  watchers?: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  uri: 8 * 2 ** 10,
  body: 2 ** 20,
  upload: 100 * 2 ** 20,
  parts: 1000,
  depth: 64,
  lockQueue: 1000,
  lockWait: 10_000,
  stall: 60_000,
  buffered: 128 * 2 ** 20,
  watchers: 10_000,
};

export const LIMIT_NAMES: readonly string[] = [...Object.keys(DEFAULT_LIMITS), "callbacks", "concurrency"];

export type SizeLimit = "body" | "upload";

export function overSize(limits: Limits, name: SizeLimit): string {
  return `The request body is larger than the ${limits[name]} bytes that limits.${name} allows.`;
}

export function tooLarge(limits: Limits, name: SizeLimit): HttpProblem {
  return because(`limits.${name}`, new HttpProblem(413, overSize(limits, name)));
}

export function tooMany(limits: Limits): HttpProblem {
  const detail = `The request body has more than the ${limits.parts} fields or parts that limits.parts allows.`;
  return because("limits.parts", new HttpProblem(413, detail));
}

export function tooDeep(limits: Limits): HttpProblem {
  const detail = `The request body nests deeper than the ${limits.depth} levels that limits.depth allows.`;
  return because("limits.depth", new HttpProblem(400, detail));
}

/** The limits that only load can reach, and what is said when it does. */
const BUSY = {
  lockQueue: "More writes are waiting for this resource than the # that",
  lockWait: "Another write held this resource for longer than the # ms that",
  concurrency: "The server is already working on the # requests that",
  buffered: "The request bodies that are waiting would take more than the # bytes that",
  watchers: "The server already has the # watchers that",
};

export type BusyLimit = keyof typeof BUSY;

export function overLoad(limits: Limits, name: BusyLimit): string {
  return `${BUSY[name].replace("#", String(limits[name]))} limits.${name} allows.`;
}

export function tooBusy(limits: Limits, name: BusyLimit): HttpProblem {
  return because(`limits.${name}`, new HttpProblem(503, overLoad(limits, name), RETRY_SOON));
}
