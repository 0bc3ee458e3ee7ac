// rate-limiter-flexible, whose unions and wrappers each answer in a way of their own.
import { createHash } from "node:crypto";
import { isRecord } from "../base/kinds.ts";

interface Allowance {
  remainingPoints: number;
  msBeforeNext: number;
}

/** Any limiter from rate-limiter-flexible. */
export interface Limiter {
  readonly points?: number;
  /** It rejects with an allowance when that is used up, and with an error when its store fails. */
  consume(key: string): PromiseLike<Allowance | Readonly<Record<string, Allowance>>>;
}

/** What only some kinds have. */
interface Layer extends Limiter {
  readonly keyPrefix?: string;
  /** A wrapper's. Its own `points` is missing, or 0. */
  readonly limiter?: Layer;
  /** A union's. Without it, only the size of the limit would be unknown. */
  readonly _limiters?: readonly Layer[];
  isBlackListedSomewhere?(key: string): boolean;
  isWhiteListedSomewhere?(key: string): boolean;
}

/** Where a client stands with one limit. */
export interface Standing {
  limit: number | undefined;
  remaining: number;
  /** In milliseconds. `Infinity` for a count that never starts again. */
  wait: number;
}

export interface Outcome {
  isRefused: boolean;
  /** With the limit that is nearest, or that refuses for longest. A client that no limit applies to has none. */
  standing: Standing | undefined;
  /** Of stores that are down. */
  errors: unknown[];
}

/** What a black list gives as the wait, and a white list as the points that remain. */
const ENDLESS = Number.MAX_SAFE_INTEGER;

/** The SQL stores hold 255 characters, with the limiter's prefix. */
const LONGEST_KEY = 128;

/** PostgreSQL refuses U+0000, and MySQL's table all that is beyond U+FFFF. */
const UNSTORABLE = /[\0\uD800-\uDFFF]/;

/** A key that made the store fail would let its client in. */
export function storable(key: string): string {
  if (key.length <= LONGEST_KEY && !UNSTORABLE.test(key)) return key;
  return createHash("sha256").update(key, "utf16le").digest("base64url");
}

/** Whether a black or white list names this key, which must then reach it unchanged. */
export function isListed(layer: Layer, key: string): boolean {
  if (layer.isBlackListedSomewhere?.(key) || layer.isWhiteListedSomewhere?.(key)) return true;
  return (layer._limiters ?? (layer.limiter ? [layer.limiter] : [])).some((inner) => isListed(inner, key));
}

function pointsOf(layer: Layer | undefined): number | undefined {
  return layer?.limiter === undefined ? layer?.points : pointsOf(layer.limiter);
}

function isAllowance(value: unknown): value is Allowance {
  return typeof (value as Allowance | null | undefined)?.msBeforeNext === "number";
}

/** A union answers for each of its members, under that one's `keyPrefix`. */
function partsOf(layer: Layer, answer: unknown): [Layer | undefined, unknown][] {
  if (layer.limiter !== undefined) return partsOf(layer.limiter, answer);
  const parts = isAllowance(answer) || !isRecord(answer) ? [] : Object.entries(answer);
  if (layer._limiters === undefined && !parts.some(([, part]) => isAllowance(part))) return [[layer, answer]];
  if (parts.length === 0) return [[undefined, answer]];
  return parts.map(([prefix, part]) => {
    const members = layer._limiters?.filter(({ keyPrefix }) => keyPrefix === prefix);
    return [members?.length === 1 ? members[0] : undefined, part];
  });
}

function standingOf(layer: Layer | undefined, { remainingPoints, msBeforeNext }: Allowance): Standing {
  // With `duration: 0`, the wait is -1.
  const wait = msBeforeNext === -1 || msBeforeNext >= ENDLESS ? Infinity : Math.max(msBeforeNext, 0);
  return { limit: pointsOf(layer), remaining: Math.max(remainingPoints, 0), wait };
}

function outcomeOf(limiter: Limiter, answer: unknown, isRejected: boolean): Outcome {
  const parts = partsOf(limiter, answer);
  const [standing] = parts
    .flatMap(([layer, part]) => (isAllowance(part) && part.remainingPoints < ENDLESS ? [standingOf(layer, part)] : []))
    .sort((a, b) => a.remaining - b.remaining || b.wait - a.wait);
  const errors = isRejected ? parts.flatMap(([, part]) => (isAllowance(part) ? [] : [part])) : [];
  return { isRefused: isRejected && errors.length < parts.length, standing, errors };
}

/** Counts one request. It never rejects. */
export async function consume(limiter: Limiter, key: string): Promise<Outcome> {
  try {
    return outcomeOf(limiter, await limiter.consume(key), false);
  } catch (rejection) {
    return outcomeOf(limiter, rejection, true);
  }
}
