// A part's Content-Transfer-Encoding (RFC 2045 §6), which mail libraries add when they are used to build a request.
import { escapedByte } from "../../base/bytes.ts";
import { HttpProblem, quote } from "../../http/problems.ts";

/** Decodes text that has one byte in each character. It keeps back the end of a piece that the next may complete. */
export type TransferDecoder = (piece: string, isLast: boolean) => Buffer;

function invalid(encoding: string): HttpProblem {
  return new HttpProblem(400, `A part is not the valid ${encoding} that its Content-Transfer-Encoding says it is.`);
}

function base64(): TransferDecoder {
  let held = "";
  return (piece, isLast) => {
    const text = held + piece.replace(/[\t\n\r ]+/g, "");
    // The last group waits, so that nothing can follow its padding unseen.
    const end = isLast ? text.length : Math.max(0, text.length - (text.length % 4 || 4));
    const ready = text.slice(0, end);
    held = text.slice(end);
    const digits = isLast ? ready.replace(/==?$/, "") : ready;
    if (/[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1) throw invalid("base64");
    return Buffer.from(digits, "base64");
  };
}

function quotedPrintable(): TransferDecoder {
  let held = "";
  return (piece, isLast) => {
    const text = held + piece;
    const cut = isLast ? -1 : text.indexOf("=", text.length - 2);
    held = cut === -1 ? "" : text.slice(cut);
    const end = text.length - held.length;
    const bytes = Buffer.alloc(end);
    let length = 0;
    for (let at = 0; at < end; at++) {
      if (text[at] !== "=") bytes[length++] = text.charCodeAt(at);
      else if (at + 1 === end || text[at + 1] === "\n") at++;
      else if (text.startsWith("\r\n", at + 1)) at += 2;
      else {
        const byte = escapedByte(text, at);
        if (Number.isNaN(byte)) throw invalid("quoted-printable");
        bytes[length++] = byte;
        at += 2;
      }
    }
    return bytes.subarray(0, length);
  };
}

/** `undefined` where the bytes are sent as they are. Throws 415 for an encoding that is not known. */
export function transferDecoder(header: string | undefined): TransferDecoder | undefined {
  if (header === undefined || /^(?:7bit|8bit|binary|)$/i.test(header)) return undefined;
  if (/^base64$/i.test(header)) return base64();
  if (/^quoted-printable$/i.test(header)) return quotedPrintable();
  throw new HttpProblem(415, `A part's Content-Transfer-Encoding, ${quote(header)}, is not supported. Send its bytes.`);
}
