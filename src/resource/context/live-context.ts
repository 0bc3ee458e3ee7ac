import { INSIDE, type Inside } from "../../base/inside.ts";
import { OBSERVER, type Observer } from "../../base/observer.ts";
import type { Page } from "../../base/paging.ts";
import { groupFields } from "../../content/formats/fields.ts";
import { parseQuery } from "../../content/formats/urlencoded.ts";
import type { ReadonlyHeaders } from "../../http/headers.ts";
import type { Context, FinalContext, State } from "./context.ts";
import type { Logger } from "./logger.ts";
import type { RequestView } from "./request.ts";
import type { ResponseView } from "./response.ts";

/** As the value of `query` or `headers`: the request's own text, which is parsed when it is first read. */
export const UNREAD: unique symbol = Symbol("unread");

/** The members of a context that depend on whose callback is being asked. */
export interface View {
  params: unknown;
  query: unknown;
  headers: unknown;
  entity: unknown;
}

const NO_PARENTS = Object.freeze({});

export function headerRecord(headers: ReadonlyHeaders): Record<string, string | undefined> {
  return Object.fromEntries(Array.from(headers, ([name]) => [name, headers.get(name)]));
}

/** What a context needs of the walk that it belongs to. */
interface Owner extends Inside {
  readonly mounted: { readonly route: string | undefined; readonly shared: { readonly logger: Logger } };
  report(error: unknown): void;
  afterCommit(task: () => unknown): void;
}

/** The one object behind every stage's context. Its shape is fixed, and what costs to make waits until it is read. */
export class LiveContext implements FinalContext {
  readonly request: RequestView;
  readonly response: ResponseView;
  params: unknown;
  principal: unknown = undefined;
  entity: unknown = undefined;
  input: unknown = undefined;
  parents: Record<string, unknown> = NO_PARENTS;
  page: Page | undefined = undefined;
  mediaType: string | undefined = undefined;
  language: string | undefined = undefined;
  charset: string | undefined = undefined;
  encoding = "identity";
  #query: unknown = UNREAD;
  #headers: unknown = UNREAD;
  #state: State | undefined;
  #log: Logger | undefined;
  readonly #owner: Owner;
  [OBSERVER]: Observer | undefined = undefined;

  constructor(request: RequestView, response: ResponseView, params: unknown, owner: Owner) {
    this.#owner = owner;
    this.request = request;
    this.response = response;
    this.params = params;
  }

  /** Tells the app's `onError` of a failure that does not end the request. */
  static report(ctx: Context, error: unknown): void {
    if (#owner in ctx) (ctx as LiveContext).#owner.report(error);
    else ctx.log.error({ err: error });
  }

  /** Takes a view without parsing anything. `Object.assign` puts it back. */
  static viewOf(ctx: LiveContext): View {
    return { params: ctx.params, query: ctx.#query, headers: ctx.#headers, entity: ctx.entity };
  }

  get [INSIDE](): Inside {
    return this.#owner;
  }

  get afterCommit(): Context["afterCommit"] {
    return (task) => this.#owner.afterCommit(task);
  }

  get route(): string | undefined {
    return this.#owner.mounted.route;
  }

  get log(): Logger {
    this.#log ??= this.#owner.mounted.shared.logger.child({ reqId: this.request.id });
    return this.#log;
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
