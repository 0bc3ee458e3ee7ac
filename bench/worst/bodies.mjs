// Each shape is a function from a size to a body. `rows`, `ids`, `links` and `map` are the members of the schemas in app.mjs.
import { fill, nameOf, nest } from "./fill.mjs";

const ROW = '{"kind":"h","title":"Buy some tea","count":12}';
const rows = (piece) => fill('{"rows":[', piece, `${ROW}]}`);

export const JSON_SHAPES = {
  plain: rows(`${ROW},`),
  "a long name": fill('{"map":{"', "~", '":""}}'),
  "a long name over faults": (size) => fill(`{"${"~".repeat(size / 2)}":[`, "null,", "0]}")(size),
  "many names": fill("{", (index) => `"${nameOf(index)}":0,`, '"a":0}'),
  "many wrong members": fill('{"map":{', (index) => `"${nameOf(index)}":null,`, '"a":0}}'),
  "a new name in each row": rows((index) => `{"${nameOf(index)}":0},`),
  "new names, then a bigint": fill('{"rows":[', (index) => `{"${nameOf(index)}":0},`, '{"id":12345678901234567}]}'),
  "a repeated name": fill("{", '"a":0,', '"a":0}'),
  "numeric keys": rows('{"1000":0},'),
  "small numeric keys": rows('{"34":0},'),
  "deep lists": rows(`${nest("[", "", "]")},`),
  "deep objects": rows(`${nest('{"a":', "0", "}")},`),
  "deep faults": rows(`${nest("[", "null", "]")},`),
  "deep, then wide": fill("[".repeat(60), "null,", `0${"]".repeat(60)}`),
  "too deep": (size) => "[".repeat(size / 2) + "]".repeat(size / 2),
  numbers: fill('{"ids":[', "0,", "1e1]}"),
  "wrong numbers": fill('{"rows":[', "0,", "1e1]}"),
  "empty rows": rows("{},"),
  "unknown names, then empty rows": fill(
    fill("{", (index) => `"${nameOf(index)}":0,`, '"rows":[')(30_000),
    "{},",
    "{}]}",
  ),
  "empty links": fill('{"links":[', '"",', '""]}'),
  "empty lists": rows("[],"),
  "rows of no kind": rows('{"kind":"z","title":"a","count":1},'),
  "bad addresses": rows('{"kind":"h","title":"a","count":1,"mail":"aaaaaaaaaaaaaaaa"},'),
  "a long address": fill('{"rows":[{"mail":"a@', "a.", '"}]}'),
  "long bigints": rows(`{"kind":"h","title":"a","count":1,"id":${"9".repeat(4000)}},`),
  escapes: fill('{"ids":[1e1],"a":"', '\\"', '"}'),
};

const xml = (piece, open = "", close = "") => fill(`<d>${open}`, piece, `${close}</d>`);
const HINTS = 'xmlns:j="urn:pointsman:json"';

export const XML_SHAPES = {
  rows: xml("<rows><kind>h</kind><title>a</title><count>1</count></rows>"),
  "rows of attributes": xml('<rows kind="h" title="a" count="1"/>'),
  "a long name": xml("a", "<", "/>"),
  "a long namespace": (size) => fill(`<d xmlns:p="${"u".repeat(size / 2)}">`, '<p:a p:b=""/>', "</d>")(size),
  "many names": xml((index) => `<${nameOf(index)}/>`),
  "many wrong members": xml((index) => `<${nameOf(index)}>x</${nameOf(index)}>`, "<map>", "</map>"),
  "many attributes": xml(fill("<rows", (index) => ` ${nameOf(index)}=""`, "/>")(75_000)),
  "too many attributes": fill("<d", (index) => ` ${nameOf(index)}=""`, "/>"),
  "many prefixes": xml(fill("<rows", (index) => ` xmlns:${nameOf(index)}="u"`, "/>")(100_000)),
  "a repeated name": xml("<a/>"),
  "repeated attributes": xml('<a b=""/>'),
  "numeric keys": fill(`<d ${HINTS}>`, '<a><b j:key="1000"/></a>', "</d>"),
  deep: xml(nest("<a>", "", "</a>")),
  "deep rows": xml(`<rows>${nest("<a>", "", "</a>")}</rows>`),
  "empty rows": xml("<rows/>"),
  "wrapped empty rows": xml("<a/>", "<rows>", "</rows>"),
  "wrapped rows of attributes": xml('<a b=""/>', "<rows>", "</rows>"),
  "text among children": xml("x<a/>"),
  "a long number": xml("1", "<ids>", "x</ids>"),
  entities: xml("&lt;"),
  "line breaks": xml("\r"),
  "line breaks in an attribute": fill('<d a="', "\n", '"/>'),
  "brackets in CDATA": xml("]", "<![CDATA[", "]]>"),
  "dashes in a comment": xml("-a", "<!--", "-->"),
  "a long DOCTYPE": fill("<!DOCTYPE d [", "<a", "]><d/>"),
};

/** Each gives a list of [name, value], which with `extra` bytes for each is within the size and within `limits.parts`. */
function fieldShapes(extra) {
  const one = (name, make) => (size) => [[name, make(size - name.length - extra)]];
  const many = (make) => (size) => {
    const count = Math.min(1000, Math.ceil(size / 1049));
    return Array.from({ length: count }, (_, index) => make(index, Math.floor(size / count) - extra - 20));
  };
  return {
    "a long name": (size) => [[fill("map[", "~", "]")(size - extra - 1), "x"]],
    "long names": many((index, room) => [fill(`map[${index}`, "~", "]")(room), "x"]),
    "a repeated name": many((_, room) => ["ids", "1".repeat(room)]),
    deep: many((index) => [nameOf(index) + nest("[a]", ""), ""]),
    "too deep": many((index, room) => [fill(nameOf(index), "[]")(room), ""]),
    "numeric keys": many((index) => [nameOf(index) + nest("[1000]", ""), ""]),
    "long indexes": many((index, room) => [fill("ids[", "9", `${index}]`)(room), "1"]),
    "a long number": one("ids", fill("", "1", "x")),
    spaces: one("ids", fill("1", " ", "1")),
    commas: one("ids", fill("", "x,")),
    "bad bytes": many((index, room) => [nameOf(index), "\xFF".repeat(room)]),
    "empty rows in JSON": one("rows", fill("[", "{},", "{}]")),
    "empty rows in many fields": many((_, room) => ["rows", fill("[", "{},", "{}]")(room)]),
  };
}

const mapShapes = (shapes, write) =>
  Object.fromEntries(Object.entries(shapes).map(([name, make]) => [name, (size) => write(make(size))]));

export const FORM_SHAPES = {
  ...mapShapes(fieldShapes(2), (fields) => fields.map((field) => field.join("=")).join("&")),
  escapes: fill("a=", "%C3%A9"),
  "stray percents": fill("a=", "%"),
  ampersands: fill("", "&"),
  "line breaks": fill("a=", "\n", "b"),
};

const head = (name, more = "") => `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
const END = "\r\n--b--\r\n";
/** Parts whose headers are well within the 16 KiB that one part may have. */
const heads = (before, piece, after) => fill("", `${head("a", fill(before, piece, after)(12_000))}\r\n`, "--b--");
const encoded = (name, more = "") => head("a", `${more}\r\nContent-Transfer-Encoding: ${name}`);
const FILE = '; filename="a"';

export const MULTIPART_SHAPES = {
  ...mapShapes(fieldShapes(64), (fields) => `${fields.map(([name, value]) => head(name) + value).join("\r\n")}${END}`),
  "many files": fill("", (index) => `${head(nameOf(index), FILE)}${"a".repeat(1000)}\r\n`, "--b--"),
  "long filenames": heads('; filename="', "%22", '"'),
  "many parameters": heads("", (index) => `;${nameOf(index)}=1`),
  "many headers": heads("", (index) => `\r\n${nameOf(index)}: 123`),
  "folded headers": heads("", "\r\n a"),
  "a long type": heads("\r\nContent-Type: a/b", (index) => `;${nameOf(index)}=1`),
  "near boundaries": fill(head("a"), "\r\n--", END),
  "a long preamble": fill("", "\r\n-", `\r\n${head("a")}${END}`),
  "quoted-printable": fill(encoded("quoted-printable"), "=41", END),
  "empty rows in a JSON part": fill(`${head("rows", "\r\nContent-Type: application/json")}[`, "{},", `{}]${END}`),
};

/** These are bounded by `limits.upload`. */
export const UPLOAD_SHAPES = {
  "line breaks": fill(head("a", FILE), "\r", END),
  "near boundaries": fill(head("a", FILE), "\r\n--", END),
  "spaced base64": fill(encoded("base64", FILE), "A A A A ", END),
  "quoted-printable": fill(encoded("quoted-printable", FILE), "=41", END),
  "many files": fill("", (index) => `${head(nameOf(index), FILE)}${"a".repeat(105_000)}\r\n`, "--b--"),
};
