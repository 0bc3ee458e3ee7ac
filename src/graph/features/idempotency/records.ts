// A response as an idempotency store keeps it, and as it is sent again.

import { collect } from "../../../base/bytes.ts";
import type { Eventual } from "../../../base/eventual.ts";
import type { Payload } from "../../../content/response/payload.ts";
import { isStreamed, sizeOf } from "../../../content/response/sources.ts";
import { escapeTag, VARIANT_MARK, withSuffix } from "../../../http/etags.ts";
import type { HeaderChanges } from "../../../http/header-changes.ts";
import type { HeaderRecord } from "../../../http/headers.ts";
import { type Problem, problemOf } from "../../../http/problems.ts";
import type { IdempotencyRecord } from "../../../resource/context/idempotency-store.ts";
import { describeResponse, finalPayload } from "../../respond/conclude.ts";
import { statusOf } from "../../respond/failure.ts";
import { compressed, keepPayload } from "../../respond/payloads.ts";
import { proceed } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { opened, sealed } from "./sealing.ts";
import type { KeyUse } from "./state.ts";

const LARGEST_KEPT = 4 * 2 ** 20;

/** These describe one sending. */
const NOT_KEPT = /^(?:date|content-length|x-request-id|access-control-.*|x-ratelimit-.*)$/;

/** `undefined` for a body that is too large, or that can be read only once. */
async function bytesOf({ body, ranged }: Payload): Promise<Uint8Array | undefined> {
  if ((sizeOf(body) ?? Number.POSITIVE_INFINITY) > LARGEST_KEPT || (isStreamed(body) && !ranged)) return undefined;
  // A copy, since a Buffer may be a slice of something larger.
  return new Uint8Array(
    isStreamed(body) ? await collect(body.read()) : typeof body === "string" ? Buffer.from(body) : body,
  );
}

function problemRecord(fingerprint: string, problem: Problem): IdempotencyRecord {
  const body = new Uint8Array(Buffer.from(JSON.stringify(problem)));
  return { fingerprint, status: problem.status, headers: { "content-type": "application/problem+json" }, body };
}

/** The write must not run again, even so. */
function unrepeatable(fingerprint: string, status: number): IdempotencyRecord {
  const detail = `The first request with this Idempotency-Key succeeded with ${status}. Its response was a stream or over 4 MiB, and was not kept.`;
  return problemRecord(fingerprint, problemOf(409, detail));
}

export const UNKNOWN = {
  problem: { type: "urn:pointsman:problem:idempotency-outcome-unknown", title: "Outcome unknown" },
  detail:
    "The first request with this Idempotency-Key may or may not have been carried out, so it will not run again. Read the resource to find out, and use a new key if need be.",
} as const;

/** It is an ordinary record, so that a process of an earlier release replays it too. */
export function unknownRecord(fingerprint: string): IdempotencyRecord {
  return problemRecord(fingerprint, { ...problemOf(409, UNKNOWN.detail), ...UNKNOWN.problem });
}

export function isUnknown({ status, body }: IdempotencyRecord): boolean {
  return status === 409 && body !== null && Buffer.from(body).includes(UNKNOWN.problem.type);
}

function codingSuffix({ coding }: Walk): string {
  return coding === undefined ? "" : VARIANT_MARK + escapeTag(coding.name);
}

/** `undefined` for a form's download, which is made again. Cookies are kept only in a record that is sealed. */
export async function recordOf(
  walk: Walk,
  ending: Ending,
  changes: () => HeaderChanges,
  { fingerprint, secret }: KeyUse,
): Promise<IdempotencyRecord | undefined> {
  const status = statusOf(walk, ending);
  const payload = await finalPayload(walk, ending);
  const plain = payload?.plain ?? payload;
  const body = plain && (await bytesOf(plain));
  if (plain !== undefined && body === undefined) return secret ? undefined : unrepeatable(fingerprint, status);
  const described: HeaderRecord = {};
  describeResponse(walk, described, status, plain);
  const set = changes().list.map(({ name, after }) => [name, after] as const);
  const all = Object.entries({ ...described, ...Object.fromEntries(set), "content-type": described["content-type"] });
  const isKept = (name: string): boolean => (name === "set-cookie" ? secret !== undefined : !NOT_KEPT.test(name));
  const headers = Object.fromEntries(all.filter(([name, value]) => value !== undefined && isKept(name)));
  if (typeof walk.tag === "string" && headers.etag === walk.tag)
    headers.etag = walk.tag.replace(`${codingSuffix(walk)}"`, '"');
  const record = { fingerprint, status, headers: headers as IdempotencyRecord["headers"], body: body ?? null };
  return secret === undefined ? record : sealed(record, secret);
}

/** The body is compressed anew, since this client may take other codings than the first did. */
export function sendRecord(walk: Walk, record: IdempotencyRecord, secret: Uint8Array | undefined): Eventual<boolean> {
  const { status, headers, body } = secret === undefined ? record : opened(record, secret);
  const { responseHeaders } = walk;
  Object.assign(responseHeaders, headers, { "idempotent-replayed": "true" });
  if (typeof headers.etag === "string" && walk.entries.generateETag.given) {
    responseHeaders.etag = withSuffix(headers.etag, codingSuffix(walk));
  }
  walk.ctx.response.status = status;
  if (!body) return true;
  return proceed(walk, compressed(walk, { type: String(headers["content-type"]), body, ranged: false }), keepPayload);
}
