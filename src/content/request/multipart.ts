import type { Readable } from "node:stream";
import type { Busboy } from "busboy";
import { ignore } from "../../base/eventual.ts";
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
import { HttpProblem } from "../../http/problems.ts";
import type { Codecs } from "../formats/codecs.ts";
import { collect } from "../response/sources.ts";
import type { Spool } from "./spool.ts";

/** A part that has been received, and not yet decoded. */
export interface RawPart {
  headers: Record<string, string>;
  name: string | undefined;
  type: MediaType;
  /** A File for a part that has a filename, or a type that no codec reads. */
  content: Buffer | File;
}

type HeaderLines = Record<string, string[]>;

/** The little of busboy's inside that we rely on, which is why its version is pinned. */
interface Internals {
  _bparser: { matches: number };
  _hparser: { cb(headers: HeaderLines): void; push(chunk: Buffer, start: number, end: number): number } | null;
}

const loadBusboy = lazily(() => import("busboy"));

const FORM_DATA = strictMediaType("multipart/form-data");
const TEXT = strictMediaType("text/plain");
const FILLER = "x-no-headers";
const FILLER_LINE = Buffer.from(`${FILLER}: 1\r\n`);
const CR = 13;

/**
 * Has busboy hand over every part as a stream of bytes, and tells `onHeaders` the part's real headers first. Left to
 * itself it hides them, skips parts that are not form-data, fails on a part with no headers, and decodes fields with
 * no way to honour their charset or to notice invalid bytes.
 */
function exposeParts(parser: Busboy, onHeaders: (headers: HeaderLines) => void): void {
  let current: Internals["_hparser"] = null;
  let wrapped = false;
  let atStart = false;
  Object.defineProperty(parser, "_hparser", {
    get: () => current,
    set(headerParser: Internals["_hparser"]) {
      current = headerParser;
      atStart = true;
      if (headerParser === null || wrapped) return;
      wrapped = true;
      const { cb, push } = headerParser;
      headerParser.cb = ({ [FILLER]: _, ...headers }) => {
        onHeaders(headers);
        cb({ "content-disposition": ["form-data"], "content-type": [OCTET_STREAM.text] });
      };
      headerParser.push = (chunk, start, end) => {
        if (atStart && start < end && chunk[start] === CR) push.call(headerParser, FILLER_LINE, 0, FILLER_LINE.length);
        atStart &&= start === end;
        return push.call(headerParser, chunk, start, end);
      };
    },
  });
}

const MARK = Buffer.from("\uFEFF");

/** An editor's byte-order mark would turn the first boundary into preamble, and the first part would be lost with it. */
async function* unmarked(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (start === undefined) {
      yield chunk;
      continue;
    }
    start = Buffer.concat([start, chunk]);
    if (start.length < MARK.length) continue;
    yield start.subarray(MARK.equals(start.subarray(0, MARK.length)) ? MARK.length : 0);
    start = undefined;
  }
}

function malformed(cause: string): HttpProblem {
  const mend = "Check the boundary, the closing boundary, and that lines end in CRLF.";
  return new HttpProblem(400, `The multipart content is malformed: ${cause}. ${mend}`);
}

/** Splits multipart content of any subtype as it arrives. Files count against `limits.upload`, all else `limits.body`. */
export async function readParts(
  chunks: AsyncIterable<Buffer>,
  container: MediaType,
  { limits, codecs }: { limits: Limits; codecs: Codecs },
  spool: Spool,
): Promise<RawPart[]> {
  const { default: busboy } = await loadBusboy();
  const isForm = container.essence === FORM_DATA.essence;
  const used = { body: 0, upload: 0 };

  async function* counted(stream: Readable, limit: SizeLimit): AsyncGenerator<Buffer> {
    for await (const chunk of stream) {
      used[limit] += chunk.length;
      if (used[limit] > limits[limit]) throw tooLarge(limits, limit);
      yield chunk;
    }
  }

  async function receive(lines: HeaderLines, stream: Readable): Promise<RawPart> {
    const headers = Object.fromEntries(Object.entries(lines).map(([key, all]) => [key, rereadAsUtf8(all.join(", "))]));
    const { name, filename } = parseDisposition(headers["content-disposition"], isForm);
    const type =
      headers["content-type"] === undefined ? TEXT : (parseMediaType(headers["content-type"]) ?? OCTET_STREAM);
    const content =
      filename === undefined && codecs.decoder(type) !== undefined
        ? await collect(counted(stream, "body"))
        : await spool.store(counted(stream, "upload"), filename ?? "", type.text);
    return { headers, name, type, content };
  }

  return new Promise((resolve, reject) => {
    const { boundary = "" } = container.parameters;
    if (!/^[ -~]{1,200}$/.test(boundary)) throw malformed("its Content-Type has no usable boundary");
    const parser = busboy({ headers: { "content-type": withParameter(FORM_DATA, "boundary", boundary) } });
    const search = (parser as unknown as Internals)._bparser;
    const parts: Promise<RawPart>[] = [];
    let lines: HeaderLines = {};
    const fail = (error: unknown): void => {
      reject(error);
      // Not in the middle of a write, where busboy still holds what destroying it takes away.
      queueMicrotask(() => parser.destroy());
    };

    exposeParts(parser, (headers) => {
      lines = headers;
    });
    parser.on("file", (_, stream) => {
      // A stream that is cut off emits an error, whether or not it is being read.
      stream.on("error", ignore);
      if (parts.length >= limits.parts) return fail(tooMany(limits));
      const part = receive(lines, stream);
      part.catch(fail);
      parts.push(part);
    });
    parser.on("error", (error: Error) => fail(malformed(error.message.toLowerCase())));
    parser.on("finish", () => {
      // busboy drops what follows a line that starts like a boundary but is not one.
      if (boundaries !== parts.length + 1) fail(malformed("a boundary is followed by stray text or by no blank line"));
      else resolve(Promise.all(parts));
    });

    let boundaries = 0;
    async function feed(): Promise<void> {
      for await (const chunk of unmarked(chunks)) {
        if (parser.destroyed) return;
        await new Promise((written) => parser.write(chunk, written));
      }
      boundaries = search.matches;
      parser.end();
    }
    feed().catch(fail);
  });
}
