import { etagFromBody, weakETag } from "pointsman";
import { DELETE, EARLIER, full, GET, HEAD, MODIFIED, never, PATCH, POST, PUT, plain } from "../../support/rules.ts";

const required = { ...full, preconditionRequired: true };
const tagged = (tag) => ({ ...full, generateETag: tag });
const varied = { ...full, languagesProvided: ["en", "de"], encodingsProvided: ["gzip"] };

export default [
  ...[PUT, PATCH, DELETE].map((make) => [
    `${make().method} with no precondition is 428 where one is required`,
    required,
    make(),
    428,
  ]),
  ["POST needs no precondition", required, POST(), 204],
  ["If-Match is a precondition", required, DELETE({ "if-match": '"7"' }), 204],
  ["If-None-Match: * is one", { ...required, resourceExists: false }, PUT({ "if-none-match": "*" }), 201],
  ["If-None-Match with a tag is not", required, PUT({ "if-none-match": '"6"' }), 428],
  ["If-Unmodified-Since is one", required, PUT({ "if-unmodified-since": MODIFIED }), 204],
  [
    "but not with no date to meet",
    { ...required, lastModified: undefined },
    PUT({ "if-unmodified-since": MODIFIED }),
    428,
  ],
  ["nor when it is no date", required, PUT({ "if-unmodified-since": "2040" }), 428],
  [
    "a write with no precondition needs no validator",
    { ...full, generateETag: never, lastModified: never },
    PUT(),
    204,
  ],
  ["a read sends both validators", full, HEAD(), { headers: { etag: '"7"', "last-modified": MODIFIED } }],
  ...[
    [7n, '"7"'],
    [0, '"0"'],
    ['W/"a"', 'W/"a"'],
    [weakETag(2), 'W/"2"'],
    ['a "b"\r\n~é', '"a%20%22b%22%0D%0A%7E%C3%A9"'],
  ].map(([version, etag]) => [`the tag ${etag} is well formed`, tagged(() => version), GET(), { headers: { etag } }]),
  ["a tag of any other kind is 500", tagged(() => ({})), GET(), 500],
  ["an invalid Date is 500", { ...full, lastModified: () => new Date("x") }, GET(), 500],
  [
    "a stale If-Match is 412, with no validator",
    full,
    GET({ "if-match": '"6"' }),
    { status: 412, headers: { etag: undefined } },
  ],
  ["a malformed If-Match is 412", full, PUT({ "if-match": "7" }), 412],
  ["a weak tag guards no write", tagged(weakETag(7)), PUT({ "if-match": 'W/"7"' }), 412],
  ["a read compares with the chosen variant's tag", full, GET({ "if-match": '"7~application/xml"' }), 412],
  ["a write accepts any variant's tag", varied, PUT({ "if-match": '"1", "7~application/xml~lang=de~gzip"' }), 204],
  ["but not that of a variant that is not offered", varied, PUT({ "if-match": '"7~br"' }), 412],
  ["nor that of a longer version", varied, PUT({ "if-match": '"77"' }), 412],
  ["any variant's tag in If-None-Match stops a write", varied, DELETE({ "if-none-match": 'W/"7~gzip"' }), 412],
  ["a change since If-Unmodified-Since is 412", full, PATCH({ "if-unmodified-since": EARLIER }), 412],
  ["a date with nothing to meet is ignored", plain, GET({ "if-unmodified-since": EARLIER }), 200],
  [
    "412 comes before 400",
    full,
    { method: "PUT", headers: { "if-match": '"6"', "content-type": "application/json" }, body: "{" },
    412,
  ],
  ["412 comes before a bad coding's 400 too", full, PUT({ "if-match": '"6"', "content-encoding": "gzip" }), 412],
  [
    "etagFromBody refuses a stream",
    { generateETag: etagFromBody, contentTypesProvided: { "text/plain": async function* () {} } },
    GET(),
    500,
  ],
];
