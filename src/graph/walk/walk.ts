import { Cleanup } from "../../base/cleanup.ts";
import { isError } from "../../base/errors.ts";
import type { Charset } from "../../content/formats/charsets.ts";
import type { Received } from "../../content/request/decode.ts";
import type { BodyCache } from "../../content/response/body-cache.ts";
import type { Coding } from "../../content/response/compress.ts";
import type { Payload } from "../../content/response/payload.ts";
import type { Body } from "../../content/response/sources.ts";
import type { Fields } from "../../http/headers.ts";
import type { Inbound } from "../../http/inbound.ts";
import type { Fault, HttpProblem } from "../../http/problems.ts";
import type { Trust } from "../../http/proxies.ts";
import type { FinalContext } from "../../resource/context.ts";
import type { Entries } from "../../resource/entries.ts";
import { LiveContext } from "../../resource/live-context.ts";
import type { Acceptor, Acceptors, Offers, Renderer } from "../../resource/offers.ts";
import type { Plan } from "../../resource/plan.ts";
import type { PostPlan } from "../../resource/post-actions.ts";
import type { Reply } from "../../resource/replies.ts";
import { type Match, RequestView } from "../../resource/request.ts";
import { ResponseView } from "../../resource/response.ts";
import type { Locks } from "./locks.ts";

/** What all of an app's walks have in common. */
export interface Shared {
  readonly locks: Locks;
  readonly bodies: BodyCache;
  readonly trust: Trust | undefined;
  warn(message: string): void;
  /** Never throws. */
  report(error: unknown, ctx: FinalContext): void;
}

/** A resource at a route. */
export interface Site {
  /** `undefined` for the stand-in that answers paths with no route. */
  readonly route: string | undefined;
  readonly plan: Plan;
  readonly shared: Shared;
  /** The warnings that have been given about this route. */
  readonly warned: Set<string>;
}

/** How a walk ended: at the end of an edge, or by something that was thrown. */
export interface Ending {
  readonly status: number;
  readonly detail: string | undefined;
  /** Boxed, since even `undefined` can be thrown. */
  readonly thrown: { readonly error: unknown } | undefined;
}

/** One decision that a request went through. */
export interface TraceStep {
  /** Its name, which is the callback's where it asks one. */
  decision: string;
  /** Its answer, or `true` for work that was done. `"halted"` if it threw a status, and `"failed"` for an exception. */
  outcome: boolean | "halted" | "failed";
  /** Whether the resource has a say of its own in it. */
  overridden: boolean;
  ms: number;
}

/** The lists that negotiation chose from. One that the resource does not have is `undefined`. */
export interface Offered {
  types: Offers<Renderer> | undefined;
  languages: Offers<undefined> | undefined;
  charsets: Offers<Charset> | undefined;
  codings: Offers<Coding | undefined> | undefined;
}

/** All that one request learns on its way through the graph, in the order that it learns it. */
export class Walk implements Offered {
  readonly site: Site;
  readonly plan: Plan;
  readonly entries: Entries;
  readonly inbound: Inbound;
  readonly method: string;
  readonly headers: Inbound["headers"];
  readonly ctx: LiveContext;
  /** The response's headers. */
  readonly fields: Fields = {};
  readonly cleanup: Cleanup = new Cleanup(this);
  /** Present only while someone listens. */
  steps: TraceStep[] | undefined;
  /** The answer to a request that never enters the graph, such as one for an unknown path. */
  refusal: Ending | undefined;

  allowed: readonly string[] | undefined;
  isPreflight = false;
  accepted: Acceptors | undefined;
  acceptor: Acceptor | undefined;
  /** Whether there is content for the graph to decode. */
  decodes = false;

  types: Offered["types"];
  languages: Offered["languages"];
  charsets: Offered["charsets"];
  codings: Offered["codings"];
  renderer: Renderer | undefined;
  charset: Charset | undefined;
  coding: Coding | undefined;
  variances: readonly string[] | undefined;
  /** What the chosen variant adds to an entity tag. */
  suffix = "";
  vary = "";

  /** A problem here is held back until the preconditions have had their say. */
  received: Received | HttpProblem | undefined;
  /** What the schema is to check. */
  decoded: unknown;
  lock: string | undefined;
  exists = true;
  isCreating = false;
  onceExisted = false;

  /** On a read, the chosen variant's. On a write, the plain one. */
  tag: string | symbol | undefined;
  /** In whole seconds. `null` until it has been asked. */
  modified: number | undefined | null = null;

  post: PostPlan | undefined;
  reply: Reply | undefined;

  expires: number | undefined;
  cacheControl: string | undefined;
  payload: Payload | undefined;

  /** What a test has to say about its refusal. */
  detail: string | undefined;
  faults: Fault[] | undefined;

  /** The response as it is to be sent, once the walk has been concluded. */
  status = 500;
  body: Body | undefined;
  size: number | undefined;
  hasDefaultCaching = false;

  constructor(site: Site, inbound: Inbound, match: Match) {
    const { plan } = site;
    this.site = site;
    this.plan = plan;
    this.entries = plan.entries;
    this.inbound = inbound;
    this.method = inbound.method;
    this.headers = inbound.headers;
    this.allowed = plan.entries.allowedMethods.value;
    const request = new RequestView(inbound, match, plan, site.shared.trust, this.cleanup);
    this.ctx = new LiveContext(request, new ResponseView(this.fields), match.params);
    if (!plan.entries.isAuthorized.given) this.ctx.principal = true;
    if (!plan.entries.resourceExists.given) this.ctx.entity = true;
  }

  /** Tells the developer of a likely mistake, once for each route. */
  warn(message: string): void {
    const { route, warned, shared } = this.site;
    if (!warned.has(message)) shared.warn(`Route "${route}": ${message}`);
    warned.add(message);
  }

  /** Tells the app's `onError`. That a client left is no error. */
  report(error: unknown): void {
    if (this.inbound.gone && isAbort(error)) return;
    this.site.shared.report(error, this.ctx);
  }
}

function isAbort(error: unknown): boolean {
  return isError(error) && error.name === "AbortError";
}
