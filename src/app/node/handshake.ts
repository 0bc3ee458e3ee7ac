// A WebSocket library writes its own answer to the socket. So that write is watched: it has the real status, and it is
// the only place for the headers that callbacks have set.
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { setImmediate } from "node:timers";
import { ignore } from "../../base/eventual.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import { HeaderReader, type HeaderRecord } from "../../http/headers.ts";
import type { Handshake } from "../../http/inbound.ts";

type Write = [method: "write" | "end", args: unknown[]];

const STATUS_LINE = /^HTTP\/1\.[01] (\d{3})\b.*\r\n/;

/** These describe the answer itself, which is the library's. */
const LIBRARYS_OWN = /^(?:connection|upgrade|transfer-encoding|content-(?:length|type|encoding))$/;

/** How long an answer is waited for once the walk has ended. On Bun it never passes through the socket's methods. */
const LATEST_ANSWER_MS = 1000;

/** The bytes of a write, as Latin-1. */
function textOf([chunk, encoding]: unknown[]): string {
  if (typeof chunk !== "string") return chunk instanceof Uint8Array ? Buffer.from(chunk).toString("latin1") : "";
  return Buffer.from(chunk, typeof encoding === "string" ? (encoding as BufferEncoding) : "utf8").toString("latin1");
}

/** A field that the library has written stays as it is, but cookies add up. */
function withHeaders(args: unknown[], headers: HeaderRecord): unknown[] {
  const answer = textOf(args);
  const head = answer.split("\r\n\r\n", 1)[0]?.toLowerCase() ?? "";
  const lines = [...new HeaderReader(headers)]
    .filter(([name]) => name === "set-cookie" || !(LIBRARYS_OWN.test(name) || head.includes(`\r\n${name}:`)))
    .map(([name, value]) => `${name}: ${value}\r\n`);
  const whole = answer.replace(STATUS_LINE, (line) => line + lines.join(""));
  return [Buffer.from(whole, "latin1"), args.find((arg) => typeof arg === "function")];
}

export class NodeHandshake implements Handshake {
  /** Whether the callback has written to the socket, so that it is too late for a response. */
  isAnswered = false;
  /** The status that it wrote. */
  status: number | undefined;
  /** Resolves once the answer has gone out and the library has called back, or when no answer is to be expected. */
  readonly settled: Promise<void>;
  readonly #parts: ReturnType<Handshake["take"]> & { socket: Socket };
  readonly #walk: Walk;
  /** A 101 and what follows it, while `finishRequest` may still add a header. */
  readonly #held: Write[] = [];
  #isConcluded = false;
  #unwatch: (() => void) | undefined;
  #settle: () => void = ignore;

  constructor(request: IncomingMessage, socket: Socket, head: Buffer, walk: Walk) {
    this.#parts = { request, socket, head };
    this.#walk = walk;
    this.settled = new Promise((resolve) => {
      this.#settle = () => setImmediate(resolve);
    });
    socket.once("close", this.#settle);
  }

  take(): ReturnType<Handshake["take"]> {
    const { socket } = this.#parts;
    const own = { write: socket.write, end: socket.end };
    const watching = (method: Write[0], result: unknown) => {
      return (...args: unknown[]): unknown => {
        if (this.#unwatch === undefined) return Reflect.apply(own[method], socket, args);
        if (this.#held.push([method, args]) === 1) this.#answered(args);
        return result;
      };
    };
    Object.assign(socket, { write: watching("write", true), end: watching("end", socket) });
    this.#unwatch = () => Object.assign(socket, own);
    return this.#parts;
  }

  #answered(args: unknown[]): void {
    const status = STATUS_LINE.exec(textOf(args))?.[1];
    this.isAnswered = true;
    this.status = status === undefined ? undefined : Number(status);
    // A refusal cannot wait, since the socket may be destroyed next. Nor can a callback that awaits its first message.
    if (this.status !== 101 || this.#isConcluded) this.#release();
    else setImmediate(() => this.#walk.isFinished || this.#release());
  }

  /** Gives the socket its own methods back, and sends what was held. */
  #release(): void {
    const { socket } = this.#parts;
    this.#unwatch?.();
    this.#unwatch = undefined;
    for (const [at, [method, args]] of this.#held.splice(0).entries()) {
      const isHead = at === 0 && this.status !== undefined;
      Reflect.apply(socket[method], socket, isHead ? withHeaders(args, this.#walk.responseHeaders) : args);
    }
    this.#settle();
  }

  /** The walk has ended. A callback that has not failed may still answer, as ws does after a `verifyClient` that waits. */
  conclude(): void {
    this.#isConcluded = true;
    if (this.isAnswered || this.#walk.status !== 101) this.#release();
    else setTimeout(this.#settle, LATEST_ANSWER_MS).unref();
  }
}
