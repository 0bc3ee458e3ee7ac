import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Eventual, isThenable } from "../../base/eventual.ts";
import { decoderFor } from "../../content/formats/charsets.ts";
import { type Incoming, multipartCeiling } from "../../content/request/body.ts";
import { decode, decoderOf, type Received, receive, sizeLimitOf } from "../../content/request/decode.ts";
import { codingsOf } from "../../content/request/inflate.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { overSize } from "../../http/limits.ts";
import { OCTET_STREAM } from "../../http/media-types.ts";
import { takesContent } from "../../http/methods.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import type { Prepared } from "../../resource/entries.ts";
import type { Acceptors } from "../../resource/offers.ts";
import type { Plan } from "../../resource/plan.ts";
import { RequestView } from "../../resource/request.ts";
import { type Facts, proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { holdsOthersUp } from "./lock.ts";
import { noteFaults } from "./parameters.ts";

function tableOf({ entries }: Plan, method: string): Prepared<Acceptors> {
  return method === "PATCH" ? entries.patchTypesAccepted : entries.contentTypesAccepted;
}

function schemaOf({ schemas }: Plan, method: string): Schema | undefined {
  return method === "PATCH" ? schemas.patchInput : schemas.input;
}

function mayHaveTable(facts: Facts): boolean {
  return takesContent(facts.method) && tableOf(facts, facts.method).value?.list.length !== 0;
}

function incomingOf(walk: Walk): Incoming {
  return RequestView.content(walk.ctx.request);
}

function refuseType(walk: Walk, table: Acceptors): false {
  const declared = walk.headers["content-type"];
  const fault = declared ? `The Content-Type ${quote(declared)} is not accepted.` : "The content has no Content-Type.";
  walk.fields[walk.method === "PATCH" ? "accept-patch" : "accept"] = table.header;
  walk.detail = `${fault} Send ${table.header}.`;
  return false;
}

function matchType(walk: Walk, table: Acceptors): boolean {
  const { type } = incomingOf(walk);
  walk.acceptor = type === null ? undefined : table.find(type);
  if (type === null || walk.acceptor === undefined) return refuseType(walk, table);
  // These two throw 415 now, rather than after the upload.
  codingsOf(walk.headers["content-encoding"]);
  const { charset } = type.parameters;
  if (charset !== undefined && charset !== "utf-8" && decoderOf(type, schemaOf(walk.plan, walk.method), walk.plan)) {
    decoderFor(charset);
  }
  walk.decodes = true;
  return true;
}

/** A POST with no content has no type to refuse. */
function matchPost(walk: Walk, table: Acceptors, isEmpty: boolean): boolean {
  const { type } = incomingOf(walk);
  if (!isEmpty || (walk.headers["content-type"] && type !== null && table.find(type))) return matchType(walk, table);
  walk.acceptor = table.list[0]?.accept;
  return true;
}

function chooseAcceptor(walk: Walk, table: Acceptors): Eventual<boolean> {
  if (table.list.length === 0) return true;
  if (walk.method !== "POST") return matchType(walk, table);
  const { inbound } = walk;
  if (inbound.length !== undefined || inbound.waiting || walk.headers["content-type"]) {
    return matchPost(walk, table, inbound.length === 0);
  }
  const incoming = incomingOf(walk);
  return incoming.isEmpty().then((isEmpty) => matchPost(walk, table, isEmpty));
}

function consultTable(walk: Walk, known: boolean): Eventual<boolean> {
  if (!known || !takesContent(walk.method)) return known;
  return proceed(walk, tableOf(walk.plan, walk.method).ask(walk.ctx), chooseAcceptor);
}

export const contentIsKnown: Test = {
  uses: ["knownContentType"],
  run: (walk) => proceed(walk, walk.entries.knownContentType.ask(walk.ctx), consultTable),
  known(facts) {
    const { value } = facts.entries.knownContentType;
    return value && mayHaveTable(facts) ? undefined : value;
  },
};

function consultLimits(walk: Walk, valid: boolean): boolean {
  const { plan, method, inbound } = walk;
  const { length = 0 } = inbound;
  if (!valid || !takesContent(method) || (length <= plan.limits.body && length <= plan.limits.upload)) return valid;
  // Content that is left for a callback may be read in any way, and is held to that way's limit then.
  const [limit, most] = walk.decodes
    ? sizeLimitOf(incomingOf(walk).type ?? OCTET_STREAM, schemaOf(plan, method), plan)
    : (["upload", multipartCeiling(plan.limits)] as const);
  if (length > most) walk.detail = overSize(plan.limits, limit);
  return length <= most;
}

export const contentFits: Test = {
  uses: ["validEntityLength"],
  run: (walk) => proceed(walk, walk.entries.validEntityLength.ask(walk.ctx), consultLimits),
  known: ({ entries: { validEntityLength }, method }) =>
    validEntityLength.value && takesContent(method) ? undefined : validEntityLength.value,
};

function keepReceived(walk: Walk, received: Received | HttpProblem): true {
  walk.received = received;
  return true;
}

/** Content that is malformed is refused when it is decoded, since 412 comes before 400. */
function awaitContent(walk: Walk, receiving: Promise<Received | undefined>): Promise<true> {
  return receiving.then(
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
      const received = receive(incomingOf(walk), schemaOf(walk.plan, walk.method));
      return received instanceof Promise ? awaitContent(walk, received) : keepReceived(walk, received);
    }
    // A callback that streams the content gets it as it arrives, unless others would be waiting meanwhile.
    const isUnread = walk.acceptor === undefined && walk.inbound.length !== 0;
    return isUnread && holdsOthersUp(walk) ? awaitContent(walk, incomingOf(walk).hold()) : true;
  },
  acts: () => true,
};

function keepInput(walk: Walk, input: unknown): true {
  walk.ctx.input = input;
  return true;
}

export const decodeContent: Test = {
  uses: [],
  run(walk) {
    const { received } = walk;
    if (!walk.decodes || received === undefined) return true;
    if (received instanceof HttpProblem) throw received;
    const input = decode(incomingOf(walk), received, schemaOf(walk.plan, walk.method));
    return proceed(walk, isThenable(input) ? Promise.resolve(input) : input, keepInput);
  },
  acts: mayHaveTable,
};

function judge(walk: Walk, result: StandardSchemaV1.Result<unknown>): boolean {
  if (!result.issues) return keepInput(walk, result.value);
  walk.ctx.input = undefined;
  return noteFaults(walk, result.issues, "body");
}

export const inputFits: Test = {
  uses: ["input", "patchInput"],
  run(walk) {
    const schema = schemaOf(walk.plan, walk.method);
    return schema === undefined || proceed(walk, schema.validate(walk.ctx.input), judge);
  },
  known: (facts) => (schemaOf(facts, facts.method) === undefined ? true : undefined),
};
