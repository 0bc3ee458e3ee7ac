// Whatever a client sends, a parser gives a sound value or a 4xx problem, and nothing else.
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { Codecs } from "../../src/content/formats/codecs.ts";
import { firstReading } from "../../src/content/schema/coerce.ts";
import { Schema } from "../../src/content/schema/schema.ts";
import { isChallenge } from "../../src/http/challenges.ts";
import { formatHttpDate, parseHttpDate } from "../../src/http/dates.ts";
import { parseDisposition } from "../../src/http/disposition.ts";
import { formatTag, parseTags } from "../../src/http/etags.ts";
import { DEFAULT_LIMITS } from "../../src/http/limits.ts";
import { parseMediaType, strictMediaType } from "../../src/http/media-types.ts";
import { charsetChooser, codingChooser, languageChooser, typeChooser } from "../../src/http/negotiation.ts";
import { HttpProblem } from "../../src/http/problems.ts";
import { parseRange } from "../../src/http/ranges.ts";
import { fuzzing, soup } from "../support/fuzzing.ts";

function holds(...parts) {
  const check = parts.pop();
  return fc.assert(
    fc.asyncProperty(...parts, async (...values) => check(...values)),
    fuzzing(2000),
  );
}

test("a date that is written is read back, and a damaged one is that or nothing", async () => {
  const dates = fc.date({ min: new Date(0), max: new Date("9999-01-01"), noInvalidDate: true });
  await holds(dates, fc.nat(28), fc.constantFrom(..."0123456789 :,-aG"), (date, at, character) => {
    const text = formatHttpDate(date);
    expect(parseHttpDate(text).getTime()).toBe(date.getTime() - date.getMilliseconds());
    const damaged = text.slice(0, at) + character + text.slice(at + 1);
    const read = parseHttpDate(damaged);
    if (read !== undefined) expect(formatHttpDate(read).slice(5)).toBe(damaged.slice(5).replace(":60 ", ":59 "));
  });
});

test("any versions make a list of tags that is read back, and junk gives only tags that it holds", async () => {
  await holds(fc.array(fc.string({ unit: "binary" })), soup('"', "W/", ",", " ", "\t", "*", "a"), (versions, junk) => {
    const tags = versions.map((version) => formatTag(version));
    expect(parseTags(tags.join(" ,\t"))).toEqual(tags);
    for (const tag of parseTags(junk))
      expect([junk.includes(tag), tag]).toEqual([true, expect.stringMatching(/^(W\/)?"[^" ]*"$/)]);
  });
});

test("ranges lie inside the body, and never overlap", async () => {
  await holds(soup("-", ",", "0", "1", "9", " ", "99999999999999999999"), fc.nat(30), (specs, size) => {
    const bytes = (parseRange(`bytes=${specs}`, size) ?? []).flatMap(({ start, end }) => {
      expect(0 <= start && start <= end && end < size).toBe(true);
      return Array.from({ length: end - start + 1 }, (_, index) => start + index);
    });
    expect(new Set(bytes).size).toBe(bytes.length);
  });
});

test("negotiation picks an offer or none", async () => {
  const choosers = [
    typeChooser(["a/b", "a/c;v=1"]),
    languageChooser(["a", "b-c"]),
    charsetChooser(["a", "b"]),
    codingChooser(["a", "identity"]),
  ];
  await holds(soup("a", "b", "c", "/", "*", "-", ",", ";", "q=", "v=", "0", ".", "1", '"', "\\", " "), (header) => {
    for (const choose of choosers) expect([-1, 0, 1]).toContain(choose(header));
  });
});

test("types, file names and challenges come out well formed", async () => {
  await holds(
    soup(
      "a/b",
      "form-data",
      ";",
      "filename=",
      "filename*=utf-8''",
      "charset=",
      '"',
      "\\",
      "/",
      "..",
      "%",
      "%2F",
      "Basic",
      "=",
      "\n",
    ),
    fc.boolean(),
    (header, inForm) => {
      expect(parseMediaType(header)?.essence ?? "a/b").toMatch(/^[!-~]+\/[!-~]+$/);
      expect(parseDisposition(header, inForm).filename ?? "").not.toMatch(/[/\\\n]|^\.\.$/);
      expect(isChallenge(header) && header.includes("\n")).toBe(false);
    },
  );
});

const Node = z.object({
  a: z.union([z.number(), z.boolean(), z.literal("x")]).nullish(),
  get b() {
    return z
      .union([z.array(Node), z.record(z.string(), Node), z.tuple([z.string(), z.array(z.array(z.number()))])])
      .optional();
  },
});

test.each([
  [
    "application/x-www-form-urlencoded",
    soup("a", "b", "[", "]", "[0]", "[]", "[b]", "=", "&", "%", "%C3", "+", "1", "on", "__proto__", "constructor"),
  ],
  ["application/json", soup("{", "}", "[", "]", '"a"', '"b"', '"__proto__"', ":", ",", "1", "null", "\\u", "\uFEFF")],
  [
    "application/xml",
    soup(
      "<a>1</a>",
      "<b>",
      "</b>",
      "<b/>",
      '<b a="1"/>',
      '<b j:type="array"/>',
      '<a j:key="__proto__"/>',
      "<toString/>",
      "1",
      "&#0;",
      "<![CDATA[]]>",
    ).map((inner) => `<r xmlns:j="urn:pointsman:json">${inner}</r>`),
  ],
])("%s is decoded and coerced, or refused", async (name, texts) => {
  const type = strictMediaType(name);
  const decode = new Codecs().decoder(type);
  const schemas = [undefined, new Schema("input", Node)];
  const prototypeKeys = Reflect.ownKeys(Object.prototype);
  const seen = { decoded: 0, refused: 0 };
  await holds(
    fc.oneof(texts.map(Buffer.from), texts.map(Buffer.from), fc.uint8Array().map(Buffer.from)),
    fc.nat(1),
    async (bytes, index) => {
      try {
        expect(
          JSON.stringify(firstReading(await decode(bytes, type, schemas[index], DEFAULT_LIMITS))) ?? "",
        ).not.toMatch(/[{,]"__proto__":/);
        seen.decoded++;
      } catch (error) {
        if (!(error instanceof HttpProblem)) throw error;
        expect([400, 413, 415, 422]).toContain(error.status);
        seen.refused++;
      }
    },
  );
  expect(Math.min(seen.decoded, seen.refused)).toBeGreaterThan(20);
  expect(Reflect.ownKeys(Object.prototype)).toEqual(prototypeKeys);
});
