// Each shape is a function from a size to a piece of a request's head.
import { FORM_SHAPES } from "./bodies.mjs";
import { fill, nameOf, nest } from "./fill.mjs";

export const QUERY_SHAPES = {
  ...FORM_SHAPES,
  // Unlike a form, a query has no limit on its fields, and cannot hold every byte.
  spaces: fill("ids=1", "+", "1"),
  "line breaks": fill("a=", "%0A"),
  "bad bytes": fill("", "%FF&"),
  "many names": fill("", (index) => `${nameOf(index)}&`),
  "a repeated name": fill("", "rows=x&"),
  clashes: fill("a[a]&", "a&"),
  deep: fill("", (index) => `${nameOf(index)}${nest("[a]", "")}&`),
  "deep faults in JSON": fill("rows=[", `${nest("[", "null", "]")},`, "0]"),
};

export const PATH_SHAPES = {
  "a long parameter": fill("/one/", "a"),
  escapes: fill("/one/", "%C3%A9"),
  "escaped percents": fill("/one/", "%25"),
  "a bad escape": fill("/one/", "%41", "%"),
  "many segments": fill("/many", "/%41"),
  "empty segments": fill("/many", "/"),
};

/** Each header, with a member that it may hold. */
const MEMBERS = {
  accept: "text/plain",
  "accept-language": "de-CH",
  "accept-charset": "utf-8",
  "accept-encoding": "gzip",
  cookie: "a=%",
  "content-type": "text/plain",
  "content-encoding": "identity",
  "content-disposition": "inline",
  range: "bytes=0-1",
  "if-match": '"2"',
  "if-none-match": 'W/"2"',
  "if-range": '"2"',
  "if-modified-since": "Thu, 01 Jan 2026 00:00:00 GMT",
  "if-unmodified-since": "Thu, 01 Jan 2026 00:00:00 GMT",
  prefer: "return=minimal",
  forwarded: "for=127.0.0.1",
  "x-forwarded-for": "127.0.0.1",
};

const valueShapes = (member) => ({
  "many members": fill("", `${member},`),
  "a long member": fill(member, "-a"),
  "many parameters": fill(member, (index) => `;${nameOf(index)}=%`),
  "a long weight": fill(`${member};q=`, "1", "x"),
  "quoted separators": fill(`${member};filename="`, ";,"),
  "escaped quotes": fill(`${member};filename="`, '\\" '),
  spaces: fill(member, " ", "x"),
  commas: fill("", ",", member),
  semicolons: fill(member, ";", "="),
});

/** Prefer and the Content- headers are read only in a write, and If-Range only beside Range. */
function requestWith(name, value) {
  if (!/^(content-|prefer)/.test(name)) return { path: "/one/1", headers: { range: "bytes=0-1", [name]: value } };
  return { method: "PUT", path: "/one/1", headers: { [name]: value }, body: "a" };
}

export const HEADER_SHAPES = Object.fromEntries(
  Object.entries(MEMBERS).flatMap(([name, member]) =>
    Object.entries(valueShapes(member)).map(([shape, make]) => [
      `${shape} in ${name}`,
      (size) => requestWith(name, make(size)),
    ]),
  ),
);
