// A write that is sent again under its Idempotency-Key gets its first response, and does not run again.
import { setTimeout as sleep } from "node:timers/promises";
import type { Eventual } from "../../../base/eventual.ts";
import { within } from "../../../base/timers.ts";
import { HeaderChanges } from "../../../http/header-changes.ts";
import type { Idempotency } from "../../../resource/compile/plan.ts";
import type { IdempotencyRecord } from "../../../resource/context/idempotency-store.ts";
import { endingOf, statusOf } from "../../respond/failure.ts";
import type { Test } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { checkIsWanted, hasBegun } from "../outcome/outcome.ts";
import type { Outcome } from "../outcome/state.ts";
import { hasTransaction } from "../transaction/nodes.ts";
import { completeKey, readKey } from "./keys.ts";
import { isUnknown, recordOf, sendRecord, unknownRecord } from "./records.ts";
import { KeyUse } from "./state.ts";

export const IDEMPOTENCY_SPEC = "IETF draft: The Idempotency-Key HTTP Header Field";

export const IN_FLIGHT = {
  problem: { type: "urn:pointsman:problem:idempotency-key-in-flight", title: "Idempotency key in flight" },
  detail: "The first request with this Idempotency-Key is still running. Send it again shortly.",
} as const;

export const REUSED = {
  detail: "This Idempotency-Key was used with another request body. Make a new key for each new request.",
  reason: "keyReused",
} as const;

/** How often a form that was sent twice asks whether another process has finished with the first. */
const POLL_MS = 50;

/** A test that is folded away, with this outcome, where there is no `idempotency`. */
function keyed(otherwise: boolean, run: (walk: Walk, use: KeyUse) => Eventual<boolean>): Test {
  return {
    uses: [],
    run: (walk) => (walk.keyUse === undefined ? otherwise : run(walk, walk.keyUse)),
    known: ({ idempotency }) => (idempotency === undefined ? otherwise : undefined),
  };
}

function ttlOf({ plan }: Walk): number {
  return (plan.idempotency as Idempotency).ttl;
}

export const hasUsableKey: Test = {
  uses: ["idempotency"],
  run(walk) {
    const { idempotency } = walk.plan;
    return idempotency === undefined || idempotency.submission !== undefined || readKey(walk, idempotency);
  },
  known: ({ idempotency }) => (idempotency === undefined ? true : undefined),
};

function askToRetry(walk: Walk): true {
  walk.responseHeaders["retry-after"] = "1";
  return true;
}

/** The request of this process that is writing under the same key. */
function writerOf({ keyUse, mounted }: Walk): KeyUse | undefined {
  const other = keyUse && mounted.shared.keys.get(keyUse.key);
  return other?.stage === "writing" ? other : undefined;
}

export const isRunningKeyReused: Test = {
  ...keyed(false, () => false),
  run(walk) {
    const { idempotency } = walk.plan;
    if (idempotency === undefined || (walk.keyUse ?? idempotency.submission) === undefined) return false;
    return completeKey(walk, idempotency).then(() => {
      const other = writerOf(walk);
      return other !== undefined && other.fingerprint !== walk.keyUse?.fingerprint;
    });
  },
};

/** A person cannot be told to try again, so a form that was sent twice waits for the first. */
function outwait(walk: Walk, other: KeyUse): Promise<void> {
  return walk.uncounted(within(walk.plan.limits.lockWait, other.ended));
}

/** This comes before the lock, which the first write may be holding. */
export const isKeyInFlight: Test = keyed(false, (walk, use) => {
  const other = writerOf(walk);
  if (other === undefined || use.secret === undefined) return other !== undefined && askToRetry(walk);
  return outwait(walk, other).then(() => writerOf(walk) === other && askToRetry(walk));
});

/** A record that the store failed to take is in this process's memory. */
async function lookUp(
  walk: Walk,
  { key, store, secret }: KeyUse,
): Promise<Awaited<ReturnType<KeyUse["store"]["claim"]>>> {
  const until = performance.now() + walk.plan.limits.lockWait;
  for (;;) {
    const found = walk.mounted.shared.records.claim(key) ?? (await store.claim(key, walk.ctx, ttlOf(walk)));
    if (found !== "inFlight" || secret === undefined || performance.now() > until) return found;
    await walk.uncounted(sleep(POLL_MS));
    checkIsWanted(walk);
  }
}

/** Takes back a claim that the store granted after the 503. A repeat may have run since, so this asks again, in its turn. */
async function disclaim(walk: Walk, { key, store }: KeyUse): Promise<void> {
  const { keys } = walk.mounted.shared;
  if (store.release === undefined) return;
  for (let other = keys.get(key); other !== undefined; other = keys.get(key)) await other.ended;
  const use = new KeyUse(key, store);
  use.take(keys);
  try {
    if (((await store.claim(key, walk.ctx, ttlOf(walk))) ?? "inFlight") === "inFlight")
      await store.release(key, walk.ctx);
  } finally {
    use.letGo(keys);
  }
}

/** One request at a time asks the store about a key, or one could learn that there is no record just as another saves it. */
async function claim(walk: Walk, use: KeyUse): Promise<boolean> {
  const { keys } = walk.mounted.shared;
  for (let other = keys.get(use.key); other !== undefined; other = keys.get(use.key)) {
    if (other.stage !== "writing") await other.ended;
    else if (other.fingerprint !== use.fingerprint) {
      use.record = unknownRecord(other.fingerprint);
      return true;
    } else {
      if (use.secret !== undefined) await outwait(walk, other);
      if (writerOf(walk) === other) return !askToRetry(walk);
    }
    walk.deadline?.check();
  }
  use.take(keys);
  let isFree = false;
  try {
    const found = await lookUp(walk, use);
    if (found === "inFlight") return !askToRetry(walk);
    use.record = found === "unknown" ? unknownRecord(use.fingerprint) : (found ?? undefined);
    isFree = use.record === undefined;
  } finally {
    if (isFree && !walk.deadline?.isPassed) use.stage = "writing";
    else use.letGo(keys);
  }
  // The walk has ended without this step, so nothing else would free the key.
  if (isFree && walk.deadline?.isPassed) await disclaim(walk, use);
  return true;
}

/** With no transaction the write stands, so this process remembers what the store would not take. */
async function save(walk: Walk, use: KeyUse, record: IdempotencyRecord, isFinal: boolean): Promise<void> {
  try {
    await use.store.save(use.key, record, ttlOf(walk), walk.ctx);
  } catch (error) {
    if (isFinal) walk.mounted.shared.records.save(use.key, record, ttlOf(walk));
    throw error;
  } finally {
    use.isSaved = true;
  }
}

async function saveAfter(walk: Walk, use: KeyUse, rest: () => Eventual<Ending>): Promise<Ending> {
  const changes = HeaderChanges.since(walk.responseHeaders);
  const ending = await rest();
  if (!hasBegun(walk) || statusOf(walk, ending) >= 400) return ending;
  try {
    const record = await recordOf(walk, ending, changes, use);
    if (record === undefined) use.isDropped = true;
    else await save(walk, use, record, !hasTransaction(walk.plan));
    return ending;
  } catch (error) {
    return endingOf(error, ending.decision, "idempotency");
  }
}

export const claimKey: Test = {
  ...keyed(true, claim),
  around: (walk, rest) => (walk.keyUse?.stage === "writing" ? saveAfter(walk, walk.keyUse, rest) : rest()),
};

export const isKeyReused: Test = keyed(
  false,
  (_, { record, fingerprint }) => record !== undefined && record.fingerprint !== fingerprint,
);

export const isOutcomeUnknown: Test = keyed(false, (_, { record }) => record !== undefined && isUnknown(record));

export const replay: Test = keyed(
  false,
  (walk, { record, secret }) => record !== undefined && sendRecord(walk, record, secret),
);

/** The write is over. A repeat no longer gets 409, but waits for `settleKey`. It does not wait for a claim that hangs. */
export function closeKey({ keyUse, mounted }: Walk): void {
  if (keyUse?.stage === "writing") keyUse.stage = "ending";
  else if (keyUse?.stage === "asking") keyUse.letGo(mounted.shared.keys);
}

async function tellStore(walk: Walk, use: KeyUse, outcome: Outcome): Promise<void> {
  const { store } = use;
  try {
    if (outcome === "undone" || use.isDropped) await store.release?.(use.key, walk.ctx);
    else if (outcome === "committed" ? use.isSaved : hasTransaction(walk.plan) && store.release === undefined) return;
    else await save(walk, use, unknownRecord(use.fingerprint), true);
  } catch (error) {
    walk.report(error);
  } finally {
    use.letGo(walk.mounted.shared.keys);
  }
}

/**
 * Frees the key of a write that left nothing behind, and keeps any other from running again. A store with no `release`
 * is part of the transaction, so what it holds after a failed commit is the truth.
 */
export function settleKey(walk: Walk, outcome: Outcome): Promise<void> | undefined {
  const use = walk.keyUse;
  if (use === undefined || use.isSettled || (use.stage !== "writing" && use.stage !== "ending")) return undefined;
  use.stage = "ending";
  use.isSettled = true;
  return tellStore(walk, use, outcome);
}
