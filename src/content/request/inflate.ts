import { pipeline, Readable, type Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw, type Zlib } from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { ignore } from "../../base/eventual.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { splitList } from "../../http/syntax.ts";

type MakeInflater = (firstByte: number) => Transform & Zlib;

const INFLATERS = new Map<string, MakeInflater>([
  ["br", () => createBrotliDecompress()],
  ["gzip", () => createGunzip()],
  ["x-gzip", () => createGunzip()],
  // Some clients leave out the zlib wrapper (RFC 9110 §8.4.1.2), whose first byte ends in 8.
  ["deflate", (firstByte: number) => ((firstByte & 0x0f) === 8 ? createInflate() : createInflateRaw())],
]);

const MOST_CODINGS = 2;

/** The codings of Content-Encoding, in the order to undo them. Throws 415 for one that is unknown (RFC 9110 §12.5.3). */
export function codingsOf(header: string | undefined): string[] {
  if (header === undefined) return [];
  const codings = splitList(header.toLowerCase()).filter((coding) => coding !== "identity");
  if (codings.length <= MOST_CODINGS && codings.every((coding) => INFLATERS.has(coding))) return codings.reverse();
  const detail = `The Content-Encoding ${quote(header)} is not supported. Use br, gzip, deflate or none.`;
  throw new HttpProblem(415, detail, { "accept-encoding": "br, gzip, deflate" });
}

/** Inflates only as fast as it is read, so a reader that stops at its limit stops a bomb. */
export async function* inflate(chunks: AsyncGenerator<Buffer>, coding: string): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const inflater = (INFLATERS.get(coding) as MakeInflater)(first.value[0] as number);
  inflater.write(first.value);
  let fed = first.value.length;
  const rest = Readable.from(chunks, { objectMode: false });
  // A failure on either side reaches the loop below, through the inflater.
  pipeline(rest, inflater, ignore);
  rest.on("data", (chunk: Buffer) => {
    fed += chunk.length;
  });
  try {
    yield* inflater;
    // zlib stops at the end of the compressed data, and says nothing of what follows.
    if (inflater.bytesWritten < fed) throw new Error("more follows its end");
  } catch (error) {
    if (error instanceof HttpProblem) throw error;
    throw new HttpProblem(400, `The request body is not valid ${coding}: ${messageOf(error)}.`);
  }
}
