import { randomUUID } from "node:crypto";
import type { Readable } from "node:stream";
import type { Cleanup } from "../../base/cleanup.ts";
import { SKIP_FILES, type Skipping } from "../../base/marks.ts";
import { type BodyRules, RequestBody } from "../../content/request/body.ts";
import { readForm, readJson, readText } from "../../content/request/decode.ts";
import { parseCookies, verifiedCookies } from "../../http/cookies.ts";
import { rereadAsUtf8 } from "../../http/disposition.ts";
import { HeaderReader, type ReadonlyHeaders } from "../../http/headers.ts";
import type { Connection, Inbound } from "../../http/inbound.ts";
import { behindProxies, type Trust } from "../../http/proxies.ts";
import { isToken } from "../../http/syntax.ts";
import { pathOf } from "../../http/uri.ts";
import type { HttpRequest, RawParams } from "./context.ts";

/** What routing learnt from a request's path. */
export interface Match {
  params: RawParams;
  dispatchPath: readonly string[];
  /** How many segments of the path, after the host's own mount, are prefixes of nested routes. */
  depth: number;
}

/** The app's options that say how to read a request. */
export interface RequestSettings {
  readonly trust: Trust | undefined;
  readonly cookieSecrets: readonly string[];
}

const LONGEST_ID = 64;

/** Header values arrive as Latin-1, but an event's id comes back in UTF-8 (HTML §9.2.4). */
function readerOf({ headers, headerLines }: Inbound): ReadonlyHeaders {
  const sent = headers["last-event-id"];
  const id = typeof sent === "string" ? rereadAsUtf8(sent) : sent;
  if (id === sent) return new HeaderReader(headers, headerLines);
  const lines = headerLines?.map((line) => (line === sent ? (id as string) : line));
  return new HeaderReader({ ...headers, "last-event-id": id }, lines);
}

/** `ctx.request`. Nothing is parsed until it is read. */
export class RequestView implements HttpRequest {
  dispatchPath: readonly string[];
  readonly #inbound: Inbound;
  readonly #depth: number;
  readonly #rules: BodyRules;
  readonly #app: RequestSettings;
  readonly #cleanup: Cleanup;
  #headers: ReadonlyHeaders | undefined;
  #cookies: HttpRequest["cookies"] | undefined;
  #signedCookies: HttpRequest["cookies"] | undefined;
  #id: string | undefined;
  #connection: Connection | undefined;
  #body: RequestBody | undefined;

  constructor(inbound: Inbound, match: Match, rules: BodyRules, app: RequestSettings, cleanup: Cleanup) {
    this.dispatchPath = match.dispatchPath;
    this.#inbound = inbound;
    this.#depth = match.depth;
    this.#rules = rules;
    this.#app = app;
    this.#cleanup = cleanup;
  }

  /** The graph reads the content through the same object as the callbacks do. */
  static body(request: RequestView): RequestBody {
    request.#body ??= new RequestBody(request.#inbound, request.#rules, request.#cleanup);
    return request.#body;
  }

  /** A watch's later walks are all part of one request. */
  static continue(request: RequestView, first: RequestView): void {
    request.#id = first.id;
  }

  get id(): string {
    this.#id ??= this.#idFromProxy() ?? randomUUID();
    return this.#id;
  }

  /** It goes into logs and a header, so it must be short and plain. */
  #idFromProxy(): string | undefined {
    const sent = this.#inbound.headers["x-request-id"];
    if (typeof sent !== "string" || sent.length > LONGEST_ID || !isToken(sent)) return undefined;
    return this.#app.trust?.(this.#inbound.connection().remoteAddress, 0) ? sent : undefined;
  }

  get env(): unknown {
    return this.#inbound.env;
  }

  get method(): string {
    return this.#inbound.method;
  }

  get url(): string {
    return this.#inbound.url;
  }

  get path(): string {
    return pathOf(this.url);
  }

  get contextPath(): string {
    const { mount } = this.#inbound;
    const segments = this.path.slice(mount.length).split("/", this.#depth + 1);
    return mount + segments.join("/");
  }

  get queryString(): string {
    return this.url.slice(this.path.length + 1);
  }

  get httpVersion(): string {
    return this.#inbound.httpVersion;
  }

  get #ends(): Connection {
    if (this.#connection === undefined) {
      const direct = this.#inbound.connection();
      const { trust } = this.#app;
      this.#connection = trust ? behindProxies(direct, this.#inbound.headers, trust) : direct;
    }
    return this.#connection;
  }

  get secure(): boolean {
    return this.#ends.secure;
  }

  get host(): string | undefined {
    return this.#ends.host;
  }

  get remoteAddress(): string | undefined {
    return this.#ends.remoteAddress;
  }

  get remotePort(): number | undefined {
    return this.#ends.remotePort;
  }

  get localAddress(): string | undefined {
    return this.#ends.localAddress;
  }

  get localPort(): number | undefined {
    return this.#ends.localPort;
  }

  get headers(): ReadonlyHeaders {
    this.#headers ??= readerOf(this.#inbound);
    return this.#headers;
  }

  get cookies(): HttpRequest["cookies"] {
    this.#cookies ??= parseCookies(this.#inbound.headers.cookie);
    return this.#cookies;
  }

  get signedCookies(): HttpRequest["cookies"] {
    this.#signedCookies ??= verifiedCookies(this.cookies, this.#app.cookieSecrets);
    return this.#signedCookies;
  }

  get signal(): AbortSignal {
    return this.#inbound.signal;
  }

  get raw(): HttpRequest["raw"] {
    return this.#inbound.raw;
  }

  async bytes(): Promise<Buffer> {
    return RequestView.body(this).bytes();
  }

  text(): Promise<string> {
    return readText(RequestView.body(this));
  }

  json(): Promise<unknown> {
    return readJson(RequestView.body(this));
  }

  form(): Promise<Record<string, unknown>> {
    return readForm(RequestView.body(this));
  }

  [SKIP_FILES](which: Skipping): void {
    RequestView.body(this).skipping = which;
  }

  stream(): Readable {
    return RequestView.body(this).stream();
  }
}
