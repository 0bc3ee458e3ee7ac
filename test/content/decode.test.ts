import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { ok } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echoing, posting } from "../support/content.ts";
import { serve } from "../support/http.ts";

const Order = z.object({ code: z.string(), count: z.number(), notes: z.array(z.string()) });
const order = { code: "007", count: 2, notes: ["thé €"] };
const JSON_TEXT = JSON.stringify(order);
const XML_TEXT = "<order><code>007</code><count>2</count><notes>thé €</notes></order>";
const FORM = "application/x-www-form-urlencoded";

const utf16le = (text) => Buffer.from(text, "utf16le");
const utf16be = (text) => utf16le(text).swap16();
const cp1252 = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>${XML_TEXT}`;

describe("content as people send it reads like clean content", () => {
  test.each([
    ["JSON with a byte-order mark", "application/json", `\uFEFF${JSON_TEXT}`],
    ["JSON in marked UTF-16", "application/json", utf16be(`\uFEFF${JSON_TEXT}`)],
    ["JSON in unmarked UTF-16", "application/json", utf16le(JSON_TEXT)],
    ["JSON whose mark overrules its charset", "application/json; charset=utf-8", utf16le(`\uFEFF${JSON_TEXT}`)],
    ["JSON in a code page", 'Application/JSON;Charset="Windows-1252"', cp1252(JSON_TEXT)],
    ["JSON with CRLF", "application/vnd.tea+json", JSON.stringify(order, null, 2).replaceAll("\n", "\r\n")],
    ["XML in the code page that it declares", "application/xml", cp1252(declared("windows-1252"))],
    ["XML whose charset overrules its declaration", "text/xml; charset=utf-8", declared("iso-8859-1")],
    ["XML in UTF-16", "application/xml", utf16le(`\uFEFF${declared("UTF-16")}`)],
    ["XML that claims UTF-16 and is not", "application/xml", declared("utf-16")],
    ["XML after a blank line", "application/xml", `\r\n${declared("utf-8")}\r\n`],
    [
      "XML with comments, CDATA and references",
      "application/xml",
      "<a><!-- x --><code>0<!-- y -->07</code><?pi?><count> 2 </count><notes><![CDATA[thé]]> &#x20AC;</notes></a>",
    ],
    [
      "XML with namespaces and attributes",
      "application/atom+xml",
      '<o:a xmlns:o="urn:o" xmlns="urn:d" code="007"><o:count>2</o:count><notes>thé €</notes></o:a>',
    ],
    [
      "XML with a wrapper around its list",
      "application/xml",
      "<a><code>007</code><count>2</count><notes><note>thé €</note></notes></a>",
    ],
    ["a form", FORM, "code=007&count=2&notes=th%C3%A9+%E2%82%AC"],
    ["a form with raw UTF-8 and blank lines after it", FORM, "code=007&count=2&notes[]=thé €\r\n \n"],
    ["a form in a code page", `${FORM}; charset=windows-1252`, "code=007&count=2&notes[0]=th%E9+%80"],
  ])("%s", async (_, type, body) => {
    const { send } = await serve(echoing({ input: Order }));
    expect((await send(posting(type, body))).json).toEqual([order]);
  });

  test.each([
    ["gzip", gzipSync],
    ["GZip", gzipSync],
    ["br", brotliCompressSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["gzip, br", (text) => brotliCompressSync(gzipSync(text))],
    ["identity", (text) => text],
  ])("the coding %s is undone", async (coding, compress) => {
    const { send } = await serve(echoing());
    expect((await send(posting("application/json", compress(JSON_TEXT), { "content-encoding": coding }))).json).toEqual(
      [order],
    );
  });

  test("text keeps its line ends, and loses only its mark", async () => {
    const { send } = await serve(echoing());
    expect((await send(posting("text/plain", "\uFEFF a\r\nb\n"))).json).toEqual([" a\r\nb\n"]);
  });

  test("form fields repeat and nest", async () => {
    const { send } = await serve(echoing());
    const { json } = await send(posting(FORM, "a=1&a=2&b[c][1]=y&b[c][0]=x&d=100%&e"));
    expect(json).toEqual([{ a: ["1", "2"], b: { c: ["x", "y"] }, d: "100%", e: "" }]);
  });
});

describe("content that cannot be read is refused with its cause", () => {
  const limits = { body: 200, parts: 3, depth: 2 };
  const chunked = { "transfer-encoding": "chunked" };
  test.each([
    [400, /not valid JSON/, "application/json", "{'a':1}"],
    [400, /not valid in the charset "utf-8"/, "application/json", cp1252(JSON_TEXT)],
    [400, /not valid in the charset/, "text/plain; charset=us-ascii", "é"],
    [400, /not valid in the charset/, FORM, "a=%E9"],
    [415, /charset "ebcdic"/, "application/xml", declared("ebcdic")],
    [400, /well-formed XML/, "application/xml", "<a><b></a>"],
    [400, /well-formed XML/, "application/xml", "<a>&nbsp;</a>"],
    [400, /DOCTYPE/, "application/xml", "<!DOCTYPE a><a/>"],
    [400, /__proto__/, "application/json", '[{"\\u005f_proto__":1}]'],
    [400, /__proto__/, "application/xml", "<a><__proto__>1</__proto__></a>"],
    [400, /__proto__/, FORM, "a[__proto__]=1"],
    [400, /clashes/, FORM, "a=1&a[b]=2"],
    [400, /limits\.depth/, "application/json", "[[[1]]]"],
    [400, /limits\.depth/, "application/xml", "<a><b><c><d>1</d></c></b></a>"],
    [400, /limits\.depth/, FORM, "a[b][c]=1"],
    [413, /limits\.parts/, FORM, "a&b&c&d"],
    [400, /looks like JSON.*Content-Type/, FORM, '{"title":"Tea"}'],
    [400, /looks like JSON/, FORM, "'{title:Tea}'"],
    [400, /looks like XML/, FORM, "<a>1</a>"],
    [400, /prefix of "p:b" is not declared/, "application/xml", '<a><c xmlns:p="u"/><p:b/></a>'],
    [400, /^(?!.*hunter).*not valid JSON/, "application/json", '{"password":hunter2}'],
    [413, /limits\.body/, "text/plain", "a".repeat(201)],
    [413, /limits\.body/, "text/plain", "a".repeat(201), chunked],
    [413, /limits\.body/, "text/plain", gzipSync("a".repeat(5000)), { "content-encoding": "gzip" }],
    [400, /not valid gzip/, "text/plain", gzipSync("tea").subarray(0, 15), { "content-encoding": "gzip" }],
  ])("%i %s (%s)", async (status, detail, type, body, headers) => {
    const { send, errors } = await serve(echoing({ limits }));
    expect((await send(posting(type, body, headers))).json).toMatchObject({
      status,
      detail: expect.stringMatching(detail),
    });
    expect(errors).toEqual([]);
  });

  test.each([
    ["text/plain", "a".repeat(200), chunked],
    ["application/json", "[[1]]"],
    ["application/xml", "<a><b><c>1</c></b></a>"],
    [FORM, "a[x]&b&c"],
  ])("%s exactly at a limit is taken", async (type, body, headers) => {
    const { send } = await serve(echoing({ limits }));
    expect((await send(posting(type, body, headers))).status).toBe(200);
  });
});

test("the raw bytes can be checked before decoding, and read again after it", async () => {
  const { send } = await serve({
    ...echoing({}, async (input, ctx) => [input, await ctx.request.text()]),
    isAuthorized: async (ctx) => (await ctx.request.bytes()).equals(Buffer.from("[ 1 ]")),
  });
  expect((await send(posting("application/json", "[ 1 ]"))).json).toEqual([[[1], "[ 1 ]"]]);
});

test("an app's own codec reads and writes, and its text is coerced", async () => {
  const csv = { decode: (text) => (text === "!" ? JSON.parse(text) : text.split(",")), encode: (row) => row.join(";") };
  const { send } = await serve(
    {
      allowedMethods: ["POST"],
      input: z.array(z.number()),
      contentTypesProvided: { "text/csv": "" },
      contentTypesAccepted: { "text/csv": (ctx) => ok(ctx.input.map((number) => number + 1)) },
    },
    { codecs: { "text/csv": csv } },
  );
  expect(await send(posting("text/csv", "1,2"))).toMatchObject({
    text: "2;3",
    headers: { "content-type": "text/csv; charset=utf-8" },
  });
  expect((await send(posting("text/csv", "!"))).status).toBe(400);
});

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["br", brotliCompressSync],
])("what follows the end of %s content is refused, not dropped", async (coding, compress) => {
  const { send } = await serve(echoing());
  const body = Buffer.concat([compress("tea"), Buffer.from("\0more")]);
  const { json } = await send(posting("text/plain", body, { "content-encoding": coding }));
  expect(json).toMatchObject({ status: 400, detail: expect.stringContaining(`not valid ${coding}`) });
});

test.each(["kind[toString]=x", "kind[0][toString]=x"])("%s is no member of a union", async (body) => {
  const input = z.discriminatedUnion("kind", [z.object({ kind: z.literal("a") }), z.object({ kind: z.literal("b") })]);
  const { send } = await serve(echoing({ input }));
  expect((await send(posting("application/x-www-form-urlencoded", body))).status).toBe(422);
});
