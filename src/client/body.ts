// Request bodies, and the data or the problem in a response's.
import type { Problem } from "./types.ts";

/** A bigint goes as its digits, which the server reads exactly. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, member) => (typeof member === "bigint" ? `${member}` : member));
}

export function randomToken(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, "0")).join("");
}

function holdsFile(value: unknown): boolean {
  return value instanceof Blob || (typeof value === "object" && value !== null && Object.values(value).some(holdsFile));
}

/** Each value that is no file is a JSON part. `FormData` would make text of it, and change its line breaks. */
function partsOf(name: string, value: unknown, boundary: string): (string | Blob)[] {
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
  if (value instanceof Blob) {
    const type = value.type || "application/octet-stream";
    return [
      `${head}; filename=${quoted((value as File).name || "file")}\r\nContent-Type: ${type}\r\n\r\n`,
      value,
      "\r\n",
    ];
  }
  if (!holdsFile(value))
    return value === undefined ? [] : [`${head}\r\nContent-Type: application/json\r\n\r\n${toJson(value)}\r\n`];
  return Object.entries(value as object).flatMap(([key, member]) =>
    partsOf(name ? `${name}[${key}]` : key, member, boundary),
  );
}

/** It sets the Content-Type, unless the caller has. What it gives can be sent more than once. */
export function bodyOf(input: unknown, headers: Headers): RequestInit["body"] {
  const declared = headers.get("content-type");
  const isForm = input instanceof FormData || input instanceof URLSearchParams;
  if (input === undefined || isForm || input instanceof ArrayBuffer || ArrayBuffer.isView(input))
    return input as RequestInit["body"];
  if (input instanceof Blob) {
    const { name } = input as File;
    if (name && !headers.has("content-disposition")) {
      headers.set(
        "content-disposition",
        `attachment; filename*=UTF-8''${encodeURIComponent(name).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)}`,
      );
    }
    return input;
  }
  if (holdsFile(input)) {
    const boundary = randomToken();
    headers.set("content-type", `multipart/form-data; boundary=${boundary}`);
    return new Blob([...partsOf("", input, boundary), `--${boundary}--\r\n`]);
  }
  if (declared === null) headers.set("content-type", "application/json");
  return typeof input === "string" && declared !== null && !isJson(declared) ? input : toJson(input);
}

function isJson(type: string): boolean {
  return /[/+]json\s*(;|$)/i.test(type);
}

/** JSON is parsed, text is a string, and anything else is a Blob. */
export function dataOf(bytes: ArrayBuffer, headers: Headers): unknown {
  const type = headers.get("content-type") ?? "";
  if (!type && bytes.byteLength === 0) return undefined;
  if (!isJson(type) && !/^text\/|[/+]xml\b|ndjson|jsonl/i.test(type)) return new Blob([bytes], { type });
  const text = new TextDecoder(/charset="?([\w-]+)/i.exec(type)?.[1]).decode(bytes);
  return isJson(type) ? JSON.parse(text) : text;
}

/** Whatever sent the error, such as a proxy, it is given as a problem. The members of a JSON body are kept. */
export function problemOf({ status, statusText, headers }: Response, bytes: ArrayBuffer): Problem {
  const problem = { type: "about:blank", title: statusText || `HTTP ${status}`, status };
  try {
    const data = dataOf(bytes, headers) as Partial<Problem>;
    if (typeof data !== "object" || Array.isArray(data)) return problem;
    const text = (key: "type" | "title"): string => (typeof data[key] === "string" ? data[key] : problem[key]);
    return { ...data, type: text("type"), title: text("title"), status };
  } catch {
    return problem;
  }
}
