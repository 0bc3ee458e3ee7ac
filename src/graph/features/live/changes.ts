// Who is watching which path, and how they hear of a change, in this process and in others.
import { randomUUID } from "node:crypto";
import { setImmediate } from "node:timers";
import type { Database } from "../../../resource/context/database.ts";

/** A path's decoded segments, with none that is empty. */
export type Path = readonly string[];

interface Listener {
  /** Notes a change, and gives whether it must be stirred to see that. */
  mark(): boolean;
  stir(): void;
}

interface Branch {
  readonly listeners: Set<Listener>;
  children: Map<string, Branch> | undefined;
}

/** A client chooses how deep a path goes, and a NOTIFY has under 8,000 bytes. Paths that differ only past these are one. */
const MOST_SEGMENTS = 16;
const LONGEST_SEGMENT = 64;

function bounded(path: Path): Path {
  if (path.length <= MOST_SEGMENTS && path.every((segment) => segment.length <= LONGEST_SEGMENT)) return path;
  return path.slice(0, MOST_SEGMENTS).map((segment) => segment.slice(0, LONGEST_SEGMENT));
}

/** To stir ten thousand in one go would keep other requests waiting for 50 ms. */
const STIRRED_AT_ONCE = 200;

function stirInBatches(asleep: readonly Listener[], from = 0): void {
  const until = from + STIRRED_AT_ONCE;
  for (const listener of asleep.slice(from, until)) listener.stir();
  if (until < asleep.length) setImmediate(stirInBatches, asleep, until);
}

function markIn({ listeners, children }: Branch, isDeep: boolean, asleep: Listener[]): void {
  for (const listener of listeners) if (listener.mark()) asleep.push(listener);
  if (isDeep) for (const child of children?.values() ?? []) markIn(child, true, asleep);
}

/** Gives whether the branch is still of use. */
function remove(branch: Branch, [segment, ...rest]: Path, listener: Listener): boolean {
  const child = segment === undefined ? undefined : branch.children?.get(segment);
  if (segment === undefined) branch.listeners.delete(listener);
  else if (child !== undefined && !remove(child, rest, listener)) branch.children?.delete(segment);
  return branch.listeners.size > 0 || Boolean(branch.children?.size);
}

/** An app has one of these only if it has a live resource. */
export class Changes {
  /** How many there have been. A walk in which this has grown may have missed one. */
  count = 0;
  readonly #root: Branch = { listeners: new Set(), children: undefined };
  readonly #database: Database | undefined;
  readonly #onError: (error: unknown) => void;
  #id: string | undefined;
  #unsubscribe: (() => void) | undefined;

  constructor(database: Database | undefined, onError: (error: unknown) => void) {
    this.#database = database;
    this.#onError = onError;
  }

  get isShared(): boolean {
    return this.#database?.publish !== undefined;
  }

  /** Hears from other processes, until `stopListening`. */
  listen(): void {
    this.#unsubscribe ??= this.#database?.subscribe?.((change) => this.#hear(change), this.#onError);
  }

  stopListening(): void {
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
  }

  add(path: Path, listener: Listener): void {
    let branch = this.#root;
    for (const segment of bounded(path)) {
      branch.children ??= new Map();
      const child = branch.children.get(segment) ?? { listeners: new Set(), children: undefined };
      branch.children.set(segment, child);
      branch = child;
    }
    branch.listeners.add(listener);
  }

  delete(path: Path, listener: Listener): void {
    remove(this.#root, bounded(path), listener);
  }

  /** Wakes the watchers of a path and of every path above it, and for a deletion those below it too. */
  announce(path: Path, isDeletion: boolean): void {
    const known = bounded(path);
    this.#wake(known, isDeletion);
    if (!this.isShared) return;
    // Not in the constructor, since Workers allows nothing random at start-up.
    this.#id ??= randomUUID().slice(0, 13);
    this.#database?.publish?.(JSON.stringify([this.#id, isDeletion, ...known]));
  }

  /** Anyone who can reach the database may send anything, so what cannot be read wakes all, as a lost message does. */
  #hear(change: string | undefined): void {
    try {
      const [id, isDeletion, ...path] = JSON.parse(change as string) as [string, boolean, ...string[]];
      if (id !== this.#id) this.#wake(path, isDeletion);
    } catch {
      this.#wake([], true);
    }
  }

  #wake(path: Path, isDeletion: boolean): void {
    this.count++;
    let branch: Branch | undefined = this.#root;
    const asleep: Listener[] = [];
    for (const segment of path) {
      markIn(branch, false, asleep);
      branch = branch.children?.get(segment);
      if (branch === undefined) break;
    }
    if (branch !== undefined) markIn(branch, isDeletion, asleep);
    if (asleep.length > 0) stirInBatches(asleep);
  }
}
