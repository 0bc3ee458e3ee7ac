import { ok } from "pointsman";

/** Takes a POST of any type, and replies with a list of one: what `look` makes of the input. */
export function echoing(more = {}, look = (input) => input) {
  return {
    allowedMethods: ["POST", "PUT"],
    contentTypesAccepted: { "*/*": async (ctx) => ok([await look(ctx.input, ctx)]) },
    ...more,
  };
}

export function posting(type, body, headers = {}) {
  return { method: "POST", headers: { "content-type": type, ...headers }, body };
}

/** A value with each File in it written out, so that it can be sent as JSON and compared. */
export async function spelt(value) {
  if (value instanceof File) return { name: value.name, type: value.type, text: await value.text() };
  if (Array.isArray(value)) return Promise.all(value.map(spelt));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    await Promise.all(Object.entries(value).map(async ([key, member]) => [key, await spelt(member)])),
  );
}

export const FORM_DATA = "multipart/form-data; boundary=edge";

/** Each part is its header lines, and last its content. */
export function multipartOf(...parts) {
  const pieces = parts.flatMap((part) => [
    "--edge\r\n",
    ...part.slice(0, -1).map((line) => `${line}\r\n`),
    "\r\n",
    part.at(-1),
    "\r\n",
  ]);
  return Buffer.concat([...pieces, "--edge--\r\n"].map((piece) => Buffer.from(piece)));
}

export function field(name, filename) {
  return `Content-Disposition: form-data; name="${name}"${filename === undefined ? "" : `; filename="${filename}"`}`;
}

export function rendering(render, more = {}, type = "*/*") {
  return { contentTypesProvided: { [type]: render }, ...more };
}
