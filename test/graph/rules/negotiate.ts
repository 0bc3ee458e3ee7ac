import { DELETE, full, GET, HEAD, never, PUT, plain } from "../../support/rules.ts";

const versions = { contentTypesProvided: { "application/json;v=1": () => 1, "application/json;v=2": () => 2 } };
const echo = (key, more) => ({ contentTypesProvided: { "text/plain": (ctx) => ctx[key] }, ...more });
const languages = echo("language", { languagesProvided: ["en", "zh-Hant", "de-AT"], generateETag: 1 });
const charsets = {
  contentTypesProvided: { "text/plain": "é€", "application/json": ["é"] },
  charsetsProvided: ["utf-8", "utf-16le", "iso-8859-1"],
};
const codings = echo("encoding", { encodingsProvided: ["br", "gzip"] });

export default [
  [
    "the first type is the default, and has the plain tag",
    full,
    GET(),
    { json: { title: "Tea" }, headers: { etag: '"7"', vary: "Accept" } },
  ],
  [
    "another type has a tag of its own",
    full,
    GET({ accept: "application/*;q=0.5, application/xml" }),
    { headers: { "content-type": "application/xml", etag: '"7~application/xml"' } },
  ],
  ["one offer does not vary", plain, HEAD(), { status: 200, headers: { vary: undefined } }],
  [
    "no acceptable type is 406, before the entity is looked for",
    { ...full, resourceExists: never },
    GET({ accept: "image/png" }),
    { status: 406, headers: { vary: "Accept" } },
  ],
  [
    "a parameter of Accept selects, and is kept in Content-Type",
    versions,
    GET({ accept: "application/json; v=2" }),
    { text: "2", headers: { "content-type": "application/json;v=2" } },
  ],
  ["a charset in Accept is ignored", plain, GET({ accept: "text/plain; charset=koi8-r" }), 200],
  ...["", "text", ";;,"].map((accept) => [`the Accept "${accept}" counts as absent`, plain, GET({ accept }), 200]),
  ["a write falls back to the first type", full, PUT({ accept: "image/png" }), 204],
  ["a reply with no body does not vary", full, DELETE(), { status: 204, headers: { vary: undefined } }],
  [
    "a language matches a longer range",
    languages,
    GET({ "accept-language": "zh-Hant-TW" }),
    { text: "zh-Hant", headers: { "content-language": "zh-Hant", etag: '"1~lang=zh-Hant"' } },
  ],
  [
    "a language matches a shorter range",
    languages,
    GET({ "accept-language": "de, en;q=0.1" }),
    { text: "de-AT", headers: { vary: "Accept-Language" } },
  ],
  [
    "refusing en-US does not refuse en",
    languages,
    GET({ "accept-language": "en-US;q=0, en, de;q=0.5" }),
    { text: "en" },
  ],
  ["an unknown language gets the first", languages, GET({ "accept-language": "fi" }), { status: 200, text: "en" }],
  [
    "text is converted to the chosen charset",
    charsets,
    GET({ "accept-charset": "UTF-16LE" }),
    {
      bytes: Buffer.from("é€", "utf16le"),
      headers: { "content-type": "text/plain; charset=utf-16le", vary: "Accept, Accept-Charset" },
    },
  ],
  [
    "JSON stays UTF-8",
    charsets,
    GET({ accept: "application/json", "accept-charset": "utf-16le" }),
    { json: ["é"], headers: { "content-type": "application/json" } },
  ],
  ["no acceptable charset is 406", charsets, GET({ "accept-charset": "koi8-r" }), 406],
  [
    "a character that the charset lacks is 406, never a question mark",
    charsets,
    GET({ "accept-charset": "iso-8859-1" }),
    406,
  ],
  [
    "among equal codings the server's order decides",
    codings,
    GET({ "accept-encoding": "gzip, br" }),
    { text: "br", headers: { vary: "Accept-Encoding" } },
  ],
  ["an unknown coding gets identity", codings, GET({ "accept-encoding": "zstd" }), { text: "identity" }],
  [
    "a Range is negotiated as identity",
    codings,
    GET({ "accept-encoding": "br", range: "bytes=0-" }),
    { text: "identity" },
  ],
  ["refusing identity is 406 where there is nothing else", plain, GET({ "accept-encoding": "*;q=0" }), 406],
  [
    "refusing identity compresses even a small body",
    codings,
    GET({ "accept-encoding": "gzip, identity;q=0" }),
    { headers: { "content-encoding": "gzip" } },
  ],
  [
    "variances join Vary once each",
    { ...full, variances: ["accept", "Cookie"] },
    GET(),
    { headers: { vary: "Accept, Cookie" } },
  ],
  [
    "a Vary that a callback sets is kept",
    { ...full, forbidden: (ctx) => Boolean(ctx.response.headers.set("Vary", "X-Plan")) },
    GET(),
    { headers: { vary: "X-Plan, Accept" } },
  ],
];
