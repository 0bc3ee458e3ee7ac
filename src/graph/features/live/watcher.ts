// One client's watch. It sends state and not a log: it walks only when its reader is ready, so nothing piles up.
import { setTimeout as sleep } from "node:timers/promises";
import { inThisContext } from "../../../base/async-context.ts";
import type { Eventual } from "../../../base/eventual.ts";
import { within } from "../../../base/timers.ts";
import { HEARTBEAT, heartbeatMs, problemEvent } from "../../../content/response/items.ts";
import type { StreamedBody } from "../../../content/response/sources.ts";
import { problemOf } from "../../../http/problems.ts";
import type { Live } from "../../../resource/compile/plan.ts";
import type { State } from "../../../resource/context/context.ts";
import { RequestView } from "../../../resource/context/request.ts";
import type { Watching } from "../../walk/mounted.ts";
import { Walk } from "../../walk/walk.ts";
import type { Path } from "./changes.ts";
import { RepeatedInbound } from "./repeated.ts";

/** The rest between two walks. It doubles while changes come faster than that, so that a burst costs only a few. */
const [SHORTEST_REST_MS, LONGEST_REST_MS] = [10, 500];

/** A walk that takes longer than this gives up its turn, so that a few which hang do not stop every watch. */
const LONGEST_TURN_MS = 1000;

/** Each client waits a different time before it reconnects, so that a restart does not bring them all back at once. */
function retryField(): string {
  return `retry: ${Math.round(250 + 1750 * Math.random())}\n`;
}

function every(ms: number, work: () => void): NodeJS.Timeout {
  const timer = setInterval(work, Math.min(ms, 2 ** 31 - 1));
  // Not every runtime's timer is an object.
  timer.unref?.();
  return timer;
}

export class Watcher implements StreamedBody {
  readonly size = undefined;
  /** The id of the state that the client has. */
  id: string | undefined;
  /** The event that the latest walk has made, until it is sent. */
  event = "";
  /** What `live.paths` gave, as one text. */
  named: string | undefined;
  readonly #first: Walk;
  readonly #watching: Watching;
  /** `ctx.state` as `around` left it. What a guard has noted there since must not answer for the next walk. */
  readonly #state: State;
  readonly #inContext = inThisContext((work: () => Eventual<void>) => work());
  #paths: readonly Path[] = [];
  #timers: NodeJS.Timeout[] = [];
  /** How many changes there have been since the latest walk began. */
  #changes = 0;
  #isBeatDue = false;
  #isOver = false;
  #rest = SHORTEST_REST_MS;
  #walkedAt = 0;
  #rouse: (() => void) | undefined;
  #walking: RepeatedInbound | undefined;

  constructor(first: Walk, id: string | undefined) {
    const { shared } = first.mounted;
    this.id = id;
    this.#first = first;
    this.#watching = shared.watching as Watching;
    this.#state = { ...first.ctx.state };
    shared.load.watchers++;
    first.cleanup.add(() => this.#close());
  }

  mark(): boolean {
    this.#changes++;
    return this.#rouse !== undefined;
  }

  wake(): void {
    if (this.mark()) this.stir();
  }

  /** Listens to these paths in place of the earlier ones. */
  follow(paths: readonly Path[]): void {
    const { changes } = this.#watching;
    for (const path of this.#paths) changes.delete(path, this);
    this.#paths = this.#isOver ? [] : paths;
    for (const path of this.#paths) changes.add(path, this);
    if (this.#paths.length > 0) changes.listen();
  }

  stir(): void {
    const rouse = this.#rouse;
    this.#rouse = undefined;
    rouse?.();
  }

  #close(): void {
    this.#isOver = true;
    this.follow([]);
    for (const timer of this.#timers) clearInterval(timer);
    this.#walking?.leave();
    this.stir();
    if (--this.#first.mounted.shared.load.watchers === 0) this.#watching.changes.stopListening();
  }

  #take(before = "", otherwise = ""): Uint8Array {
    const text = before + (this.event || otherwise);
    this.event = "";
    return Buffer.from(text);
  }

  async *read(): AsyncGenerator<Uint8Array> {
    if (this.#isOver) return;
    const { live, limits } = this.#first.plan;
    const beat = (): void => {
      this.#isBeatDue = true;
      this.stir();
    };
    this.#timers = [every(heartbeatMs(limits), beat), every((live as Live).refresh, () => this.wake())];
    yield this.#take(retryField(), "\n");
    for (let isLast = false; !isLast && !this.#isOver; ) {
      if (this.#changes > 0) isLast = !(await this.#look());
      else if (!this.#isBeatDue) await new Promise<void>((resolve) => (this.#rouse = resolve));
      if (this.#isOver || (this.event === "" && !this.#isBeatDue)) continue;
      this.#isBeatDue = false;
      yield this.#take("", HEARTBEAT);
    }
  }

  /** Walks the graph again, and gives whether the watch goes on. */
  async #look(): Promise<boolean> {
    const { turns, walkAgain } = this.#watching;
    const early = this.#walkedAt + this.#rest - performance.now();
    if (early > 0) await sleep(Math.ceil(early));
    const isBurst = early > 0 && this.#changes > 1;
    this.#rest = isBurst ? Math.min(2 * this.#rest, LONGEST_REST_MS) : SHORTEST_REST_MS;
    await turns.take();
    const walk = this.#isOver ? undefined : this.#nextWalk();
    const walking = walk && this.#inContext(() => walkAgain(walk));
    if (walking !== undefined) await within(LONGEST_TURN_MS, walking);
    turns.give();
    if (walking !== undefined) await walking;
    return walk !== undefined && this.#ended(walk);
  }

  #nextWalk(): Walk {
    const { mounted, inbound, match, ctx } = this.#first;
    this.#changes = 0;
    this.#walking = new RepeatedInbound(inbound);
    const walk = new Walk(mounted, this.#walking, match, this);
    walk.ctx.state = { ...this.#state };
    RequestView.continue(walk.ctx.request, ctx.request);
    return walk;
  }

  /** After a redirect, or anything else that is no state and no error, the client reconnects and gets it as a response. */
  #ended(walk: Walk): boolean {
    const { status, problem } = walk;
    this.#walking = undefined;
    this.#walkedAt = performance.now();
    this.#inContext(() => walk.cleanup.run());
    if (status >= 400) this.event = problemEvent(problem?.status === status ? problem : problemOf(status));
    return status === 304;
  }
}
