import type { Readable } from "node:stream";
import type { Cleanup } from "../../base/cleanup.ts";
import { ignore } from "../../base/eventual.ts";
import { isBytes } from "../../base/kinds.ts";
import { Html } from "../../http/html.ts";
import type { ByteRange } from "../../http/ranges.ts";

/** A body that is read as it is sent. Whoever makes one sees to its closing, through the request's `Cleanup`. */
export interface StreamedBody {
  readonly size: number | undefined;
  /** Only a source that was made from bytes at rest takes a range. */
  read(range?: ByteRange): AsyncIterable<Uint8Array>;
}

export type Body = string | Uint8Array | StreamedBody;

export function isStreamed(body: Body): body is StreamedBody {
  return typeof body !== "string" && !isBytes(body);
}

export function sizeOf(body: Body): number | undefined {
  if (typeof body === "string") return Buffer.byteLength(body);
  return isBytes(body) ? body.byteLength : body.size;
}

export function concatenate(bodies: readonly Body[]): StreamedBody {
  const size = bodies.reduce((sum, body) => sum + (sizeOf(body) ?? Number.NaN), 0);
  return {
    size: Number.isNaN(size) ? undefined : size,
    async *read() {
      for (const body of bodies) {
        if (isStreamed(body)) yield* body.read();
        else yield typeof body === "string" ? Buffer.from(body) : body;
      }
    },
  };
}

const BLOB_CHUNK = 256 * 1024;

function unreadable(cause: unknown): never {
  const fix = "An upload over 1 MiB is removed when its own response ends, so copy one that you keep.";
  throw new Error(`The file behind a Blob has changed or gone. ${fix}`, { cause });
}

/** Reads a slice at a time: `Blob.stream()` runs ahead of its reader, and a file's stays open when it is abandoned. */
export function blobSource(blob: Blob): StreamedBody {
  return {
    size: blob.size,
    async *read({ start, end } = { start: 0, end: blob.size - 1 }) {
      for (let at = start; at <= end; at += BLOB_CHUNK) {
        const slice = blob.slice(at, Math.min(at + BLOB_CHUNK, end + 1));
        yield new Uint8Array(await slice.arrayBuffer().catch(unreadable));
      }
    },
  };
}

export function isStream(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] === "function";
}

/** By its methods, since many packages make their streams with a copy of Node's classes. */
function isNodeStream(value: unknown): value is Readable {
  return typeof (value as Readable | undefined)?.on === "function" && typeof (value as Readable).destroy === "function";
}

/** Closes a stream that will never be sent. Other values are left alone. */
export function discard(value: unknown): void {
  if (!isStream(value)) return;
  if (isNodeStream(value)) value.on("error", ignore).destroy();
  else if (value instanceof ReadableStream) value.cancel().catch(ignore);
}

/** Closes a stream with the response, and keeps it from ending the process if it fails before it is read. */
export function adopt(stream: AsyncIterable<unknown>, cleanup: Cleanup): void {
  if (isNodeStream(stream)) stream.on("error", ignore);
  cleanup.add(() => discard(stream));
}

/** Unlike a stream's own iterator, this one can be closed while it waits for a chunk, or before it is first read. */
export function closable(stream: AsyncIterable<unknown>, cleanup: Cleanup): AsyncIterator<unknown> {
  if (stream instanceof ReadableStream) {
    const reader = stream.getReader();
    cleanup.add(() => reader.cancel().catch(ignore));
    return { next: () => reader.read() as Promise<IteratorResult<unknown>> };
  }
  const iterator = stream[Symbol.asyncIterator]();
  if (isNodeStream(stream)) adopt(stream, cleanup);
  else cleanup.add(() => iterator.return?.());
  return iterator;
}

export function streamSource(iterator: AsyncIterator<unknown>, encode: (text: string) => Uint8Array): StreamedBody {
  return {
    size: undefined,
    async *read() {
      // The first half of a surrogate pair waits for the chunk that has the second.
      let half = "";
      for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
        const chunk = next.value;
        if (isBytes(chunk)) yield chunk;
        else if (typeof chunk === "string" || chunk instanceof Html) {
          const text = half + String(chunk);
          half = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : "";
          yield encode(half === "" ? text : text.slice(0, -1));
        } else
          throw new TypeError(
            "A streamed body must yield strings, bytes or html templates. To stream data, provide application/x-ndjson or text/event-stream.",
          );
      }
      if (half !== "") yield encode(half);
    },
  };
}

/** How long the head of a response waits for the first chunk. A stream of events may have none for a long time. */
const FIRST_CHUNK_MS = 50;

/** The same source, once it has given its first chunk or has had a moment to. It rejects if that chunk fails. */
export function primed(source: StreamedBody): Promise<StreamedBody> {
  const chunks = source.read()[Symbol.asyncIterator]();
  const first = chunks.next();
  let upcoming: typeof first | undefined = first;
  const iterator: AsyncIterator<Uint8Array> = {
    next() {
      const next = upcoming ?? chunks.next();
      upcoming = undefined;
      return next;
    },
    return: async () => (await chunks.return?.()) ?? { done: true, value: undefined },
  };
  const started: StreamedBody = { size: source.size, read: () => ({ [Symbol.asyncIterator]: () => iterator }) };
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, FIRST_CHUNK_MS, started);
    first.then(() => resolve(started), reject).finally(() => clearTimeout(timer));
  });
}

/** Holds a source to a declared size. The last bytes wait for its end, so that a wrong one never looks whole. */
export function exactly(source: StreamedBody, size: number): StreamedBody {
  return {
    size,
    async *read() {
      let seen = 0;
      let last: Uint8Array | undefined;
      for await (const chunk of source.read()) {
        seen += chunk.length;
        if (seen > size) break;
        if (seen < size) yield chunk;
        else last ??= chunk;
      }
      if (seen !== size) throw new RangeError(`A streamed body does not have the ${size} bytes of its Content-Length.`);
      if (last !== undefined) yield last;
    },
  };
}
