// A compressor holds 300 to 900 KiB, and an event stream is idle for most of its life. So each event gets a compressor of
// its own, whose blocks end on a whole byte, and the start and the end of the format are written round those.
import { once } from "node:events";
import { promisify } from "node:util";
import zlib from "node:zlib";

type Chunks = AsyncIterable<Uint8Array>;

const { BROTLI_OPERATION_FLUSH, BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY, Z_SYNC_FLUSH } = zlib.constants;

export const ZLIB_LEVEL = 4;

/** Up to this, compressing takes less than a millisecond, and the thread pool would only add to it. */
export const LARGEST_IN_LINE = 64 * 1024;

/** How much of the earlier events is kept for the next to refer to. */
const REMEMBERED = 1024;

const deflateRaw = promisify(zlib.deflateRaw);

/** What gzip (RFC 1952) and zlib (RFC 1950) put round the same blocks. */
interface Wrapper {
  head: readonly number[];
  firstSum: number;
  sum(bytes: Uint8Array, earlier: number): number;
  tail(sum: number, size: number): number[];
}

/** Part of some buffers, as a copy. A slice would keep all of zlib's or Node's buffer for as long as the stream is idle. */
function copyOf(parts: readonly Uint8Array[], start = 0): Uint8Array {
  return new Uint8Array(Buffer.concat(parts).subarray(start));
}

function littleEndian(number: number): number[] {
  return [0, 8, 16, 24].map((bits) => (number >>> bits) & 0xff);
}

function adler32(bytes: Uint8Array, earlier: number): number {
  let [low, high] = [earlier & 0xffff, earlier >>> 16];
  for (const byte of bytes) {
    low = (low + byte) % 65_521;
    high = (high + low) % 65_521;
  }
  return (high << 16) | low;
}

const GZIP: Wrapper = {
  head: [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff],
  firstSum: 0,
  sum: (bytes, earlier) => zlib.crc32(bytes, earlier),
  tail: (sum, size) => [...littleEndian(sum), ...littleEndian(size)],
};

const DEFLATE: Wrapper = { head: [0x78, 0x5e], firstSum: 1, sum: adler32, tail: (sum) => littleEndian(sum).reverse() };

/** An empty block that says it is the last (RFC 1951 §3.2.3). */
const LAST_BLOCK = [3, 0];

async function* wrapped(chunks: Chunks, wrapper: Wrapper): Chunks {
  let head = wrapper.head;
  let sum = wrapper.firstSum;
  let size = 0;
  let dictionary: Uint8Array | undefined;
  async function blocksOf(chunk: Uint8Array): Promise<Uint8Array> {
    const options = { level: ZLIB_LEVEL, finishFlush: Z_SYNC_FLUSH, dictionary };
    sum = wrapper.sum(chunk, sum);
    size += chunk.length;
    dictionary = copyOf([dictionary ?? new Uint8Array(), chunk.subarray(-REMEMBERED)], -REMEMBERED);
    const blocks =
      chunk.length <= LARGEST_IN_LINE ? zlib.deflateRawSync(chunk, options) : await deflateRaw(chunk, options);
    const bytes = copyOf([Uint8Array.from(head), blocks]);
    head = [];
    return bytes;
  }
  // The head goes with the first event, so that a source which fails at once can still be an error status.
  for await (const chunk of chunks) if (chunk.length > 0) yield blocksOf(chunk);
  yield Uint8Array.from([...head, ...LAST_BLOCK, ...wrapper.tail(sum, size)]);
}

export function gzipEvents(chunks: Chunks): Chunks {
  return wrapped(chunks, GZIP);
}

export function deflateEvents(chunks: Chunks): Chunks {
  return wrapped(chunks, DEFLATE);
}

/** Above quality 1, what Brotli writes depends on how far into the stream it is. */
const BROTLI = { finishFlush: BROTLI_OPERATION_FLUSH, params: { [BROTLI_PARAM_QUALITY]: 1, [BROTLI_PARAM_LGWIN]: 18 } };

/** A window of 18 bits and an empty block that fills the byte, and the last block (RFC 7932 §9.1 and §9.2). */
const BROTLI_HEAD = [0x63, 0];
const BROTLI_TAIL = [3];

async function metaBlocksOf(chunk: Uint8Array, isFirst: boolean): Promise<Uint8Array> {
  const compressor = zlib.createBrotliCompress(BROTLI);
  const parts: Uint8Array[] = [];
  compressor.on("data", (part) => parts.push(part));
  // The first flush writes the head alone, so that it can be cut off.
  compressor.flush();
  await once(compressor.end(chunk), "end");
  return copyOf(parts, isFirst ? 0 : BROTLI_HEAD.length);
}

export async function* brotliEvents(chunks: Chunks): Chunks {
  let isFirst = true;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    yield metaBlocksOf(chunk, isFirst);
    isFirst = false;
  }
  yield Uint8Array.from(isFirst ? [...BROTLI_HEAD, ...BROTLI_TAIL] : BROTLI_TAIL);
}
