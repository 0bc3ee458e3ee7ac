import { isInstance, messageOf } from "../../base/errors.ts";
import { type Awaitable, after, attempt, type Eventual } from "../../base/eventual.ts";
import { isBytes } from "../../base/kinds.ts";
import { paced, pause } from "../../base/pacing.ts";
import type { Limits } from "../../http/limits.ts";
import { type MediaType, strictMediaType } from "../../http/media-types.ts";
import { clip, HttpProblem } from "../../http/problems.ts";
import { splitList } from "../../http/syntax.ts";
import { Coerced } from "../schema/coerce.ts";
import { revive } from "../schema/revive.ts";
import type { Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { decodeText } from "./charsets.ts";
import { type Field, nestFields } from "./fields.ts";
import { dialectOf, jsonText, parseJson, writeJson } from "./json.ts";
import { NDJSON, parseLines } from "./ndjson.ts";
import { parseUrlEncoded, writeUrlEncoded } from "./urlencoded.ts";
import { parseXml, xmlText } from "./xml-read.ts";
import { writeXml } from "./xml-write.ts";

interface CodecBase {
  /** Turns a renderer's value into a body. */
  encode?(value: never): Awaitable<string | Uint8Array>;
  /** Whether `decode` leaves numbers and booleans as text, as CSV does, for the schema to coerce. Default: true for text. */
  coerce?: boolean;
}

interface TextCodec extends CodecBase {
  binary?: false;
  /** Turns a request body, read in its charset, into `ctx.input`. What it throws is 400, with the error's message. */
  decode?(text: string): unknown;
}

interface BinaryCodec extends CodecBase {
  /** Gives `decode` the bytes rather than text. */
  binary: true;
  decode?(bytes: Uint8Array): unknown;
}

/** Reads and writes one format. Give them to `createApp` as `codecs`, by media type. */
export type Codec = TextCodec | BinaryCodec;

/** Gives the value, a `Coerced` where the format has only text, or `Lines`. It may be a promise. */
export type Decoder = (bytes: Buffer, type: MediaType, schema: Schema | undefined, limits: Limits) => unknown;
export type Encoder = (value: unknown, schema: Schema | undefined, charset: string) => Eventual<string | Uint8Array>;

const readJson: Decoder = (bytes, type, schema, limits) =>
  paced(bytes.length, () => {
    const text = jsonText(bytes, type.parameters.charset);
    const value = parseJson(text, limits);
    return schema?.input.hasBigints || schema?.input.hasDates
      ? after(pause(bytes.length), () => revive(value, text, schema.input))
      : value;
  });

const readLines: Decoder = (bytes, type, schema, limits) =>
  paced(bytes.length, () => parseLines(jsonText(bytes, type.parameters.charset), limits, schema?.input ?? Shape.ANY));

const readXml: Decoder = (bytes, type, schema, limits) =>
  paced(bytes.length, async () => {
    const root = await parseXml(xmlText(bytes, type.parameters.charset), limits);
    return new Coerced(root, schema?.input ?? Shape.ANY, { name: "xml" });
  });

export const readUrlEncoded: Decoder = (bytes, type, schema, limits) =>
  readFields(parseUrlEncoded(bytes, type.parameters.charset, limits), bytes.length, schema?.input ?? Shape.ANY, limits);

/** The value of a form whose fields came to `size` bytes. */
export function readFields(fields: Field[], size: number, shape: Shape, limits: Limits): Eventual<Coerced> {
  return paced(size, () => {
    const record = nestFields(fields, shape, limits);
    return after(pause(size), () => new Coerced(record, shape, dialectOf("form", limits)));
  });
}

const readText: Decoder = (bytes, type) => decodeText(bytes, type.parameters.charset);

const encodeXml: Encoder = (value, schema, charset) =>
  writeXml(value, schema?.output ?? Shape.ANY, schema !== undefined && !schema.output.open, charset);

export const URL_ENCODED = "application/x-www-form-urlencoded";

function userDecoder(codec: Codec): Decoder {
  const decode = codec.decode as (content: string | Uint8Array) => unknown;
  return (bytes, type, schema) => {
    const content = codec.binary ? bytes : decodeText(bytes, type.parameters.charset);
    const decoded = attempt(
      () => decode.call(codec, content),
      (error) => {
        if (isInstance(error, HttpProblem)) throw error;
        throw new HttpProblem(400, `The request body is not valid ${type.essence}: ${clip(messageOf(error), 1000)}`);
      },
    );
    if (schema === undefined || !(codec.coerce ?? !codec.binary)) return decoded;
    return after(decoded, (value) => new Coerced(value, schema.input, { name: "form" }));
  };
}

function userEncoder(codec: Codec, key: string): Encoder {
  return (value) =>
    after(codec.encode?.(value as never), (body) => {
      if (typeof body === "string" || isBytes(body)) return body;
      throw new TypeError(`The codec for ${key} must encode to a string or bytes.`);
    });
}

/** The formats that an app reads and writes: its own codecs, before the built-in ones. */
export class Codecs {
  readonly #decoders = new Map<string, Decoder>([[URL_ENCODED, readUrlEncoded]]);
  readonly #encoders = new Map<string, Encoder>([[URL_ENCODED, writeUrlEncoded]]);

  constructor(codecs: Readonly<Record<string, Codec>> = {}) {
    for (const [key, codec] of Object.entries(codecs)) {
      const given = [codec?.decode, codec?.encode].filter((half) => half !== undefined);
      if (given.length === 0 || given.some((half) => typeof half !== "function")) {
        throw new TypeError(`The codec for ${key} needs a decode function, an encode function, or both.`);
      }
      for (const { essence } of splitList(key).map(strictMediaType)) {
        if (codec.decode) this.#decoders.set(essence, userDecoder(codec));
        if (codec.encode) this.#encoders.set(essence, userEncoder(codec, key));
      }
    }
  }

  decoder({ essence, syntax }: MediaType, schema?: Schema): Decoder | undefined {
    const own = this.#decoders.get(essence);
    if (own === undefined && syntax === "other" && NDJSON.includes(essence) && schema?.takesList) return readLines;
    if (own !== undefined || syntax === "other") return own;
    // An SVG upload is a picture to keep, whatever its syntax.
    if (essence.startsWith("image/")) return undefined;
    return syntax === "json" ? readJson : syntax === "xml" ? readXml : readText;
  }

  encoder({ essence, syntax }: MediaType): Encoder | undefined {
    const own = this.#encoders.get(essence);
    if (own !== undefined) return own;
    if (syntax === "json") return writeJson;
    // SVG and XHTML are documents with vocabularies of their own.
    return syntax === "xml" && !essence.startsWith("image/") && !essence.includes("xhtml") ? encodeXml : undefined;
  }
}
