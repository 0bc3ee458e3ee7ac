// The request body: received before the lock is taken, and decoded and checked after the preconditions.

import { after, isThenable } from "../../base/eventual.ts";
import type { Result } from "../../content/libraries/library.ts";
import { decode, type Received, receive } from "../../content/request/decode.ts";
import { firstReading } from "../../content/schema/coerce.ts";
import { HttpProblem } from "../../http/problems.ts";
import { holdsOthersUp } from "../features/lock/nodes.ts";
import { whileReceiving } from "../features/overload/nodes.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { mayDecode } from "./acceptors.ts";
import { noteFaults } from "./faults.ts";
import { patchedEntity } from "./merge-patch.ts";

function keepReceived(walk: Walk, received: Received | HttpProblem): true {
  walk.received = received;
  return true;
}

/** Content that is malformed is refused when it is decoded, since 412 comes before 400. */
function awaitContent(walk: Walk, receiving: Promise<Received | undefined>): Promise<true> {
  return whileReceiving(walk, receiving).then(
    (received) => received === undefined || keepReceived(walk, received),
    (error) => {
      if (!(error instanceof HttpProblem) || error.status !== 400 || walk.inbound.gone) throw error;
      return keepReceived(walk, error);
    },
  );
}

export const receiveContent: Test = {
  uses: [],
  run(walk) {
    if (walk.decodes) {
      const received = receive(walk.requestBody, walk.plan.schemas.input);
      return received instanceof Promise ? awaitContent(walk, received) : keepReceived(walk, received);
    }
    // A callback that streams the content gets it as it arrives, unless others would be waiting meanwhile.
    const isUnread = walk.acceptor === undefined && walk.inbound.length !== 0;
    return isUnread && (holdsOthersUp(walk) || (walk.keyUse ?? walk.plan.idempotency?.submission) !== undefined)
      ? awaitContent(walk, walk.requestBody.hold())
      : true;
  },
  acts: () => true,
};

function keepInput(walk: Walk, input: unknown): true {
  walk.decoded = input;
  walk.ctx.input = firstReading(input);
  return true;
}

export const decodeContent: Test = {
  uses: [],
  run(walk) {
    const { received } = walk;
    if (!walk.decodes || received === undefined) return true;
    if (received instanceof HttpProblem) throw received;
    const input = decode(walk.requestBody, received, walk.plan.schemas.input);
    if (walk.plan.isMergePatch) return after(input, (patch) => proceed(walk, patchedEntity(walk, patch), keepInput));
    return proceed(walk, isThenable(input) ? Promise.resolve(input) : input, keepInput);
  },
  acts: mayDecode,
};

/** A smaller body has no room for a flood of faults. */
const LARGE_BODY = 4096;

function judge(walk: Walk, result: Result): boolean {
  if (!result.issues) return keepInput(walk, result.value);
  walk.ctx.input = undefined;
  return noteFaults(walk, result, "body");
}

export const inputFits: Test = {
  uses: ["input", "patchInput"],
  run(walk) {
    const schema = walk.plan.schemas.input;
    if (schema === undefined) return true;
    const { received } = walk;
    const isLarge = Array.isArray(received) || (Buffer.isBuffer(received) && received.length > LARGE_BODY);
    return proceed(walk, schema.validate(walk.decoded, isLarge), judge);
  },
  known: (plan) => (plan.schemas.input === undefined ? true : undefined),
};
