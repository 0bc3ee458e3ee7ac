// A write that is sent again under its Idempotency-Key gets its first response, and does not run again.
import { createHash } from "node:crypto";
import { after, type Eventual, ignore } from "../../../base/eventual.ts";
import { digestOf } from "../../../content/request/digest.ts";
import { HeaderChanges } from "../../../http/header-changes.ts";
import { developersProblem, HttpProblem } from "../../../http/problems.ts";
import type { Idempotency } from "../../../resource/define/idempotency.ts";
import { endingOf, statusOf } from "../../respond/failure.ts";
import type { Test } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { KeyUse } from "./keys.ts";
import { recordOf, sendRecord } from "./records.ts";

export const IDEMPOTENCY_SPEC = "IETF draft: The Idempotency-Key HTTP Header Field";

export const IN_FLIGHT = {
  problem: { type: "urn:pointsman:problem:idempotency-key-in-flight", title: "Idempotency key in flight" },
  detail: "The first request with this Idempotency-Key is still running. Send it again shortly.",
} as const;

const LONGEST_KEY = 255;
const QUOTED = /^"((?:[ !#-[\]-~]|\\["\\])+)"$/;
const BARE_KEY = /^[!#-+\--~]+$/;

/** A structured string (RFC 9651 §3.3.3), or the bare text that most clients send. */
function parseKey(header: string): string | undefined {
  const key = BARE_KEY.test(header) ? header : QUOTED.exec(header)?.[1]?.replace(/\\(.)/g, "$1");
  return key !== undefined && key.length <= LONGEST_KEY ? key : undefined;
}

/** With a guard and no name for the caller, one caller could be sent another's response. */
function callerOf({ ctx, entries }: Walk, scope: unknown): string | null {
  const id = scope ?? (ctx.principal as { id?: unknown } | undefined)?.id;
  // An object such as an ObjectId names a caller only if it has a text of its own.
  if (id !== undefined && id !== null && (typeof id !== "object" || !String(id).includes("[object ")))
    return String(id);
  const isOpen = ctx.principal === undefined || (ctx.principal === true && entries.isAuthorized.constant);
  if (isOpen && scope === undefined) return null;
  throw developersProblem(
    "idempotency cannot tell one caller from another. Give it a scope, or give the principal an id.",
  );
}

function keepKey(walk: Walk, sent: string, scope: unknown): true {
  const { request } = walk.ctx;
  const owned = JSON.stringify([request.host?.toLowerCase(), walk.method, request.url, callerOf(walk, scope), sent]);
  const store = walk.plan.idempotency?.store ?? walk.mounted.shared.records;
  walk.keyUse = new KeyUse(createHash("sha256").update(owned).digest("base64url"), store);
  return true;
}

/** A test that is folded away, with this outcome, where there is no `idempotency`. */
function keyed(otherwise: boolean, run: (walk: Walk, use: KeyUse) => Eventual<boolean>): Test {
  return {
    uses: [],
    run: (walk) => (walk.keyUse === undefined ? otherwise : run(walk, walk.keyUse)),
    known: ({ idempotency }) => (idempotency === undefined ? otherwise : undefined),
  };
}

export const hasUsableKey: Test = {
  uses: ["idempotency"],
  run(walk) {
    const { idempotency } = walk.plan;
    const header = walk.requestHeaders["idempotency-key"];
    if (idempotency === undefined) return true;
    if (header === undefined)
      return !idempotency.required || walk.refuse("This request needs an Idempotency-Key header, such as a UUID.");
    const key = parseKey(String(header));
    if (key === undefined)
      return walk.refuse(
        `The Idempotency-Key must be one key, of 1 to ${LONGEST_KEY} ASCII characters. Quote one that has a space or a comma.`,
      );
    return after(idempotency.scope?.(walk.ctx), (scope) => keepKey(walk, key, scope ?? undefined));
  },
  known: ({ idempotency }) => (idempotency === undefined ? true : undefined),
};

function askToRetry(walk: Walk): true {
  walk.responseHeaders["retry-after"] = "1";
  return true;
}

async function fingerprintOf({ received, requestBody, inbound }: Walk): Promise<string> {
  if (received instanceof HttpProblem) return "malformed";
  if (received !== undefined) return digestOf(requestBody, received);
  // A callback will read the body itself, if anything does.
  const whole = inbound.length === 0 ? Buffer.alloc(0) : await requestBody.whole();
  const { type } = requestBody;
  const parts = type?.essence.startsWith("multipart/") && (await requestBody.parts(type).catch(ignore));
  return digestOf(requestBody, parts || whole);
}

/** This comes before the lock, which the first write may be holding. */
export const isKeyInFlight: Test = keyed(false, async (walk, use) => {
  use.fingerprint = await fingerprintOf(walk);
  return walk.mounted.shared.keys.get(use.key) === "writing" && askToRetry(walk);
});

/** One request at a time asks the store about a key, or one could learn that there is no record just as another saves it. */
async function claim(walk: Walk, use: KeyUse): Promise<boolean> {
  const { keys } = walk.mounted.shared;
  const { key, store } = use;
  for (let other = keys.get(key); other !== undefined; other = keys.get(key)) {
    if (other === "writing") return !askToRetry(walk);
    await other;
  }
  let done = ignore;
  keys.set(
    key,
    new Promise<void>((resolve) => {
      done = resolve;
    }),
  );
  try {
    const found = await store.claim(key, walk.ctx);
    if (found === "inFlight") return !askToRetry(walk);
    use.record = found ?? undefined;
    use.isClaimed = use.record === undefined;
    return true;
  } finally {
    if (use.isClaimed) keys.set(key, "writing");
    else keys.delete(key);
    done();
  }
}

async function saveAfter(walk: Walk, use: KeyUse, rest: () => Eventual<Ending>): Promise<Ending> {
  const changes = HeaderChanges.since(walk.responseHeaders);
  const ending = await rest();
  if (!walk.hasWritten || statusOf(walk, ending) >= 400) return ending;
  try {
    const record = await recordOf(walk, ending, changes, use.fingerprint);
    await use.store.save(use.key, record, (walk.plan.idempotency as Idempotency).ttl, walk.ctx);
    use.isSaved = true;
    return ending;
  } catch (error) {
    return endingOf(error, ending.decision);
  }
}

export const claimKey: Test = {
  ...keyed(true, claim),
  around: (walk, rest) => (walk.keyUse?.isClaimed ? saveAfter(walk, walk.keyUse, rest) : rest()),
};

export const isKeyReused: Test = keyed(
  false,
  (_, { record, fingerprint }) => record !== undefined && record.fingerprint !== fingerprint,
);

export const replay: Test = keyed(false, (walk, { record }) => record !== undefined && sendRecord(walk, record));

/** The walker calls this when the walk has ended, and so after its transaction has. Until then, no record counts. */
export async function releaseKey(walk: Walk, { key, store, isSaved }: KeyUse, ending: Ending): Promise<void> {
  try {
    if (!isSaved || statusOf(walk, ending) >= 400) await store.release?.(key, walk.ctx);
  } catch (error) {
    walk.report(error);
  } finally {
    walk.mounted.shared.keys.delete(key);
  }
}
