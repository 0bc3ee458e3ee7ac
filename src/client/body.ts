// Request bodies.
import { IS_BROWSER } from "./browser.ts";
import { isJson, isObject, isStream, randomToken, toJson } from "./text.ts";
import { fieldsOf } from "./url.ts";

export type Body = RequestInit["body"];

const MULTIPART = /multipart\/form-data/i;
const LINES = /application\/(x-ndjson|jsonl)/i;

function holdsFile(value: unknown): boolean {
  return value instanceof Blob || (isObject(value) && Object.values(value).some(holdsFile));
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
  return Object.entries(value as object).flatMap(([key, member]) => partsOf(`${name}[${key}]`, member, boundary));
}

/**
 * Gives the body, and puts what describes it in the call's `headers`. `usual` is the Content-Type among the client's
 * headers, or "". All but a stream can be sent more than once.
 */
export async function bodyOf(input: unknown, headers: Headers, usual: string): Promise<Body> {
  const written = headers.get("content-type");
  const declared = written ?? usual;
  function labelled(body: unknown, type = declared): Body {
    if (type) headers.set("content-type", type);
    else headers.delete("content-type");
    return body as Body;
  }
  if (input === undefined || input instanceof ArrayBuffer || ArrayBuffer.isView(input)) return labelled(input);
  if (input instanceof FormData || input instanceof URLSearchParams) return labelled(input, "");
  if (isStream(input)) {
    // Chromium streams an upload only over HTTP/2, and other browsers not at all.
    const body = IS_BROWSER ? await new Response(input as ReadableStream).blob() : input;
    return labelled(body, declared || "application/octet-stream");
  }
  if (input instanceof Blob) {
    const { name, type } = input as File;
    if (name && !headers.has("content-disposition")) {
      headers.set(
        "content-disposition",
        `attachment; filename*=UTF-8''${encodeURIComponent(name).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)}`,
      );
    }
    // Only a type written for this call outweighs a file's own. With no boundary, a multipart type describes nothing.
    const isMeant = written ?? !(type || (name && isJson(usual)));
    return labelled(
      input,
      (isMeant && declared.replace(/^multipart[^;]*$/i, "")) || type || "application/octet-stream",
    );
  }
  if (typeof input === "string" && declared && !isJson(declared)) return labelled(input);
  if (isObject(input)) {
    if (holdsFile(input) || MULTIPART.test(declared)) {
      const boundary = randomToken();
      const parts = Object.entries(input).flatMap(([name, value]) => partsOf(name, value, boundary));
      return labelled(new Blob([...parts, `--${boundary}--\r\n`]), `multipart/form-data; boundary=${boundary}`);
    }
    if (/urlencoded/i.test(declared)) return labelled(fieldsOf(input as Record<string, unknown>));
    if (Array.isArray(input) && LINES.test(declared))
      return labelled(input.map((item) => `${toJson(item)}\n`).join(""));
  }
  return labelled(toJson(input), declared || "application/json");
}

/** The type that a 415 asks for, in Accept or its like, if data that went as JSON can go as that. */
export function typeAskedFor(input: unknown, headers: Headers): string | undefined {
  return (Array.isArray(input) ? LINES : MULTIPART).exec(`${[...headers]}`)?.[0];
}
