// Is there an entity, and if not, what became of it? A write first receives its body, takes its lock and enters its transaction.

import { isSafe, mayCreate, processes, reads, takesBody } from "../../http/methods.ts";
import { entityForbidden } from "../features/guards/nodes.ts";
import * as keys from "../features/idempotency/nodes.ts";
import { UNKNOWN } from "../features/idempotency/records.ts";
import { takeLock } from "../features/lock/nodes.ts";
import { pageFits } from "../features/paging/nodes.ts";
import { inTransaction } from "../features/transaction/nodes.ts";
import { receiveContent } from "../steps/body.ts";
import { keepEntity, keepLocation, keepPast, mayCreateEntity } from "../steps/entity.ts";
import { isHandshake, needsUpgrade, upgrade } from "../steps/upgrade.ts";
import { hasNoValidator } from "../steps/validators.ts";
import { ask, check, type Phase } from "../walk/decision.ts";

export const find = {
  receiveContent: {
    question: "Receive the request body, so that a slow client holds no lock.",
    spec: "RFC 9110 §10.1.1",
    test: receiveContent,
    next: { when: isSafe, to: "resourceExists", else: "runningKeyReused" },
    raises: [413],
    common: ({ traits }) => !takesBody(traits),
  },
  runningKeyReused: {
    question: "Is a write with another request body running under the Idempotency-Key?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.isRunningKeyReused,
    yes: 422,
    no: "keyInFlight",
    ...keys.REUSED,
    // `keyReused` says the same.
    common: () => true,
  },
  keyInFlight: {
    question: "Is a write under the same Idempotency-Key still running?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.isKeyInFlight,
    yes: 409,
    no: "lockKey",
    ...keys.IN_FLIGHT,
  },
  lockKey: {
    question: "Does the write get its lock, if it needs one?",
    spec: "RFC 9110 §13.1.1",
    test: takeLock,
    yes: "transaction",
    no: 503,
    common: (plan) => hasNoValidator(plan) && plan.lockKey === undefined && !plan.alwaysLocks,
  },
  transaction: {
    question: "Run the rest of the write in its transaction.",
    spec: "RFC 9110 §13.1.1",
    test: inTransaction,
    next: "claimKey",
  },
  claimKey: {
    question: "Is the Idempotency-Key free of every other write?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.claimKey,
    yes: "keyReused",
    no: 409,
    ...keys.IN_FLIGHT,
  },
  keyReused: {
    question: "Was the Idempotency-Key used with another request body?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.isKeyReused,
    yes: 422,
    no: "outcomeUnknown",
    ...keys.REUSED,
  },
  outcomeUnknown: {
    question: "Did the first write under the Idempotency-Key end with no known outcome?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.isOutcomeUnknown,
    yes: 409,
    no: "isReplay",
    ...UNKNOWN,
  },
  isReplay: {
    question: "Is there a first response to send again?",
    spec: keys.IDEMPOTENCY_SPEC,
    test: keys.replay,
    // The first response's own status takes the place of this one.
    yes: 200,
    no: "resourceExists",
    common: () => true,
  },
  resourceExists: {
    question: "Does the resource exist?",
    spec: "RFC 9110 §15.5.5",
    grid: "g7",
    test: ask("resourceExists", { isYes: (entity) => entity !== undefined, keep: keepEntity }),
    yes: "entityForbidden",
    no: { when: mayCreate, to: "allowMissingPut", else: "previouslyExisted" },
  },
  entityForbidden: {
    question: "Is the client forbidden to use this entity?",
    spec: "RFC 9110 §15.5.4",
    test: entityForbidden,
    yes: 403,
    no: {
      when: reads,
      to: { when: takesBody, to: "decodeContent", else: "isHandshake" },
      else: { when: processes, to: "isConditional", else: "hasPrecondition" },
    },
  },
  isHandshake: {
    question: "Is it a WebSocket handshake that the resource takes?",
    spec: "RFC 6455 §4.2.1",
    test: isHandshake,
    yes: "upgrade",
    no: "upgradeRequired",
  },
  upgrade: {
    question: "Hand the connection over.",
    spec: "RFC 9110 §15.2.2",
    test: upgrade,
    next: 101,
  },
  upgradeRequired: {
    question: "Does the resource serve nothing but WebSockets?",
    spec: "RFC 9110 §15.5.22",
    test: needsUpgrade,
    yes: 426,
    no: "validPage",
    detail: "This resource serves only WebSocket connections.",
  },
  validPage: {
    question: "Are the sort, the size and the cursor those of a page of this list?",
    spec: "RFC 8288 §3",
    test: pageFits,
    yes: "generateETag",
    no: 400,
    reason: "paging",
  },
  allowMissingPut: {
    question: "May PUT create the resource?",
    spec: "RFC 9110 §9.3.4",
    grid: "i7",
    test: mayCreateEntity,
    yes: "movedPermanently",
    no: "previouslyExisted",
  },
  previouslyExisted: {
    question: "Did the missing resource once exist?",
    spec: "RFC 9110 §15.5.5",
    grid: "k7",
    test: ask("previouslyExisted", { keep: keepPast }),
    yes: "movedPermanently",
    no: { when: processes, to: "allowMissingPost", else: 404 },
  },
  movedPermanently: {
    question: "Has it moved for good?",
    spec: "RFC 9110 §15.4.2",
    grid: "k5",
    test: ask("movedPermanently", { keep: keepLocation }),
    // After 301, clients turn a POST into a GET.
    yes: { when: processes, to: 308, else: 301 },
    no: { when: mayCreate, to: "isCreating", else: "movedTemporarily" },
  },
  isCreating: {
    question: "Is this PUT to create it?",
    spec: "RFC 9110 §9.3.4",
    test: check(
      (walk) => walk.isCreating,
      ({ entries }) => (entries.previouslyExisted.value === false ? true : entries.allowMissingPut.value),
    ),
    yes: "hasPrecondition",
    no: "movedTemporarily",
  },
  movedTemporarily: {
    question: "Is it somewhere else for now?",
    spec: "RFC 9110 §15.4.8",
    grid: "l5",
    test: ask("movedTemporarily", { keep: keepLocation }),
    yes: 307,
    no: { when: processes, to: "allowMissingPost", else: 410 },
  },
  allowMissingPost: {
    question: "May POST go on although it is missing?",
    spec: "RFC 9110 §9.3.3",
    grid: "m7",
    test: ask("allowMissingPost"),
    yes: "isConditional",
    no: "isGone",
  },
  isGone: {
    question: "Is it gone, rather than unknown?",
    spec: "RFC 9110 §15.5.11",
    grid: "n5",
    test: check(
      (walk) => walk.onceExisted,
      ({ entries }) => entries.previouslyExisted.value,
    ),
    yes: 410,
    no: 404,
  },
} as const satisfies Phase;
