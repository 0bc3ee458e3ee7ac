// The bodies of successful responses.
import { traitsOf } from "../http/methods.ts";
import { BYTES, bodyOf, hiddenContent } from "./bodies.ts";
import { formatOf, streamFormatOf } from "./formats.ts";
import type { Body, Content } from "./model.ts";
import { mayBeUpdated } from "./statuses.ts";
import { streamBodyOf, watchBodyOf } from "./streams.ts";
import { type Declared, declared, isRead, type Subject } from "./subject.ts";

/** With paging, `output` describes one item. */
function pageOf(item: Declared): Declared {
  return { ...item, root: { type: "array" }, use: () => ({ type: "array", items: item.use() }) };
}

function outputOf(subject: Subject): Declared | undefined {
  const { schemas, labels } = subject;
  return schemas.output && declared(subject, schemas.output, "output", labels.output, "result");
}

/** The schema that checks a body, if any does. `updated` sends GET's, and any other reply has the write's. */
function dataOf(subject: Subject, status: number): Declared | undefined {
  const { method, replies, schemas, labels, paging } = subject;
  const isPostLike = traitsOf(method).performer === "postAction";
  function ofGet(): Declared | undefined {
    const output = outputOf(subject);
    return output && paging ? pageOf(output) : output;
  }
  if (isRead(subject)) return ofGet();
  if (status === 202 && !replies.checksAll && !isPostLike) return undefined;
  const isUpdated = mayBeUpdated(subject, status);
  // PUT and PATCH with no schema of their own are assumed to send the entity. A POST may well send something else.
  if (schemas.reply === undefined) return isUpdated && !isPostLike ? ofGet() : undefined;
  const reply = declared(subject, schemas.reply, "output", labels.reply, "result");
  const other = isUpdated && (paging || schemas.output !== schemas.reply) ? ofGet() : undefined;
  return other === undefined ? reply : { ...reply, use: () => ({ anyOf: [reply.use(), other.use()] }) };
}

function typesOf(subject: Subject, status: number, provided: string[]): string[] {
  if (isRead(subject)) return provided;
  // A write's reply is JSON where the negotiated type cannot carry data.
  const alwaysFits = provided.length > 0 && provided.every((type) => /json|xml|form/.test(formatOf(type)));
  const rendered = mayBeUpdated(subject, status) ? (subject.rendered ?? ["*/*"]) : [];
  return [...provided, ...rendered, ...(alwaysFits ? [] : ["application/json"])];
}

function typedBodyOf(subject: Subject, type: string, data: Declared | undefined): Body {
  if (subject.paging === undefined || !isRead(subject)) return streamBodyOf(subject, type, data) ?? bodyOf(type, data);
  // A page is a list already, and a stream of it has its items.
  return (streamFormatOf(type) && streamBodyOf(subject, type, outputOf(subject))) || bodyOf(type, data);
}

function contentOf(subject: Subject, status: number): Content | undefined {
  const { provided, live } = subject;
  const data = dataOf(subject, status);
  if (provided === undefined) return hiddenContent(subject, subject.labels.provided, data);
  const types = [...new Set(typesOf(subject, status, provided))];
  if (types.length === 0) return undefined;
  const content: Content = Object.fromEntries(types.map((type) => [type, typedBodyOf(subject, type, data)]));
  if (live !== undefined && status === 200) {
    content["text/event-stream"] = watchBodyOf(subject, () => typedBodyOf(subject, live, data).schema);
  }
  return content;
}

/** Parts of a body are only bytes, whatever its type. */
function partialContentOf({ provided = ["*/*"] }: Subject): Content {
  return Object.fromEntries([...provided, "multipart/byteranges"].map((type) => [type, { schema: BYTES }]));
}

/** `statuses` are all that the operation lists. */
export function successContent(subject: Subject, status: number, statuses: ReadonlySet<number>): Content | undefined {
  const { method, replies, docs, schemas } = subject;
  if (method === "HEAD" || status < 200 || status > 300 || status === 204 || status === 205) return undefined;
  if (status === 206) return partialContentOf(subject);
  // An unchecked 202 body would make a client's return type `any`, so it is listed only if `success` has 202.
  const isAsked = (replies.statuses ?? docs.success)?.includes(202);
  if (status === 202 && !isAsked && schemas.reply !== undefined && dataOf(subject, status) === undefined)
    return undefined;
  // This counts as a use of the schema even if it is then dropped, so that a component keeps its name.
  const content = contentOf(subject, status);
  // A PUT that is 204 when it replaces has no body when it creates, either.
  const isBare = status === 201 && traitsOf(method).mayCreate && statuses.has(204) && !statuses.has(200);
  return isBare ? undefined : content;
}
