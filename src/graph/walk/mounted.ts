import type { Eventual } from "../../base/eventual.ts";
import type { Segment } from "../../http/patterns.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import type { FinalContext } from "../../resource/context/context.ts";
import type { Database } from "../../resource/context/database.ts";
import type { Logger } from "../../resource/context/logger.ts";
import type { RequestSettings } from "../../resource/context/request.ts";
import type { KeysInUse, MemoryStore } from "../features/idempotency/state.ts";
import type { Changes, Path } from "../features/live/changes.ts";
import type { Turns } from "../features/live/turns.ts";
import type { Locks } from "../features/lock/state.ts";
import type { Load } from "../features/overload/state.ts";
import type { BodyCache } from "../features/reuse/state.ts";
import type { Walk } from "./walk.ts";

/** What an app that has a live resource has for it. */
export interface Watching {
  readonly changes: Changes;
  readonly turns: Turns;
  /** Takes one of a watch's later walks through its graph. */
  walkAgain(walk: Walk): Eventual<void>;
  /** A path that a user has written, perhaps with the prefix `mount`, in each form that watchers may know it by. */
  spellingsOf(path: string, mount: string): Eventual<Path[]>;
}

/** What all of an app's walks have in common. */
export interface Shared extends RequestSettings {
  readonly basePath: string;
  readonly database: Database | undefined;
  readonly load: Load;
  readonly locks: Locks;
  readonly bodies: BodyCache;
  readonly keys: KeysInUse;
  readonly records: MemoryStore;
  watching: Watching | undefined;
  readonly logger: Logger;
  warn(message: string): void;
  /** Never throws. */
  report(error: unknown, ctx: FinalContext): void;
}

/** A resource at a route. */
export interface MountedResource {
  /** `undefined` for the stand-in that answers paths with no route. */
  readonly route: string | undefined;
  readonly segments: readonly Segment[];
  /** The names of the route's parameters. */
  readonly parameters: readonly string[];
  readonly plans: { of(method: string): Plan };
  readonly shared: Shared;
  /** The warnings that have been given about this route. */
  readonly warned: Set<string>;
}
