// Requests drawn from an OpenAPI document. Most are valid, so that they get far, and the rest are wrong in one way.
import fc from "fast-check";
import { FORM_DATA, field, multipartOf } from "../../support/content.ts";
import { MODIFIED } from "../../support/rules.ts";

const any = fc.constantFrom;
const mostly = (usual, rare, weight = 7) => fc.oneof({ weight, arbitrary: usual }, rare);
const sometimes = (weight, ...values) => mostly(fc.constant(undefined), any(...values), weight);

/** Stands for the ETag of the latest response from the same URL. */
export const LATEST = "(latest)";

export function operationsIn({ paths }) {
  return Object.entries(paths).flatMap(([path, { additionalOperations, ...usual }]) =>
    Object.entries({ ...usual, ...additionalOperations }).map(([method, operation]) => {
      return { ...operation, path, method: method.toUpperCase() };
    }),
  );
}

/** Values that fit a schema. `known` gives, by name, values that mean something to the app, such as ids that exist. */
export function valuesOf(schema, document, known = {}, name = "", depth = 0) {
  const inner = (part, key = name) => valuesOf(part, document, known, key, depth + 1);
  if (depth > 8) return fc.constant(undefined);
  if (schema.$ref) return inner(document.components.schemas[schema.$ref.split("/").at(-1)]);
  if (known[name] && schema.type !== "object") return any(...known[name]);
  if ("const" in schema || schema.enum) return any(...(schema.enum ?? [schema.const]));
  const branches =
    schema.anyOf ?? schema.oneOf ?? (Array.isArray(schema.type) && schema.type.map((type) => ({ ...schema, type })));
  if (branches && schema.type !== "object") return fc.oneof(...branches.map((branch) => inner(branch)));
  if (schema.format === "binary") return fc.constant(Buffer.from("0123456789"));
  const { minimum = 1, minLength = 1, maxLength = 99, properties = {}, required = [] } = schema;
  const members = () =>
    Object.fromEntries(Object.entries(properties).map(([key, member]) => [key, inner(member, key)]));
  const byType = {
    null: () => fc.constant(null),
    boolean: fc.boolean,
    integer: () => any(minimum, minimum + 1, minimum + 2),
    number: () => any(minimum, minimum + 1),
    string: () => any("tea", "milk", "é <&>").map((text) => text.padEnd(minLength, "x").slice(0, maxLength)),
    array: () => fc.array(inner(schema.items ?? {}), { minLength: schema.minItems ?? 0, maxLength: 2 }),
    object: () => fc.record(members(), { requiredKeys: required, noNullPrototype: true }),
  };
  return byType[schema.type]?.() ?? any({}, { text: "tea" });
}

const asText = (value) => (typeof value === "object" && !Buffer.isBuffer(value) ? JSON.stringify(value) : `${value}`);
const entriesOf = (value) => Object.entries(typeof value === "object" ? (value ?? {}) : { value });
const asXml = (value) =>
  typeof value === "object"
    ? entriesOf(value)
        .map(([key, member]) => `<${key}>${asXml(member)}</${key}>`)
        .join("")
    : `${value}`.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function encoded(type, value) {
  if (type === "*/*") return encoded("application/x-www-form-urlencoded", value);
  if (/json$/.test(type)) return [type, JSON.stringify(value)];
  if (/xml$/.test(type)) return [type, `<data>${asXml(value)}</data>`];
  if (/urlencoded$/.test(type)) return [type, `${new URLSearchParams(entriesOf(value))}`];
  if (type !== "multipart/form-data") return [type.replace("*", "png"), asText(value)];
  const part = ([key, member]) => [field(key, Buffer.isBuffer(member) ? "a.bin" : undefined), asText(member)];
  const flat = entriesOf(value).flatMap(([key, member]) =>
    member?.constructor === Object ? entriesOf(member).map(([sub, leaf]) => [`${key}[${sub}]`, leaf]) : [[key, member]],
  );
  return [FORM_DATA, multipartOf(...flat.map(part))];
}

function bodiesOf({ requestBody }, values) {
  if (requestBody === undefined) return fc.constant([]);
  const offers = Object.entries(requestBody.content);
  const valid = fc.oneof(...offers.map(([type, { schema }]) => values(schema).map((value) => encoded(type, value))));
  const [[type]] = offers;
  const wrong = any(
    [],
    [type, "{"],
    encoded(type, { tea: [] }),
    encoded(type, 7),
    ["x/y", "?"],
    encoded(type, "x".repeat(3000)),
  );
  return mostly(valid, wrong, 3);
}

/** How seldom each header is sent, where the operation lists it, and its values. One that is not listed is sent rarely. */
const HEADERS = {
  "if-match": [0.7, LATEST, LATEST, "*", "*", "*", '"stale"'],
  "if-none-match": [3, LATEST, LATEST, "*"],
  "if-modified-since": [6, MODIFIED, "Fri, 01 Jan 2100 00:00:00 GMT"],
  "if-unmodified-since": [9, "Sat, 01 Jan 2000 00:00:00 GMT"],
  "if-range": [5, LATEST, '"stale"'],
  range: [1, "bytes=0-1", "bytes=0-0,5-6", "bytes=9999-"],
  prefer: [1, "return=minimal"],
  "idempotency-key": [0.2, "a", "a", "b", "c", "d", "two words"],
  "content-disposition": [1, 'attachment; filename="a.png"'],
  "last-event-id": [1, "1"],
  "accept-language": [1, "de", "xx"],
};

const HANDSHAKE = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
};

function headersOf({ parameters = [], responses }, authorizations, cookie) {
  const listed = parameters.map(({ name }) => name.toLowerCase());
  const provided = Object.entries(responses).flatMap(([status, { content = {} }]) =>
    status < 300 ? Object.keys(content) : [],
  );
  const drawn = Object.entries(HEADERS).map(([name, [weight, ...values]]) => {
    const present = { weight: 10, arbitrary: any(...values) };
    return [
      name,
      fc.oneof({ weight: listed.includes(name) ? 10 * weight : 400, arbitrary: fc.constant(undefined) }, present),
    ];
  });
  return fc.record({
    ...Object.fromEntries(drawn),
    accept: mostly(any(undefined, ...provided), any("x/y", "text/html", "application/xml")),
    "accept-encoding": sometimes(3, "gzip", "gzip", "br", "identity;q=0", "gzip, identity;q=0"),
    "content-encoding": sometimes(40, "unknown"),
    origin: sometimes(15, "https://other.test"),
    ...(cookie && { cookie: any(undefined, cookie, cookie) }),
    authorization: mostly(
      any(undefined, ...authorizations, ...authorizations, ...authorizations, ...authorizations),
      any("Bearer wrong"),
      15,
    ),
  });
}

/** Each value is `{ operation, method, path, headers, body }`. */
export function requestsFor(operation, document, { known, authorizations = [], cookie }) {
  const values = (schema, name) => valuesOf(schema, document, known, name);
  const own = (operation.parameters ?? []).filter(({ name }) => !(name.toLowerCase() in HEADERS));
  const parameters = own.map(({ name, required, schema }) => {
    const valid = required ? values(schema, name) : fc.option(values(schema, name), { nil: undefined, freq: 2 });
    return mostly(valid, any("-1", "none"), 12);
  });
  const handshakes = "101" in operation.responses ? any({}, HANDSHAKE) : fc.constant({});
  return fc
    .tuple(
      fc.tuple(...parameters),
      headersOf(operation, authorizations, cookie),
      bodiesOf(operation, values),
      handshakes,
    )
    .map(([given, usual, [type, body], handshake]) => {
      const within = (place) =>
        own.flatMap((one, at) => (one.in === place && given[at] !== undefined ? [[one.name, `${given[at]}`]] : []));
      const inPath = Object.fromEntries(within("path"));
      const query = `${new URLSearchParams(within("query"))}`;
      const headers = { ...usual, ...Object.fromEntries(within("header")), ...handshake, "content-type": type };
      return {
        operation,
        method: operation.method,
        path:
          operation.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(inPath[name])) + (query && `?${query}`),
        headers: Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined)),
        body,
      };
    });
}
