import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inThisContext } from "../../base/async-context.ts";
import { ignore } from "../../base/eventual.ts";
import { startTimer } from "../../base/timers.ts";
import { type Body, isStreamed } from "../../content/response/sources.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import { addVary, type HeaderRecord } from "../../http/headers.ts";
import { reasonPhrase } from "../../http/problems.ts";
import type { NodeInbound } from "./inbound.ts";
import { endAmidContent, hasUnreadContent, isWorthClosing } from "./linger.ts";

/** A larger body goes out in slices, so that a client that stops reading is noticed. */
const LARGEST_WRITE = 256 * 1024;
const SLICE = 64 * 1024;
const CHUNKS_A_TURN = 64;

const HOP_BY_HOP = ["connection", "keep-alive", "proxy-connection", "te", "upgrade", "http2-settings"];

/** `writeHead` would replace what earlier middleware has set, and these two must add up. */
export function mergeEarlierHeaders({ res }: NodeInbound, { responseHeaders, hasDefaultCaching }: Walk): void {
  if (hasDefaultCaching && res.hasHeader("cache-control")) delete responseHeaders["cache-control"];
  const [vary, cookies] = [res.getHeader("vary"), res.getHeader("set-cookie")];
  if (vary !== undefined && responseHeaders.vary !== undefined) addVary(responseHeaders, String(vary));
  if (cookies !== undefined && responseHeaders["set-cookie"] !== undefined) {
    responseHeaders["set-cookie"] = [cookies as string | string[], responseHeaders["set-cookie"]].flat();
  }
}

/** Node garbles, and then refuses, a Latin-1 Content-Disposition that follows Content-Length. */
function moveLengthLast(responseHeaders: HeaderRecord): void {
  const length = responseHeaders["content-length"];
  delete responseHeaders["content-length"];
  if (length !== undefined) responseHeaders["content-length"] = length;
}

function writeHead({ res, stream }: NodeInbound, { status, responseHeaders, ctx }: Walk): void {
  if (stream === undefined) {
    if (responseHeaders["content-disposition"] !== undefined) moveLengthLast(responseHeaders);
    res.writeHead(status, ctx.response.statusText ?? reasonPhrase(status), responseHeaders as OutgoingHttpHeaders);
    return;
  }
  for (const name of HOP_BY_HOP) delete responseHeaders[name];
  // HTTP/2 throws for several lines of a field that is no list.
  for (const name in responseHeaders)
    if (name !== "set-cookie") responseHeaders[name] = [responseHeaders[name]].flat().join(", ");
  res.writeHead(status, responseHeaders as OutgoingHttpHeaders);
}

function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += SLICE) yield bytes.subarray(at, at + SLICE);
}

function chunksOf(body: Body): AsyncIterable<Uint8Array> | Iterable<Uint8Array> {
  return isStreamed(body) ? body.read() : [typeof body === "string" ? Buffer.from(body) : body];
}

/** Writes a body as fast as the client takes it. `end` is called once, and at once if the client leaves. */
async function pump(inbound: NodeInbound, walk: Walk, body: Body, end: (bytes: number) => void): Promise<void> {
  const { res } = inbound;
  let bytes = 0;
  let count = 0;
  let wake = ignore;
  let isOver = false;
  function finish(): void {
    if (!isOver) end(bytes);
    isOver = true;
    wake();
  }
  const drained = (): Promise<void> =>
    new Promise((resolve) => {
      const timer = startTimer(() => inbound.cutOff(), walk.plan.limits.stall);
      wake = () => {
        clearTimeout(timer);
        res.off("drain", wake);
        resolve();
      };
      res.on("drain", wake);
    });

  inbound.onClose(inThisContext(finish));
  try {
    // This sends the head, which `flushHeaders` would write as UTF-8.
    if (inbound.stream === undefined) res.write("", "latin1");
    for await (const chunk of chunksOf(body)) {
      for (const slice of chunk.length > LARGEST_WRITE ? slices(chunk) : [chunk]) {
        if (isOver || inbound.closed) return;
        bytes += slice.length;
        if (!res.write(slice)) await drained();
        // A source that never waits, and a client that keeps up, would leave no turn for other requests.
        if (++count % CHUNKS_A_TURN === 0) await nextTurn();
      }
    }
    if (isOver || inbound.closed) return;
    inbound.answered = true;
    walk.cleanup.run();
    if (hasUnreadContent(inbound)) endAmidContent(inbound, walk.size !== undefined);
    else res.end();
  } catch (error) {
    if (isOver) return;
    walk.report(error);
    // What was written before the failure goes out first.
    await nextTurn();
    inbound.cutOff();
  }
}

/** `end(body)` would add an empty write to the real one, and Node takes a slower path for two than for one. */
function sendWhole({ res, stream }: NodeInbound, body: string | Uint8Array): void {
  const socket = stream === undefined ? res.socket : null;
  if (socket === null) {
    res.end(body, "latin1");
    return;
  }
  socket.cork();
  res.write(body, "latin1");
  socket.uncork();
  res.end();
}

/** `flushHeaders` writes in the socket's default encoding, and a response that can have no body ignores `write`. */
function flushHead(res: ServerResponse): void {
  const { socket } = res;
  // A pipelined response has yet to get its socket.
  if (socket === null) return void res.once("socket", () => flushHead(res));
  socket.setDefaultEncoding?.("latin1");
  res.flushHeaders();
  socket.setDefaultEncoding?.("utf8");
}

function sendBeforeContent(inbound: NodeInbound, body: string | Uint8Array | undefined): void {
  if (body !== undefined) inbound.res.write(body, "latin1");
  else if (inbound.stream === undefined) flushHead(inbound.res);
  endAmidContent(inbound, true);
}

/** Writes a concluded walk to the wire. `end` is called once, with the size of what was written of the body. */
export function send(inbound: NodeInbound, walk: Walk, end: (bytes: number) => void): void {
  const { res } = inbound;
  const { body, size = 0 } = walk;
  const isUnread = hasUnreadContent(inbound);
  if (isUnread && inbound.stream === undefined && isWorthClosing(inbound, walk.status)) {
    res.shouldKeepAlive = false;
    walk.responseHeaders.connection = "close";
  }
  writeHead(inbound, walk);
  if (body !== undefined && (isStreamed(body) || size > LARGEST_WRITE)) {
    pump(inbound, walk, body, end);
    return;
  }
  inbound.answered = true;
  // Node writes the head and a string as one, in the string's encoding. Headers are Latin-1, and so is ASCII.
  const bytes = typeof body === "string" && body.length !== size ? Buffer.from(body) : body;
  if (isUnread) {
    // Readers let go of the content first.
    walk.cleanup.run();
    sendBeforeContent(inbound, bytes);
  } else if (bytes === undefined) res.end();
  else sendWhole(inbound, bytes);
  end(body === undefined ? 0 : size);
}
