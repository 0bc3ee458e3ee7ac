// A response as an idempotency store keeps it, and as it is sent again.

import { collect } from "../../../base/bytes.ts";
import type { Eventual } from "../../../base/eventual.ts";
import type { Payload } from "../../../content/response/payload.ts";
import { isStreamed, sizeOf } from "../../../content/response/sources.ts";
import { escapeTag, VARIANT_MARK, withSuffix } from "../../../http/etags.ts";
import type { HeaderChanges } from "../../../http/header-changes.ts";
import type { HeaderRecord } from "../../../http/headers.ts";
import { problemOf } from "../../../http/problems.ts";
import type { IdempotencyRecord } from "../../../resource/define/idempotency.ts";
import { describeResponse, finalPayload } from "../../respond/conclude.ts";
import { statusOf } from "../../respond/failure.ts";
import { compressed, keepPayload } from "../../respond/payloads.ts";
import { proceed } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";

const LARGEST_KEPT = 4 * 2 ** 20;

/** Cookies are for one client alone, and these others describe one sending. */
const NOT_KEPT = /^(?:set-cookie|date|content-length|x-request-id|access-control-.*|x-ratelimit-.*)$/;

/** `undefined` for a body that is too large, or that can be read only once. */
async function bytesOf({ body, ranged }: Payload): Promise<Uint8Array | undefined> {
  if ((sizeOf(body) ?? Number.POSITIVE_INFINITY) > LARGEST_KEPT || (isStreamed(body) && !ranged)) return undefined;
  // A copy, since a Buffer may be a slice of something larger.
  return new Uint8Array(
    isStreamed(body) ? await collect(body.read()) : typeof body === "string" ? Buffer.from(body) : body,
  );
}

/** The write must not run again, even so. */
function unrepeatable(fingerprint: string, status: number): IdempotencyRecord {
  const detail = `The first request with this Idempotency-Key succeeded with ${status}. Its response was a stream or over 4 MiB, and was not kept.`;
  const body = Buffer.from(JSON.stringify(problemOf(409, detail)));
  return { fingerprint, status: 409, headers: { "content-type": "application/problem+json" }, body };
}

function codingSuffix({ coding }: Walk): string {
  return coding === undefined ? "" : VARIANT_MARK + escapeTag(coding.name);
}

export async function recordOf(
  walk: Walk,
  ending: Ending,
  changes: () => HeaderChanges,
  fingerprint: string,
): Promise<IdempotencyRecord> {
  const status = statusOf(walk, ending);
  const payload = await finalPayload(walk, ending);
  const plain = payload?.plain ?? payload;
  const body = plain && (await bytesOf(plain));
  if (plain !== undefined && body === undefined) return unrepeatable(fingerprint, status);
  const described: HeaderRecord = {};
  describeResponse(walk, described, status, plain);
  const set = changes().list.map(({ name, after }) => [name, after] as const);
  const all = Object.entries({ ...described, ...Object.fromEntries(set), "content-type": described["content-type"] });
  const headers = Object.fromEntries(all.filter(([name, value]) => value !== undefined && !NOT_KEPT.test(name)));
  if (typeof walk.tag === "string" && headers.etag === walk.tag)
    headers.etag = walk.tag.replace(`${codingSuffix(walk)}"`, '"');
  return { fingerprint, status, headers: headers as IdempotencyRecord["headers"], body: body ?? null };
}

/** The body is compressed anew, since this client may take other codings than the first did. */
export function sendRecord(walk: Walk, { status, headers, body }: IdempotencyRecord): Eventual<boolean> {
  const { responseHeaders } = walk;
  Object.assign(responseHeaders, headers, { "idempotent-replayed": "true" });
  if (typeof headers.etag === "string" && walk.entries.generateETag.given) {
    responseHeaders.etag = withSuffix(headers.etag, codingSuffix(walk));
  }
  walk.ctx.response.status = status;
  if (!body) return true;
  return proceed(walk, compressed(walk, { type: String(headers["content-type"]), body, ranged: false }), keepPayload);
}
