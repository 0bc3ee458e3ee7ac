import { DEFAULT_CACHING } from "../http/caching.ts";
import { CookieJar, type ResponseCookies } from "../http/cookies.ts";
import { checkFieldValue, type Fields, FieldWriter, type ResponseHeaders } from "../http/headers.ts";
import type { HttpResponse } from "./context.ts";
import { checkStatus } from "./halt.ts";

/** `ctx.response`. It writes straight into the one record of headers that is sent. */
export class ResponseView implements HttpResponse {
  body: unknown = undefined;
  [DEFAULT_CACHING]: string | undefined = undefined;
  readonly #fields: Fields;
  #status: number | undefined;
  #statusText: string | undefined;
  #headers: ResponseHeaders | undefined;
  #cookies: ResponseCookies | undefined;

  constructor(fields: Fields) {
    this.#fields = fields;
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
    this.#statusText = text === undefined ? undefined : checkFieldValue("statusText", text);
  }

  get headers(): ResponseHeaders {
    this.#headers ??= new FieldWriter(this.#fields);
    return this.#headers;
  }

  get cookies(): ResponseCookies {
    this.#cookies ??= new CookieJar(this.headers);
    return this.#cookies;
  }
}
