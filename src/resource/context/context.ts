import type { IncomingMessage } from "node:http";
import type { Http2ServerRequest } from "node:http2";
import type { Readable } from "node:stream";
import type { ResponseCookies } from "../../http/cookies.ts";
import type { ReadonlyHeaders, ResponseHeaders } from "../../http/headers.ts";
import type { Logger } from "./logger.ts";

/** `ctx.request`. */
export interface HttpRequest {
  /** Unique to this request. With `requestId` or `logger`, it is sent as `X-Request-Id`. */
  readonly id: string;
  readonly method: string;
  /** The path and query, as sent. */
  readonly url: string;
  /** The whole path, still percent-encoded, with any mount prefix. */
  readonly path: string;
  /** The prefix that the route is mounted under, by a host such as Express or by nested routes. Else `""`. */
  readonly contextPath: string;
  /** The decoded segments under a route's `*`. After `postCreate`, the segments that it named. */
  readonly dispatchPath: readonly string[];
  /** Without the `?`. */
  readonly queryString: string;
  readonly httpVersion: string;
  /** Whether the client used TLS. This, `host` and `remoteAddress` follow `trustProxy`. */
  readonly secure: boolean;
  /** The host that the client asked for, with its port. The client can send any name here. */
  readonly host: string | undefined;
  readonly remoteAddress: string | undefined;
  readonly remotePort: number | undefined;
  readonly localAddress: string | undefined;
  readonly localPort: number | undefined;
  readonly headers: ReadonlyHeaders;
  /** The decoded cookies, by name. */
  readonly cookies: Readonly<Record<string, string | undefined>>;
  /** The cookies whose signature is valid under one of `cookieSecrets`, with the signature removed. */
  readonly signedCookies: Readonly<Record<string, string | undefined>>;
  /** What a Fetch host gave as the second argument of `app.fetch`, such as a Worker's bindings. */
  readonly env: unknown;
  /** Aborts when the client leaves before it has the whole response, or `limits.callbacks` runs out. */
  readonly signal: AbortSignal;
  /** The host's own request object. */
  readonly raw: IncomingMessage | Http2ServerRequest | Request;
  /** The request body, decompressed, within `limits.body`. This and the next three can be called again, before or after decoding. */
  bytes(): Promise<Buffer>;
  /** The request body as text, read by its byte-order mark or charset. */
  text(): Promise<string>;
  /** The request body as JSON, whatever its type. An empty body is `undefined`. */
  json(): Promise<unknown>;
  /** The fields of a URL-encoded or multipart form, nested, with their values as text. Any other request body is 415. */
  form(): Promise<Record<string, unknown>>;
  /** The request body as it arrives, decompressed, within `limits.upload`. */
  stream(): Readable;
}

/** `ctx.response`. */
export interface HttpResponse {
  /** The status, once it has been decided. One that a callback sets takes the place of 200, 201, 202 or 204. */
  status: number | undefined;
  /** A reason phrase in place of the standard one. HTTP/2 has none. */
  statusText: string | undefined;
  /** A body for a write or a `halt`: data, a string, `html`, a file or a stream. */
  body: unknown;
  readonly headers: ResponseHeaders;
  readonly cookies: ResponseCookies;
}

/** `ctx.state`. Add your own members with `declare module "pointsman" { interface State { … } }`. */
export interface State {
  [key: string]: unknown;
}

// Written out, these keep their names in an error. As `Readonly<Record<…>>` they would fill most of it.
export type RawParams = { readonly [Name in string]: string };
export type RawQuery = { readonly [Name in string]: string | string[] | undefined };
export type RawHeaders = { readonly [Name in string]: string | undefined };

/** What every callback is given. Later phases of the graph add to it. */
export interface Context {
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  /** The route that matched, such as `/notes/:id`. For an unknown path, `undefined`. */
  readonly route: string | undefined;
  /** A child of the app's `logger`, with `reqId`. With no logger, it prints only warnings and errors. */
  readonly log: Logger;
  /** Yours, for the length of one request. */
  readonly state: State;
  /**
   * Runs `task` once this write is committed, without delaying the response. It never runs after a rollback or for a
   * replay, and its errors go to `onError`.
   */
  readonly afterCommit: (task: () => unknown) => void;
  /** The negotiated type, as `contentTypesProvided` writes it. This and the next three are set by negotiation. */
  readonly mediaType: string | undefined;
  readonly language: string | undefined;
  readonly charset: string | undefined;
  /** The negotiated compression, which is `"identity"` for none. */
  readonly encoding: string;
}

/** The context once the `params`, `query` and `headers` schemas have been checked. */
export interface CheckedContext<Params = RawParams, Query = RawQuery, Headers = RawHeaders> extends Context {
  readonly params: Params;
  readonly query: Query;
  readonly headers: Headers;
}

/**
 * The context once `isAuthorized` has admitted the client. Don't annotate a callback with it: the compiler would believe in
 * its principal and params, even where nothing supplies them.
 */
export interface AuthorizedContext<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = object | true,
> extends CheckedContext<Params, Query, Headers> {
  /** What `isAuthorized` gave. */
  readonly principal: Principal;
}

/** The context once `resourceExists` has been asked. */
export interface EntityContext<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = object | true,
  Entity = unknown,
> extends AuthorizedContext<Params, Query, Headers, Principal> {
  /** What `resourceExists` gave. */
  readonly entity: Entity;
}

/** The context once the request body has been decoded. */
export interface InputContext<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = object | true,
  Entity = unknown,
  Input = unknown,
> extends EntityContext<Params, Query, Headers, Principal, Entity> {
  /** The decoded request body, as `input` or `patchInput` gave it. */
  readonly input: Input;
}

/** The context of a request that may have ended anywhere, so nothing is known to be there or to have been checked. */
export type FinalContext = InputContext<unknown, unknown, unknown, unknown, unknown, unknown>;
