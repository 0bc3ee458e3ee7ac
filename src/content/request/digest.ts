import { createHash, type Hash } from "node:crypto";
import type { Eventual } from "../../base/eventual.ts";
import { blobSource } from "../response/sources.ts";
import type { RequestBody } from "./body.ts";
import type { Received } from "./decode.ts";
import type { RawPart } from "./multipart.ts";

async function addFile(hash: Hash, file: File): Promise<void> {
  for await (const chunk of blobSource(file).read()) hash.update(chunk);
}

async function addParts(hash: Hash, parts: readonly RawPart[]): Promise<void> {
  for (const { headers, content } of parts) {
    hash.update(JSON.stringify(headers));
    if (typeof content === "string") hash.update(`${content.length}:${content}`, "latin1");
    else await addFile(hash.update(`${content.size}:`), content);
  }
}

/** A hash of what a request body says. A multipart boundary and a content coding are no part of that. */
export function digestOf({ type }: RequestBody, received: Received): Eventual<string> {
  const { boundary, charset = "utf-8", ...parameters } = type?.parameters ?? {};
  const hash = createHash("sha256");
  const isEmpty = (received instanceof File ? received.size : received.length) === 0;
  if (!isEmpty) hash.update(JSON.stringify([type?.essence, charset.toLowerCase(), parameters]));
  const finish = (): string => hash.digest("base64url");
  if (!Buffer.isBuffer(received))
    return (Array.isArray(received) ? addParts(hash, received) : addFile(hash, received)).then(finish);
  hash.update(received);
  return finish();
}
