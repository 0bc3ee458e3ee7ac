import { pipeline, Readable, type Transform } from "node:stream";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { collect } from "../../base/bytes.ts";
import { type Eventual, ignore } from "../../base/eventual.ts";
import { brotliEvents, deflateEvents, gzipEvents, LARGEST_IN_LINE, ZLIB_LEVEL } from "./compress-events.ts";

/** A content coding for responses. */
export interface Coding {
  name: string;
  whole(bytes: Uint8Array): Eventual<Uint8Array>;
  /** With `flush`, each chunk can be decoded as soon as it arrives. */
  stream(chunks: AsyncIterable<Uint8Array>, flush: boolean): AsyncIterable<Uint8Array>;
  /** As a `stream` that flushes, but with no compressor kept between chunks. */
  events?(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array>;
}

/** Below this, compressing saves less than a packet. */
export const SMALLEST_COMPRESSED = 1024;

// The defaults suit archives: Brotli's takes about a hundred times as long as this.
const BROTLI = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4, [zlib.constants.BROTLI_PARAM_LGWIN]: 20 } };
const ZLIB = { level: ZLIB_LEVEL };

function through(chunks: AsyncIterable<Uint8Array> | Uint8Array[], transform: Transform): AsyncIterable<Uint8Array> {
  // A failure on either side reaches whoever reads the transform.
  return pipeline(Readable.from(chunks, { objectMode: false }), transform, ignore);
}

function builtIn<Options extends { flush?: number }>(
  name: string,
  options: Options,
  flushMode: number,
  inLine: (bytes: Uint8Array, options: Options) => Buffer,
  pooled: (bytes: Uint8Array, options: Options) => Promise<Buffer>,
  create: (options: Options) => Transform,
  events: Coding["events"],
): [string, Coding] {
  const coding: Coding = {
    name,
    whole: (bytes) => (bytes.length <= LARGEST_IN_LINE ? inLine(bytes, options) : pooled(bytes, options)),
    stream: (chunks, flush) => through(chunks, create(flush ? { ...options, flush: flushMode } : options)),
    events,
  };
  return [name, coding];
}

const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;

export const CODINGS: ReadonlyMap<string, Coding> = new Map([
  builtIn<zlib.BrotliOptions>(
    "br",
    BROTLI,
    BROTLI_OPERATION_FLUSH,
    zlib.brotliCompressSync,
    promisify(zlib.brotliCompress),
    zlib.createBrotliCompress,
    brotliEvents,
  ),
  builtIn<zlib.ZlibOptions>(
    "gzip",
    ZLIB,
    Z_SYNC_FLUSH,
    zlib.gzipSync,
    promisify(zlib.gzip),
    zlib.createGzip,
    gzipEvents,
  ),
  builtIn<zlib.ZlibOptions>(
    "deflate",
    ZLIB,
    Z_SYNC_FLUSH,
    zlib.deflateSync,
    promisify(zlib.deflate),
    zlib.createDeflate,
    deflateEvents,
  ),
]);

/** A user's coding. Its transform is flushed after each chunk if, like zlib's, it has a `flush` method. */
export function customCoding(name: string, create: () => Transform & { flush?: () => void }): Coding {
  return {
    name,
    whole: (bytes) => collect(through([bytes], create())),
    stream(chunks, flush) {
      const transform = create();
      async function* flushing(): AsyncGenerator<Uint8Array> {
        for await (const chunk of chunks) {
          yield chunk;
          // The chunk is on its way through a pipe, and has been written by the next turn of the event loop.
          setImmediate(() => transform.writable && transform.flush?.());
        }
      }
      return through(flush ? flushing() : chunks, transform);
    },
  };
}
