// What a response has that its operation does not list.
import { brotliDecompressSync, constants, gunzipSync } from "node:zlib";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

/** The headers that docs/openapi.md says are never listed. */
const NEVER_LISTED = /^(date|connection|keep-alive|transfer-encoding|content-(length|type)|vary|access-control-.*)$/;

/** What docs/openapi.md puts under `default`, each with the request headers that can lead to it. 500 is never right here. */
const UNDER_DEFAULT = {
  206: ["range"],
  304: ["if-none-match"],
  403: ["origin"],
  412: ["if-match", "if-none-match"],
  416: ["range"],
};

/** A watch is cut off, and so lacks its coding's end. */
const INFLATE = {
  gzip: (bytes) => gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }),
  br: (bytes) => brotliDecompressSync(bytes, { finishFlush: constants.BROTLI_OPERATION_FLUSH }),
};

/** A function that says how a value fails one of the document's schemas, or gives `undefined`. */
export function schemaChecker({ components }) {
  const ajv = addFormats(new Ajv({ strict: false }));
  const compiled = new Map();
  return (schema, value) => {
    if (!compiled.has(schema)) compiled.set(schema, ajv.compile({ ...schema, components }));
    const validate = compiled.get(schema);
    return validate(value) ? undefined : ajv.errorsText(validate.errors);
  };
}

function eventsIn(text) {
  const fieldsOf = (block) => Object.fromEntries(Array.from(block.matchAll(/^(\w+): (.*)$/gm), ([, ...pair]) => pair));
  return text
    .split("\n\n")
    .filter((block) => /^\w/.test(block))
    .map(fieldsOf);
}

function bodyFaults(type, { schema, itemSchema }, text, faultOf) {
  if (itemSchema && type === "text/event-stream") {
    const { contentSchema } = itemSchema.properties.data;
    return eventsIn(text).map(
      (event) => faultOf(itemSchema, event) ?? (contentSchema && faultOf(contentSchema, JSON.parse(event.data))),
    );
  }
  if (itemSchema)
    return text
      .trim()
      .split("\n")
      .map((line) => faultOf(itemSchema, JSON.parse(line)));
  return /[/+]json$/.test(type) && schema.format !== "binary" ? [faultOf(schema, JSON.parse(text))] : [];
}

/** A client that asks for HTML or XML where the operation provides neither gets its error that way, which is not listed. */
function isAskedFor(type, { operation, headers: { accept } }) {
  const asked = { "text/html": "text/html", "application/problem+xml": "application/xml" }[type];
  const isProvided = Object.entries(operation.responses).some(
    ([status, { content }]) => status < 300 && content?.[asked],
  );
  return asked !== undefined && accept === asked && !isProvided;
}

export function faultsOf(request, { status, headers, bytes }, faultOf) {
  const { responses, parameters = [] } = request.operation;
  const isUnlisted = (name) => name in request.headers && !parameters.some((one) => one.name.toLowerCase() === name);
  if (!(status in responses)) {
    if (!UNDER_DEFAULT[status]?.some(isUnlisted)) return ["the status is not listed"];
    if (status < 400) return [];
  }
  const { headers: named = {}, content = {} } = responses[status] ?? responses.default;
  const listed = Object.keys(named).map((name) => name.toLowerCase());
  const faults = Object.keys(headers)
    .filter((name) => !NEVER_LISTED.test(name) && !listed.includes(name))
    .map((name) => `the header ${name} is not listed`);
  if (bytes.length === 0) return faults;
  const type = headers["content-type"].split(";")[0];
  const described = content[type] ?? content["*/*"];
  if (described === undefined) {
    return status >= 400 && isAskedFor(type, request) ? faults : [...faults, `a body of ${type} is not listed`];
  }
  const text = (INFLATE[headers["content-encoding"]]?.(bytes) ?? bytes).toString();
  const misfits = bodyFaults(type, described, text, faultOf).filter(Boolean);
  return [...faults, ...misfits.map((misfit) => `the body does not fit: ${misfit}`)];
}
