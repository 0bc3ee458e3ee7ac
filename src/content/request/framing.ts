// RFC 2046 §5.1.1 allows more than busboy reads, and busboy drops without a word what it cannot read.
import { HttpProblem } from "../../http/problems.ts";

const CRLF = Buffer.from("\r\n");
const BLANK_LINE = Buffer.from("\r\n\r\n");
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");
const NOTHING: Buffer = Buffer.alloc(0);
const [TAB, LF, CR, SPACE, DASH] = [9, 10, 13, 32, 45];

/** busboy's own bound on the headers of one part. */
const LONGEST_HEAD = 16 * 1024;

/** The header that stands in for none. */
export const FILLER = "x-no-headers";
const FILLER_LINE = Buffer.from(`\r\n${FILLER}: 1`);

export function malformed(cause: string): HttpProblem {
  const fix = "Check the boundary, the closing boundary, and that lines end in CRLF.";
  return new HttpProblem(400, `The multipart body is malformed: ${cause}. ${fix}`);
}

/**
 * Rewrites a multipart body, as it arrives, into the form that busboy reads: no preamble, padding or epilogue, and a
 * header and a blank line in every part.
 */
export class Framing {
  readonly #delimiter: Buffer;
  /** Is told the size of each part's headers, and of the preamble and the epilogue so far. */
  readonly #count: (overhead: number, isSamePiece: boolean) => void;
  #place: "start" | "preamble" | "parts" | "epilogue" = "start";
  /** Bytes that cannot be judged until more have come. */
  #held = NOTHING;
  #data = NOTHING;
  /** Where the bytes start that have yet to be passed on or dropped. */
  #from = 0;
  #output: Buffer[] = [];

  constructor(boundary: string, count: (overhead: number, isSamePiece: boolean) => void) {
    this.#delimiter = Buffer.from(`\r\n--${boundary}`);
    this.#count = count;
  }

  push(chunk: Buffer): Buffer[] {
    this.#data = this.#held.length === 0 ? chunk : Buffer.concat([this.#held, chunk]);
    this.#from = 0;
    this.#output = [];
    if (this.#place === "start" && this.#data.length >= BYTE_ORDER_MARK.length) {
      // An editor's mark would turn the first boundary into preamble, and the first part would be lost with it.
      const start = this.#isAt(0, BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
      this.#data = Buffer.concat([CRLF, this.#data.subarray(start)]);
      this.#place = "preamble";
    }
    if (this.#place !== "start") this.#scan();
    this.#held = this.#data.subarray(this.#from);
    return this.#output;
  }

  end(): void {
    if (this.#place !== "epilogue") throw malformed("it has no closing boundary");
  }

  #isAt(at: number, bytes: Buffer): boolean {
    return this.#data[at] === bytes[0] && bytes.equals(this.#data.subarray(at, at + bytes.length));
  }

  /** Passes on the bytes up to `end`, or drops them if they are outside the parts. */
  #release(end: number): void {
    if (this.#place !== "parts") this.#count(end - this.#from, true);
    else if (end > this.#from) this.#output.push(this.#data.subarray(this.#from, end));
    this.#from = end;
  }

  #scan(): void {
    const data = this.#data;
    let found = data.indexOf(this.#delimiter);
    while (this.#place !== "epilogue" && found !== -1) {
      if (this.#place === "preamble") this.#release(found);
      this.#place = "parts";
      const next = this.#readHead(found);
      if (next === undefined) {
        if (data.length - found > LONGEST_HEAD + 1024) throw malformed("the headers of a part are over 16 KiB");
        this.#release(found);
        return;
      }
      found = next;
    }
    this.#release(this.#place === "epilogue" ? data.length : this.#startOfCutDelimiter());
  }

  /** The end of the data may be the start of a delimiter. */
  #startOfCutDelimiter(): number {
    const data = this.#data;
    const at = data.indexOf(CR, Math.max(this.#from, data.length - this.#delimiter.length + 1));
    return at === -1 ? data.length : data.lastIndexOf(CR);
  }

  /** Reads a delimiter and the headers after it, unless more must come first. It gives where the next one is, or -1. */
  #readHead(start: number): number | undefined {
    const data = this.#data;
    const end = start + this.#delimiter.length;
    if (data[end] === DASH && data[end + 1] === DASH) {
      this.#release(end + 2);
      this.#place = "epilogue";
      this.#count(0, false);
      return -1;
    }
    let lineEnd = end;
    while (data[lineEnd] === SPACE || data[lineEnd] === TAB) lineEnd++;
    if (lineEnd + 2 > data.length) return undefined;
    if (data[lineEnd] !== CR || data[lineEnd + 1] !== LF) throw malformed("a boundary is followed by stray text");
    const blank = data.indexOf(BLANK_LINE, lineEnd);
    const next = data.indexOf(this.#delimiter, lineEnd);
    if (next !== -1 && (blank === -1 || next < blank + 2))
      throw malformed("a part has no blank line after its headers");
    if (blank === -1 || blank + 2 + this.#delimiter.length > data.length) return undefined;
    if (blank - lineEnd > LONGEST_HEAD) throw malformed("the headers of a part are over 16 KiB");
    this.#count(blank - end, false);
    if (lineEnd > end || blank === lineEnd) {
      this.#release(end);
      this.#from = lineEnd;
      if (blank === lineEnd) this.#output.push(FILLER_LINE);
    }
    // A part may end with its headers. The line break that seems to be its blank line is then the next delimiter's.
    if (next === blank + 2) {
      this.#release(next);
      this.#output.push(CRLF);
    }
    return next;
  }
}
