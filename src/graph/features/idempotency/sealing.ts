// A form's response may set a session's cookie, which no store should hold in clear. Only the same submission opens it.
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import type { IdempotencyRecord } from "../../../resource/context/idempotency-store.ts";

const CIPHER = "aes-256-gcm";
const [IV_BYTES, TAG_BYTES] = [12, 16];

/** The body becomes the IV, the tag, and the encrypted text: the headers as a line of JSON, and then the old body. */
export function sealed({ headers, body, ...rest }: IdempotencyRecord, secret: Uint8Array): IdempotencyRecord {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv(CIPHER, secret, iv);
  const text = [
    cipher.update(`${JSON.stringify([headers, body !== null])}\n`),
    cipher.update(body ?? ""),
    cipher.final(),
  ];
  return { ...rest, headers: {}, body: new Uint8Array(Buffer.concat([iv, cipher.getAuthTag(), ...text])) };
}

export function opened(record: IdempotencyRecord, secret: Uint8Array): IdempotencyRecord {
  const bytes = record.body as Uint8Array;
  const decipher = createDecipheriv(CIPHER, secret, bytes.subarray(0, IV_BYTES));
  decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
  const text = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
  const end = text.indexOf("\n");
  const [headers, hasBody] = JSON.parse(text.toString("utf8", 0, end)) as [IdempotencyRecord["headers"], boolean];
  return { ...record, headers, body: hasBody ? text.subarray(end + 1) : null };
}
