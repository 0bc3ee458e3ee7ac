// Under overload, a quick 503 for some is what leaves time to answer the rest.
import type { Eventual } from "../../../base/eventual.ts";
import { tooBusy } from "../../../http/limits.ts";
import { givenUp } from "../../../http/problems.ts";
import { asksPreflight } from "../../steps/preflight.ts";
import { ask, type Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import type { Ticket } from "./state.ts";

/** A request that has waited this long for the event loop is in a queue, though no callback is waiting. */
const QUEUED_MS = 50;

export function countRequest(walk: Walk): void {
  walk.isCounted = true;
  walk.mounted.shared.load.requests++;
}

export function uncountRequest(walk: Walk): void {
  if (!walk.isCounted) return;
  const { ticket } = walk;
  walk.isCounted = false;
  walk.mounted.shared.load.requests--;
  if (!ticket?.isInside) return;
  ticket.isInside = false;
  ticket.gate.inside--;
}

function enter(walk: Walk, ticket: Ticket): boolean {
  const { gate } = ticket;
  if (gate.inside >= (walk.plan.limits.concurrency as number)) return false;
  gate.inside++;
  gate.admitted++;
  ticket.isInside = true;
  return true;
}

/** Callbacks that only compute never overlap. They show as requests that were let in while this one waited its turn. */
function isQueued(walk: Walk, { gate, arrived, admitted }: Ticket): boolean {
  const isBehind = gate.admitted - admitted >= (walk.plan.limits.concurrency as number);
  return isBehind && performance.now() - arrived > QUEUED_MS;
}

const entry = ask("serviceAvailable");

/** A page can read a 503 only if its preflight has succeeded. */
export const hasRoom: Test = {
  uses: entry.uses,
  run(walk) {
    const { ticket } = walk;
    if (asksPreflight(walk)) return true;
    if (ticket === undefined || walk.isRepeat) return entry.run(walk);
    if (walk.inbound.gone) throw givenUp();
    return !isQueued(walk, ticket) && enter(walk, ticket) ? entry.run(walk) : walk.refuseAsBusy("concurrency");
  },
  known(plan) {
    const known = entry.known?.(plan, 0);
    return (known ? plan.limits.concurrency : plan.cors) === undefined ? known : undefined;
  },
  isOwn: (walk) => walk.detail === undefined,
};

/** A request body that is on its way costs no callback, so the request gives up its place, and must get one again. */
export async function whileReceiving<Result>(walk: Walk, receiving: Promise<Result>): Promise<Result> {
  uncountRequest(walk);
  const result = await walk.uncounted(receiving);
  countRequest(walk);
  if (walk.ticket !== undefined && !enter(walk, walk.ticket)) throw tooBusy(walk.plan.limits, "concurrency");
  return result;
}

/** Whatever is over `limits.body` is on disk. */
function bytesHeld({ received, inbound, plan: { limits } }: Walk): number {
  return Buffer.isBuffer(received) ? received.length : Math.min(inbound.length ?? limits.body, limits.body);
}

/**
 * Counts a write as waiting until the function that this gives is called. Where it is not `sure` to have to wait, it is
 * refused only if others are waiting already.
 */
export function beginWaiting(walk: Walk, isSure: boolean): () => void {
  const { load } = walk.mounted.shared;
  const { limits } = walk.plan;
  const bytes = bytesHeld(walk);
  const isOver = bytes > 0 && load.buffered + bytes > (limits.buffered as number);
  if (isOver && (isSure || load.buffered > 0)) throw tooBusy(limits, "buffered");
  let isWaiting = true;
  load.waiting++;
  load.buffered += bytes;
  return () => {
    if (!isWaiting) return;
    isWaiting = false;
    load.waiting--;
    load.buffered -= bytes;
  };
}

export async function whileWaiting<Result>(
  walk: Walk,
  isSure: boolean,
  begin: () => Eventual<Result>,
): Promise<Result> {
  const stop = beginWaiting(walk, isSure);
  try {
    return await begin();
  } finally {
    stop();
  }
}
