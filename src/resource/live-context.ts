import { groupFields } from "../content/formats/fields.ts";
import { parseQuery } from "../content/formats/urlencoded.ts";
import type { ReadonlyHeaders } from "../http/headers.ts";
import type { FinalContext, State } from "./context.ts";
import type { RequestView } from "./request.ts";
import type { ResponseView } from "./response.ts";

const UNREAD = Symbol("unread");

export function headerRecord(headers: ReadonlyHeaders): Record<string, string | undefined> {
  return Object.fromEntries(Array.from(headers, ([name]) => [name, headers.get(name)]));
}

/** The one object behind every stage's context. Its shape is fixed, and what costs to make waits until it is read. */
export class LiveContext implements FinalContext {
  readonly request: RequestView;
  readonly response: ResponseView;
  params: unknown;
  principal: unknown = undefined;
  entity: unknown = undefined;
  input: unknown = undefined;
  mediaType: string | undefined = undefined;
  language: string | undefined = undefined;
  charset: string | undefined = undefined;
  encoding = "identity";
  #query: unknown = UNREAD;
  #headers: unknown = UNREAD;
  #state: State | undefined;

  constructor(request: RequestView, response: ResponseView, params: unknown) {
    this.request = request;
    this.response = response;
    this.params = params;
  }

  get query(): unknown {
    if (this.#query === UNREAD) this.#query = groupFields(parseQuery(this.request.queryString));
    return this.#query;
  }

  set query(checked: unknown) {
    this.#query = checked;
  }

  get headers(): unknown {
    if (this.#headers === UNREAD) this.#headers = headerRecord(this.request.headers);
    return this.#headers;
  }

  set headers(checked: unknown) {
    this.#headers = checked;
  }

  get state(): State {
    this.#state ??= {};
    return this.#state;
  }

  set state(state: State) {
    this.#state = state;
  }
}
