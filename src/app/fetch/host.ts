import type { Eventual } from "../../base/eventual.ts";
import { OBSERVER } from "../../base/observer.ts";
import { isStreamed } from "../../content/response/sources.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import { HeaderReader } from "../../http/headers.ts";
import { reasonPhrase } from "../../http/problems.ts";
import type { Service } from "../service.ts";
import { FetchInbound } from "./inbound.ts";
import { keepAlive } from "./keep-alive.ts";
import { streamOf } from "./stream.ts";

function inboundOf(input: Request | URL | string, second: unknown): FetchInbound {
  if (typeof input !== "string" && !(input instanceof URL)) return new FetchInbound(input, second);
  const url = typeof input === "string" && input.startsWith("/") ? `http://localhost${input}` : input;
  return new FetchInbound(new Request(url, second as RequestInit | undefined), undefined);
}

function headOf({ status, responseHeaders, ctx }: Walk): ResponseInit {
  // With none, as after most writes, a Response takes half the time.
  let headers: ResponseInit["headers"];
  for (const name in responseHeaders) {
    const isText = typeof responseHeaders[name] === "string";
    headers = isText ? (responseHeaders as Record<string, string>) : [...new HeaderReader(responseHeaders)];
    if (!isText) break;
  }
  const head = { status, statusText: ctx.response.statusText ?? reasonPhrase(status), headers };
  // Cloudflare Workers would compress the body a second time.
  return responseHeaders["content-encoding"] === undefined ? head : ({ ...head, encodeBody: "manual" } as ResponseInit);
}

/** One request with no socket. */
export class Exchange {
  readonly walk: Walk;
  readonly #service: Service;
  readonly #inbound: FetchInbound;
  readonly #began: number;
  readonly #context: unknown;
  #letGo: (() => void) | undefined;

  constructor(service: Service, input: Request | URL | string, second: unknown, context?: unknown) {
    this.#service = service;
    this.#context = context;
    this.#began = service.isObserved ? performance.now() : 0;
    this.#inbound = inboundOf(input, second);
    this.walk = service.begin(this.#inbound, false) as Walk;
    // A host may forget the address once the client has left, and an access log wants it even then.
    if (service.isObserved) this.walk.ctx.request.remoteAddress;
  }

  answer(): Eventual<Response> {
    const answered = this.#service.answer(this.walk);
    if (answered === undefined) return this.#respond();
    this.#keepAlive();
    return answered.then(() => {
      const { inContext } = this.walk;
      return inContext === undefined ? this.#respond() : inContext(() => this.#respond());
    });
  }

  #respond(): Response {
    const { walk } = this;
    const { body, size = 0 } = walk;
    if (body !== undefined && isStreamed(body)) {
      this.#keepAlive();
      return new Response(
        streamOf(body, walk, this.#inbound, (bytes) => this.#end(bytes)),
        headOf(walk),
      );
    }
    const response = new Response(body as string | Uint8Array<ArrayBuffer> | undefined, headOf(walk));
    this.#end(body === undefined ? 0 : size);
    return response;
  }

  #end(bytes: number): void {
    const { walk } = this;
    const hasLeft = this.#service.isObserved || walk.ctx[OBSERVER] !== undefined ? this.#inbound.gone : false;
    this.#inbound.release();
    this.#service.end(walk, this.#began, bytes, hasLeft);
    if ((walk.cleanup.finished ?? walk.write?.afterwards) !== undefined) this.#keepAlive();
    if (this.#letGo === undefined) return;
    Promise.resolve(walk.overtime)
      .then(() => walk.write?.ended())
      .then(() => walk.cleanup.finished)
      .then(this.#letGo);
  }

  /** Only an exchange that waits for something needs this. */
  #keepAlive(): void {
    this.#letGo ??= keepAlive(this.#context);
  }
}
