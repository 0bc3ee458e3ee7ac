import { type Eventual, isThenable } from "../../base/eventual.ts";
import { decoderFor } from "../../content/formats/charsets.ts";
import { multipartCeiling, type RequestBody } from "../../content/request/body.ts";
import { decode, decoderOf, type Received, receive, sizeLimitOf } from "../../content/request/decode.ts";
import { codingsOf } from "../../content/request/inflate.ts";
import { firstReading } from "../../content/schema/coerce.ts";
import type { Result } from "../../content/schema/flood.ts";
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

function bodyOf(walk: Walk): RequestBody {
  return RequestView.body(walk.ctx.request);
}

function refuseType(walk: Walk, table: Acceptors): false {
  const declared = walk.headers["content-type"];
  const fault = declared ? `The Content-Type ${quote(declared)} is not accepted.` : "The content has no Content-Type.";
  walk.fields[walk.method === "PATCH" ? "accept-patch" : "accept"] = table.header;
  walk.detail = `${fault} Send ${table.header}.`;
  return false;
}

function matchType(walk: Walk, table: Acceptors): boolean {
  const { type } = bodyOf(walk);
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

function isAccepted(walk: Walk, table: Acceptors): boolean {
  const { type } = bodyOf(walk);
  return Boolean(walk.headers["content-type"]) && type !== null && table.find(type) !== undefined;
}

/** A POST with no content has no type to refuse. */
function matchPost(walk: Walk, table: Acceptors, isEmpty: boolean): boolean {
  if (!isEmpty || isAccepted(walk, table)) return matchType(walk, table);
  walk.acceptor = table.list[0]?.accept;
  return true;
}

function chooseAcceptor(walk: Walk, table: Acceptors): Eventual<boolean> {
  if (table.list.length === 0) return true;
  if (walk.method !== "POST") return matchType(walk, table);
  const { inbound } = walk;
  if (inbound.length !== undefined || inbound.waiting || isAccepted(walk, table)) {
    return matchPost(walk, table, inbound.length === 0);
  }
  const requestBody = bodyOf(walk);
  return requestBody.isEmpty().then((isEmpty) => matchPost(walk, table, isEmpty));
}

function keepTable(walk: Walk, table: Acceptors): Acceptors {
  walk.accepted = table;
  return table;
}

/** Asks only once, though two decisions need the answer. */
export function acceptedBy(walk: Walk): Eventual<Acceptors> {
  return walk.accepted ?? proceed(walk, tableOf(walk.plan, walk.method).ask(walk.ctx), keepTable);
}

function consultTable(walk: Walk, known: boolean): Eventual<boolean> {
  if (!known || !takesContent(walk.method)) return known;
  return proceed(walk, acceptedBy(walk), chooseAcceptor);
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
    ? sizeLimitOf(bodyOf(walk).type ?? OCTET_STREAM, schemaOf(plan, method), plan)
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
      const received = receive(bodyOf(walk), schemaOf(walk.plan, walk.method));
      return received instanceof Promise ? awaitContent(walk, received) : keepReceived(walk, received);
    }
    // A callback that streams the content gets it as it arrives, unless others would be waiting meanwhile.
    const isUnread = walk.acceptor === undefined && walk.inbound.length !== 0;
    return isUnread && holdsOthersUp(walk) ? awaitContent(walk, bodyOf(walk).hold()) : true;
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
    const input = decode(bodyOf(walk), received, schemaOf(walk.plan, walk.method));
    return proceed(walk, isThenable(input) ? Promise.resolve(input) : input, keepInput);
  },
  acts: mayHaveTable,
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
    const schema = schemaOf(walk.plan, walk.method);
    if (schema === undefined) return true;
    const { received } = walk;
    const isLarge = Array.isArray(received) || (Buffer.isBuffer(received) && received.length > LARGE_BODY);
    return proceed(walk, schema.validate(walk.decoded, isLarge), judge);
  },
  known: (facts) => (schemaOf(facts, facts.method) === undefined ? true : undefined),
};

/** A resource that reads Content-Range itself, as for resumable uploads, says so by one of these two keys. */
function readsRanges({ entries, schemas }: Plan): boolean {
  const declared = [...(schemas.headers?.input.keys ?? [])];
  return entries.validContentHeaders.given || declared.some((name) => name.toLowerCase() === "content-range");
}

function isWholeRange(header: string): boolean {
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)$/.exec(header) ?? [];
  return Number(last) + 1 === Number(size);
}

export const isPartialPut: Test = {
  uses: [],
  run({ method, headers: { "content-range": range }, plan }) {
    return method === "PUT" && range !== undefined && !isWholeRange(range) && !readsRanges(plan);
  },
  known: ({ method }) => (method === "PUT" ? undefined : false),
};
