import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { messageOf } from "../base/errors.ts";
import { type Command, CommandError, UsageError, type Values } from "./command.ts";

/** A stream may never end, so reading stops at this size or at the timeout. */
const MOST_STREAMED = 16 * 2 ** 20;

const NO_SOCKET = "explain cannot open a WebSocket, so this ran as a plain GET and cannot end in 101.";

function bodyOf(data: string): Buffer {
  if (!data.startsWith("@")) return Buffer.from(data);
  try {
    return readFileSync(data === "@-" ? 0 : data.slice(1));
  } catch (error) {
    throw new CommandError(`Cannot read ${data.slice(1)}: ${messageOf(error)}`);
  }
}

function headerOf(line: string): [string, string] {
  const [, name, value] = /^([^:\s]+):(.*)$/s.exec(line) ?? [];
  if (name === undefined || value === undefined) throw new UsageError(`Write the header "${line}" as 'Name: value'.`);
  // A header is bytes, and these are the ones that curl would send.
  return [name, Buffer.from(value).toString("latin1")];
}

function requestOf(method: string, target: string, values: Values): Request {
  if (!/^(\/|https?:\/\/)/.test(target)) throw new UsageError(`The path "${target}" must start with a slash.`);
  const lines = ((values.header ?? []) as string[]).map(headerOf);
  const data = values.data ?? values.json;
  const body = typeof data === "string" ? bodyOf(data) : undefined;
  try {
    const headers = new Headers(lines);
    if (body !== undefined) headers.set("content-length", String(body.length));
    if (body !== undefined && !headers.has("content-type")) headers.set("content-type", "application/json");
    const url = target.startsWith("/") ? `http://localhost${target}` : target;
    return new Request(url, { method: method.toUpperCase(), headers, body });
  } catch (error) {
    throw new UsageError(`Cannot make that request: ${messageOf(error)}`);
  }
}

/** Returns the body, and the reason if it was cut short. */
async function readBody({ body, headers }: Response, deadline: Promise<undefined>): Promise<[Buffer, string?]> {
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  let isLate = false;
  deadline.then(() => {
    isLate = true;
    reader?.cancel().catch(() => {});
  });
  try {
    for (let next = await reader?.read(); next?.done === false; next = await reader?.read()) {
      chunks.push(next.value);
      size += next.value.length;
      if (size > MOST_STREAMED && !headers.has("content-length"))
        return [Buffer.concat(chunks), "Stopped reading the body at 16 MiB."];
      // A source that never waits would otherwise keep the deadline's timer from running.
      await new Promise(setImmediate);
    }
  } catch (error) {
    return [Buffer.concat(chunks), messageOf(error)];
  }
  return [Buffer.concat(chunks), isLate ? "The body had not ended in time. See --timeout." : undefined];
}

/** Bytes that are not text would garble a terminal. */
function shown(bytes: Buffer): string {
  const text = bytes.toString();
  return isUtf8(bytes) && !/[^\P{Cc}\t\r\n]/u.test(text) ? text : `(${bytes.length} bytes that are not text)`;
}

export const explain: Command = {
  summary: "Run one request, and print its path through the graph and its response.",
  operands: ["method", "path"],
  options: {
    header: { value: "line", short: "H", multiple: true, help: "A header, as 'Name: value'. You can repeat it." },
    data: { value: "body", short: "d", help: "The request body, @file, or @- for standard input. Default type: JSON." },
    json: { value: "body", help: "The same as --data, for commands copied from curl." },
    timeout: { value: "seconds", help: "How long to wait for the whole response. Default: 5." },
  },
  example: `pointsman explain app.js GET /notes/1 -H 'If-None-Match: "1"'`,
  prepare([method = "", target = ""], values) {
    const request = requestOf(method, target, values);
    const seconds = Number(values.timeout ?? 5);
    if (!(seconds > 0 && seconds <= 86_400)) throw new UsageError("--timeout takes seconds, above 0 and up to 86400.");
    return async (app) => {
      const deadline = new Promise<undefined>((resolve) => setTimeout(resolve, seconds * 1000, undefined));
      const explanation = await Promise.race([app.explain(request), deadline]);
      if (explanation === undefined) throw new CommandError(`There was no response in ${seconds} s. See --timeout.`);
      const { response, text } = explanation;
      const [bytes, cut] = await readBody(response, deadline);
      const fields = [...response.headers].map(([name, value]) => `${name}: ${value}`);
      const head = [`HTTP/1.1 ${response.status} ${response.statusText}`, ...fields].join("\n");
      const isHandshake = request.headers.get("upgrade")?.toLowerCase() === "websocket";
      const notes = [cut, isHandshake && NO_SOCKET].map((note) => note && `(${note})`);
      return `${[text, head, shown(bytes).replace(/\n$/, ""), ...notes].filter(Boolean).join("\n\n")}\n`;
    };
  },
};
