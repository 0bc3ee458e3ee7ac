import { Readable } from "node:stream";
import { appendChunk, collect } from "../../base/bytes.ts";
import type { Cleanup } from "../../base/cleanup.ts";
import { type Eventual, ignore } from "../../base/eventual.ts";
import type { Skipping } from "../../base/marks.ts";
import { parseDisposition, rereadAsUtf8 } from "../../http/disposition.ts";
import type { Inbound } from "../../http/inbound.ts";
import { type Limits, type SizeLimit, tooLarge } from "../../http/limits.ts";
import { type MediaType, OCTET_STREAM, parseMediaType } from "../../http/media-types.ts";
import type { Codecs } from "../formats/codecs.ts";
import { codingsOf, inflate } from "./inflate.ts";
import { PART_OVERHEAD, type RawPart, readParts } from "./multipart.ts";
import { Spool } from "./spool.ts";
import { readChunks, readWeb, takeArrived, turnsOutEmpty } from "./stream.ts";

export interface BodyRules {
  limits: Limits;
  codecs: Codecs;
  spoolDir: string;
}

/** The most that multipart content can be, with its files and its fields both within their limits. */
export function multipartCeiling({ upload, body, parts }: Limits): number {
  return upload + body + parts * PART_OVERHEAD;
}

/** How far past that a body is read to skip its excess. None of it is kept, so it costs only time. */
const MOST_SKIPPED = 2 ** 30;

/** What the first reader took from the client. Past `limits.body`, the chunks are let go. */
interface Taken {
  chunks: Buffer[] | undefined;
  whole: boolean;
}

/** A request's content, inflated. The connection can be read once, so whatever is read from it is kept for the next reader. */
export class RequestBody {
  readonly rules: BodyRules;
  /** `application/octet-stream` where none is declared (RFC 9110 §8.3), and `null` where it is malformed. */
  readonly type: MediaType | null;
  /** Which files of a multipart body are skipped. Without it, those over `limits.upload` end the request. */
  skipping: Skipping | undefined;
  readonly #inbound: Inbound;
  readonly #cleanup: Cleanup;
  #bytes: Eventual<Buffer> | undefined;
  #file: Promise<File> | undefined;
  #parts: Promise<RawPart[]> | undefined;
  #taken: Taken | undefined;

  constructor(inbound: Inbound, rules: BodyRules, cleanup: Cleanup) {
    const declared = inbound.headers["content-type"];
    this.type = declared ? parseMediaType(declared) : OCTET_STREAM;
    this.rules = rules;
    this.#inbound = inbound;
    this.#cleanup = cleanup;
  }

  /** All of it in memory, within `limits.body`. */
  bytes(): Eventual<Buffer> {
    this.#bytes ??= this.#readBytes();
    return this.#bytes;
  }

  /** All of it as a File, within `limits.upload`. */
  file(): Promise<File> {
    const { filename } = parseDisposition(rereadAsUtf8(this.#inbound.headers["content-disposition"] ?? ""), false);
    this.#file ??= this.#spool().store(this.#chunks("upload"), filename ?? "", this.type?.text ?? "");
    return this.#file;
  }

  /** By how many bytes it may be over its limit. Compressed content gets none, since it is cheap to send. */
  get leeway(): number {
    const isSkipped = this.skipping === "excess" && this.type?.essence.startsWith("multipart/");
    return isSkipped && this.#inbound.headers["content-encoding"] === undefined ? MOST_SKIPPED : 0;
  }

  parts(type: MediaType): Promise<RawPart[]> {
    const ceiling = multipartCeiling(this.rules.limits) + this.leeway;
    this.#parts ??= readParts(this.#chunks("upload", ceiling), type, this.rules, this.#spool(), this.skipping);
    return this.#parts;
  }

  /** Takes it from the client for readers to come, whichever way they will read it. */
  async hold(): Promise<undefined> {
    if (this.#taken === undefined) await this.whole();
  }

  /** All of it, in whichever form it already has or best fits. */
  async whole(): Promise<Buffer | File> {
    const { body, upload } = this.rules.limits;
    return this.#file ?? (this.#taken !== undefined || this.#isSmall || upload <= body ? this.bytes() : this.file());
  }

  /** Whether content of no declared length is none, whoever has read it so far. */
  async isEmpty(): Promise<boolean> {
    if (this.#taken === undefined) return turnsOutEmpty(this.#inbound, this.rules.limits, this.#cleanup);
    for await (const chunk of this.#chunks("upload")) if (chunk.length > 0) return false;
    return true;
  }

  stream(): Readable {
    const stream = Readable.from(this.#chunks("upload"), { objectMode: false });
    this.#cleanup.add(() => stream.destroy());
    // A client can make the stream fail, and must not be able to end the process through a bare `pipe`.
    return stream.on("error", ignore);
  }

  #spool(): Spool {
    return new Spool(this.rules.spoolDir, this.#cleanup);
  }

  /** Whether it is known, before it is read, to be there and to fit in memory. */
  get #isSmall(): boolean {
    const { length = 0, headers } = this.#inbound;
    return length > 0 && length <= this.rules.limits.body && headers["content-encoding"] === undefined;
  }

  #readBytes(): Eventual<Buffer> {
    const bytes = this.#taken === undefined ? this.#readDirectly() : undefined;
    if (bytes === undefined) return collect(this.#chunks("body"));
    this.#claim();
    return bytes;
  }

  /** Most bodies are small and plain, and need none of the stages of `#chunks`. */
  #readDirectly(): Eventual<Buffer> | undefined {
    if (!this.#isSmall) return undefined;
    const reader = this.#inbound.openWeb?.();
    return reader ? readWeb(reader, this.#inbound, this.rules.limits) : takeArrived(this.#inbound);
  }

  #claim(): Taken {
    this.#taken = { chunks: [], whole: false };
    return this.#taken;
  }

  #chunks(limit: SizeLimit, most = this.rules.limits[limit]): AsyncGenerator<Buffer> {
    if (this.#taken === undefined) return this.#fromClient(this.#claim(), limit, most);
    return this.#within(this.#replay(this.#taken, this.#file, this.#bytes), limit, most);
  }

  async *#within(chunks: AsyncIterable<Buffer>, limit: SizeLimit, most: number): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > most) throw tooLarge(this.rules.limits, limit);
      yield chunk;
    }
  }

  async *#fromClient(taken: Taken, limit: SizeLimit, most: number): AsyncGenerator<Buffer> {
    const { limits } = this.rules;
    const codings = codingsOf(this.#inbound.headers["content-encoding"]);
    if ((this.#inbound.length ?? 0) > most) throw tooLarge(limits, limit);
    // Each stage is bounded, since endless input can inflate to nothing.
    let chunks = this.#within(readChunks(this.#inbound, limits, this.#cleanup), limit, most);
    for (const coding of codings) chunks = this.#within(inflate(chunks, coding), limit, most);
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > limits.body) taken.chunks = undefined;
      if (taken.chunks !== undefined) appendChunk(taken.chunks, chunk);
      yield chunk;
    }
    taken.whole = true;
  }

  /** The content again, from whichever reader came first. */
  async *#replay(taken: Taken, file?: Promise<File>, bytes?: Eventual<Buffer>): AsyncGenerator<Buffer> {
    if (file !== undefined) for await (const chunk of (await file).stream()) yield Buffer.from(chunk);
    else if (bytes !== undefined) yield await bytes;
    else if (taken.chunks === undefined) throw tooLarge(this.rules.limits, "body");
    else if (taken.whole) yield* taken.chunks;
    else throw new Error("The request body has already been taken as a stream.");
  }
}
