// Is the request body one that the resource takes? Only its headers are read here.

import type { Eventual } from "../../base/eventual.ts";
import { decoderFor } from "../../content/formats/charsets.ts";
import { multipartCeiling } from "../../content/request/body.ts";
import { decoderOf, sizeLimitOf } from "../../content/request/decode.ts";
import { codingsOf } from "../../content/request/inflate.ts";
import type { HeaderRecord } from "../../http/headers.ts";
import { overSize } from "../../http/limits.ts";
import { type MediaType, OCTET_STREAM } from "../../http/media-types.ts";
import { reads, takesBody } from "../../http/methods.ts";
import { quote } from "../../http/problems.ts";
import type { Acceptors } from "../../resource/compile/offers.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { whileReceiving } from "../features/overload/nodes.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

/** A media type as a member of a structured list (RFC 9651), where only some text may go without quotes. */
function structured({ essence, parameters }: MediaType): string {
  const item = (text: string): string => (/^[a-z*][\w!#$%&'*+.^`|~:/-]*$/i.test(text) ? text : JSON.stringify(text));
  return [item(essence), ...Object.entries(parameters).map(([name, value]) => `${name}=${item(value)}`)].join(";");
}

/** Lists a method's types in the header that is meant for them. */
export function sayAccepted(headers: HeaderRecord, { traits }: Plan, table: Acceptors): void {
  if (reads(traits)) headers["accept-query"] = table.list.map(({ type }) => structured(type)).join(", ");
  else headers[traits.performer === "patchTypesAccepted" ? "accept-patch" : "accept"] = table.header;
}

function refuseType(walk: Walk, table: Acceptors): false {
  const declared = walk.requestHeaders["content-type"];
  const fault = declared
    ? `The Content-Type ${quote(declared)} is not accepted.`
    : "The request body has no Content-Type.";
  sayAccepted(walk.responseHeaders, walk.plan, table);
  return walk.refuse(`${fault} Send ${table.header}.`);
}

function matchType(walk: Walk, table: Acceptors): boolean {
  const { type } = walk.requestBody;
  walk.acceptor = type === null ? undefined : table.find(type);
  if (type === null || walk.acceptor === undefined) return refuseType(walk, table);
  // These two throw 415 now, rather than after the upload.
  codingsOf(walk.requestHeaders["content-encoding"]);
  const { charset } = type.parameters;
  if (charset !== undefined && charset !== "utf-8" && decoderOf(type, walk.plan.schemas.input, walk.plan)) {
    decoderFor(charset);
  }
  walk.decodes = true;
  return true;
}

function namesAcceptedType(walk: Walk, table: Acceptors): boolean {
  const { type } = walk.requestBody;
  return Boolean(walk.requestHeaders["content-type"]) && type !== null && table.find(type) !== undefined;
}

/** A body that may be left out, and is, has no type to refuse. */
function matchUnlessEmpty(walk: Walk, isEmpty: boolean): boolean {
  const table = walk.accepted as Acceptors;
  if (!isEmpty) return matchType(walk, table);
  walk.acceptor = table.list[0]?.accept;
  return true;
}

function chooseAcceptor(walk: Walk, table: Acceptors): Eventual<boolean> {
  if (table.list.length === 0) return true;
  if (walk.plan.traits.body === "required" || namesAcceptedType(walk, table)) return matchType(walk, table);
  const { length, waiting } = walk.inbound;
  if (length === undefined && !waiting)
    return proceed(walk, whileReceiving(walk, walk.requestBody.isEmpty()), matchUnlessEmpty);
  return matchUnlessEmpty(walk, length === 0);
}

function keepTable(walk: Walk, table: Acceptors): Acceptors {
  walk.accepted = table;
  return table;
}

/** Asks only once, though two decisions need the answer. */
export function acceptedBy(walk: Walk): Eventual<Acceptors> {
  return walk.accepted ?? proceed(walk, walk.plan.accepted.ask(walk.ctx), keepTable);
}

export function mayDecode({ accepted }: Plan): boolean {
  return accepted.value?.list.length !== 0;
}

function consultTable(walk: Walk, known: boolean): Eventual<boolean> {
  return known && proceed(walk, acceptedBy(walk), chooseAcceptor);
}

/** Only our own checks give a detail. */
function isEntrysAnswer(walk: Walk): boolean {
  return walk.detail === undefined;
}

export const typeIsAccepted: Test = {
  uses: ["knownContentType"],
  run: (walk) => proceed(walk, walk.entries.knownContentType.ask(walk.ctx), consultTable),
  known(plan) {
    const { value } = plan.entries.knownContentType;
    return value && mayDecode(plan) ? undefined : value;
  },
  isOwn: isEntrysAnswer,
};

function consultLimits(walk: Walk, valid: boolean): boolean {
  const { plan } = walk;
  const { length = 0 } = walk.inbound;
  if (!valid || !takesBody(plan.traits) || (length <= plan.limits.body && length <= plan.limits.upload)) return valid;
  // A body that is left for a callback may be read in any way, and is held to that way's limit then.
  const [limit, most] = walk.decodes
    ? sizeLimitOf(walk.requestBody.type ?? OCTET_STREAM, plan.schemas.input, plan)
    : (["upload", multipartCeiling(plan.limits)] as const);
  if (length <= most + walk.requestBody.leeway) return true;
  walk.blame(`limits.${limit}`);
  return walk.refuse(overSize(plan.limits, limit));
}

export const bodyFitsLimits: Test = {
  uses: ["validEntityLength"],
  run: (walk) => proceed(walk, walk.entries.validEntityLength.ask(walk.ctx), consultLimits),
  known: ({ entries: { validEntityLength }, traits }) =>
    validEntityLength.value && takesBody(traits) ? undefined : validEntityLength.value,
  isOwn: isEntrysAnswer,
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
  run({ requestHeaders: { "content-range": range }, plan }) {
    return plan.traits.mayCreate && range !== undefined && !isWholeRange(range) && !readsRanges(plan);
  },
  known: ({ traits }) => (traits.mayCreate ? undefined : false),
};
