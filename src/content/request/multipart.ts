import type { Readable } from "node:stream";
import type { Busboy } from "busboy";
import { ignore } from "../../base/eventual.ts";
import { SKIPPED, type Skipping } from "../../base/marks.ts";
import { lazily } from "../../base/memo.ts";
import { parseDisposition, rereadAsUtf8 } from "../../http/disposition.ts";
import { type Limits, type SizeLimit, tooLarge, tooMany } from "../../http/limits.ts";
import {
  type MediaType,
  OCTET_STREAM,
  parseMediaType,
  strictMediaType,
  withParameter,
} from "../../http/media-types.ts";
import type { Codecs } from "../formats/codecs.ts";
import { FILLER, Framing, malformed } from "./framing.ts";
import type { Spool } from "./spool.ts";
import { type TransferDecoder, transferDecoder } from "./transfer-encodings.ts";

/** A part that has been received, and not yet decoded. */
export interface RawPart {
  headers: Record<string, string>;
  name: string | undefined;
  type: MediaType;
  /** A File for a part that has a filename, or a type that no codec reads. Otherwise its bytes, one to a character. */
  content: string | File;
}

/** What a part's headers say. */
interface Head extends Omit<RawPart, "content"> {
  /** Only for a part that is to be a File. */
  filename: string | undefined;
  decode: TransferDecoder | undefined;
}

type HeaderLines = Record<string, string[]>;

/** Room for one part's boundary and headers. What is over it counts against `limits.body`. */
export const PART_OVERHEAD = 256;

const loadBusboy = lazily(() => import("busboy"));

const FORM_DATA = strictMediaType("multipart/form-data");
const TEXT = strictMediaType("text/plain");
const AS_FIELD: HeaderLines = { "content-disposition": ["form-data"] };
const AS_FILE: HeaderLines = { ...AS_FIELD, "content-type": [OCTET_STREAM.text] };

/**
 * Shows `swap` each part's headers, and has busboy act on the ones that it gives. This is our one use of busboy's
 * inside, and why its version is pinned. Its events hide a part's headers and charset, and it skips parts that are not
 * form-data.
 */
function swapHeaders(parser: Busboy, swap: (lines: HeaderLines) => HeaderLines): void {
  type HeaderParser = { cb(lines: HeaderLines): void } | null;
  let current: HeaderParser = null;
  let isWrapped = false;
  Object.defineProperty(parser, "_hparser", {
    get: () => current,
    set(headerParser: HeaderParser) {
      current = headerParser;
      if (headerParser === null || isWrapped) return;
      isWrapped = true;
      const { cb } = headerParser;
      headerParser.cb = (lines) => cb(swap(lines));
    },
  });
}

function readHead(lines: HeaderLines, isForm: boolean, codecs: Codecs): Head {
  const headers: Record<string, string> = {};
  for (const key in lines) if (key !== FILLER) headers[key] = rereadAsUtf8((lines[key] as string[]).join(", ").trim());
  const { name, filename } = parseDisposition(headers["content-disposition"], isForm);
  const declared = headers["content-type"];
  const type = declared === undefined ? TEXT : (parseMediaType(declared) ?? OCTET_STREAM);
  const decode = transferDecoder(headers["content-transfer-encoding"]);
  if (decode !== undefined) delete headers["content-transfer-encoding"];
  return { headers, name, type, filename: filename ?? (codecs.decoder(type) ? undefined : ""), decode };
}

/** What one body has used of its limits. */
class Budget {
  readonly #limits: Limits;
  readonly #used = { body: 0, upload: 0 };
  #overhead = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Spends it, and gives whether that was within the limit. */
  allows(limit: SizeLimit, size: number): boolean {
    this.#used[limit] += size;
    return this.#used[limit] <= this.#limits[limit];
  }

  spend(limit: SizeLimit, size: number): void {
    if (!this.allows(limit, size)) throw tooLarge(this.#limits, limit);
  }

  spendOverhead(size: number, isSamePiece: boolean): void {
    const before = isSamePiece ? this.#overhead : 0;
    this.#overhead = before + size;
    this.spend("body", Math.max(this.#overhead, PART_OVERHEAD) - Math.max(before, PART_OVERHEAD));
  }
}

async function* fileChunks(stream: Readable, { decode }: Head): AsyncGenerator<Buffer> {
  for await (const chunk of stream) yield decode?.(chunk.toString("latin1"), false) ?? chunk;
  if (decode !== undefined) yield decode("", true);
}

/** Splits a multipart body of any subtype as it arrives. Files count against `limits.upload`, all else `limits.body`. */
export async function readParts(
  chunks: AsyncIterable<Buffer>,
  container: MediaType,
  { limits, codecs }: { limits: Limits; codecs: Codecs },
  spool: Spool,
  skipping?: Skipping,
): Promise<RawPart[]> {
  const { boundary = "" } = container.parameters;
  if (!/^[ -~]{1,200}$/.test(boundary)) throw malformed("its Content-Type has no usable boundary");
  const { default: busboy } = await loadBusboy();
  const parser = busboy({
    headers: { "content-type": withParameter(FORM_DATA, "boundary", boundary) },
    // Latin-1 keeps the bytes as they are, so that each field can be read in its own charset, and bad bytes noticed.
    defCharset: "latin1",
    limits: { fieldSize: limits.body + 1 },
  });
  const budget = new Budget(limits);
  const framing = new Framing(boundary, (size, isSamePiece) => budget.spendOverhead(size, isSamePiece));
  const parts: RawPart[] = [];
  const storing: Promise<unknown>[] = [];
  let head: Head;

  async function store(stream: Readable, of: Head): Promise<File> {
    let size = 0;
    let isSkipped = false;
    async function* kept(): AsyncGenerator<Buffer> {
      for await (const chunk of fileChunks(stream, of)) {
        size += chunk.length;
        if (skipping === undefined) budget.spend("upload", chunk.length);
        else isSkipped ||= skipping === "all" || !budget.allows("upload", chunk.length);
        if (!isSkipped) yield chunk;
      }
    }
    const file = await spool.store(kept(), of.filename ?? "", of.type.text);
    if (!isSkipped || size === 0) return file;
    const empty = new File([], file.name || "file", { type: of.type.essence });
    return Object.assign(empty, { [SKIPPED]: { size, limit: limits.upload } });
  }

  return new Promise((resolve, reject) => {
    let hasFailed = false;
    function fail(error: unknown): void {
      hasFailed = true;
      reject(error);
      // Not in the middle of a write, where busboy still holds what destroying it takes away.
      queueMicrotask(() => parser.destroy());
    }
    /** An exception must not pass through busboy, which may have been called by a stream's event. */
    function guarded<Result>(work: () => Result): Result | undefined {
      try {
        return hasFailed ? undefined : work();
      } catch (error) {
        return void fail(error);
      }
    }
    function addPart(content: string): RawPart {
      const part = { headers: head.headers, name: head.name, type: head.type, content };
      parts.push(part);
      return part;
    }

    swapHeaders(parser, (lines) => {
      const kind = guarded(() => {
        if (parts.length >= limits.parts) throw tooMany(limits);
        head = readHead(lines, container.essence === FORM_DATA.essence, codecs);
        return head.filename === undefined ? AS_FIELD : AS_FILE;
      });
      return kind ?? {};
    });
    parser.on("field", (_, bytes) =>
      guarded(() => {
        budget.spend("body", bytes.length);
        addPart(head.decode?.(bytes, true).toString("latin1") ?? bytes);
      }),
    );
    parser.on("file", (_, stream) => {
      // A stream that is cut off emits an error, whether or not it is being read.
      stream.on("error", ignore);
      const part = addPart("");
      storing.push(store(stream, head).then((file) => Object.assign(part, { content: file }), fail));
    });
    parser.on("error", (error: Error) => fail(malformed(error.message.toLowerCase())));
    parser.on("finish", () => Promise.all(storing).then(() => resolve(parts)));

    async function feed(): Promise<void> {
      for await (const chunk of chunks) {
        const pieces = framing.push(chunk);
        if (hasFailed) return;
        const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
        if (pieces.length > 0) await new Promise((written) => parser.write(bytes, written));
      }
      framing.end();
      parser.end();
    }
    feed().catch(fail);
  });
}
