import { DEFAULT_CACHING, VARIES_BY } from "../../http/caching.ts";
import { CookieJar, type ResponseCookies } from "../../http/cookies.ts";
import { checkHeaderValue, type HeaderRecord, HeaderWriter, type ResponseHeaders } from "../../http/headers.ts";
import type { HttpResponse } from "./context.ts";
import { checkStatus } from "./halt.ts";

/** `ctx.response`. It writes straight into the one record of headers that is sent. */
export class ResponseView implements HttpResponse {
  body: unknown = undefined;
  [DEFAULT_CACHING]: string | undefined = undefined;
  [VARIES_BY]: string | undefined = undefined;
  readonly #record: HeaderRecord;
  readonly #cookieSecrets: readonly string[];
  #status: number | undefined;
  #statusText: string | undefined;
  #headers: ResponseHeaders | undefined;
  #cookies: ResponseCookies | undefined;

  constructor(headers: HeaderRecord, cookieSecrets: readonly string[]) {
    this.#cookieSecrets = cookieSecrets;
    this.#record = headers;
  }

  /** Sets the status that the walk ended in, which may be one that callbacks cannot set. */
  static settle(response: ResponseView, status: number): void {
    response.#status = status;
  }

  get status(): number | undefined {
    return this.#status;
  }

  set status(status: number | undefined) {
    this.#status = status === undefined ? undefined : checkStatus(status, 200);
  }

  get statusText(): string | undefined {
    return this.#statusText;
  }

  set statusText(text: string | undefined) {
    this.#statusText = text === undefined ? undefined : checkHeaderValue("statusText", text);
  }

  get headers(): ResponseHeaders {
    this.#headers ??= new HeaderWriter(this.#record);
    return this.#headers;
  }

  get cookies(): ResponseCookies {
    this.#cookies ??= new CookieJar(this.headers, this.#cookieSecrets[0]);
    return this.#cookies;
  }
}
