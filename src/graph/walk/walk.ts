import { Cleanup } from "../../base/cleanup.ts";
import { isError } from "../../base/errors.ts";
import { OBSERVER } from "../../base/observer.ts";
import type { Charset } from "../../content/formats/charsets.ts";
import type { RequestBody } from "../../content/request/body.ts";
import type { Received } from "../../content/request/decode.ts";
import type { Coding } from "../../content/response/compress.ts";
import type { Payload } from "../../content/response/payload.ts";
import type { Body } from "../../content/response/sources.ts";
import type { HeaderRecord } from "../../http/headers.ts";
import type { Inbound } from "../../http/inbound.ts";
import type { Fault, HttpProblem } from "../../http/problems.ts";
import type { Entries } from "../../resource/compile/entries.ts";
import type { Acceptor, Acceptors, Offers, Renderer } from "../../resource/compile/offers.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import type { Plans } from "../../resource/compile/plans.ts";
import type { FinalContext } from "../../resource/context/context.ts";
import { LiveContext } from "../../resource/context/live-context.ts";
import type { Logger } from "../../resource/context/logger.ts";
import type { PostPlan } from "../../resource/context/post-actions.ts";
import type { Reply } from "../../resource/context/replies.ts";
import { type Match, type RequestSettings, RequestView } from "../../resource/context/request.ts";
import { ResponseView } from "../../resource/context/response.ts";
import type { IdempotencyStore } from "../../resource/define/idempotency.ts";
import type { KeysInUse, KeyUse } from "../features/idempotency/keys.ts";
import type { Locks } from "../features/lock/locks.ts";
import type { BodyCache } from "../features/reuse/body-cache.ts";
import type { Deadline } from "../features/time-limit/deadline.ts";

/** What all of an app's walks have in common. */
export interface Shared extends RequestSettings {
  readonly locks: Locks;
  readonly bodies: BodyCache;
  readonly keys: KeysInUse;
  readonly records: IdempotencyStore;
  readonly logger: Logger;
  warn(message: string): void;
  /** Never throws. */
  report(error: unknown, ctx: FinalContext): void;
}

/** A resource at a route. */
export interface MountedResource {
  /** `undefined` for the stand-in that answers paths with no route. */
  readonly route: string | undefined;
  /** The names of the route's parameters. */
  readonly parameters: readonly string[];
  readonly plans: Plans;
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
  /** The decision that ended the walk, even if it was folded away. */
  readonly decision: string | undefined;
  readonly problem?: { readonly type: string; readonly title: string } | undefined;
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

/**
 * All that one request learns on its way through the graph, in the order that it learns it. Any step may read a field, and
 * only its group's owner writes it. They are all here from the start, so that every walk has the same hidden class.
 */
export class Walk implements Offered {
  readonly mounted: MountedResource;
  readonly plan: Plan;
  readonly entries: Entries;
  readonly inbound: Inbound;
  readonly method: string;
  readonly requestHeaders: Inbound["headers"];
  readonly responseHeaders: HeaderRecord = {};
  readonly ctx: LiveContext;
  readonly cleanup: Cleanup = new Cleanup(this);

  // Owner: app/service.ts
  /** Present only while someone listens. */
  steps: TraceStep[] | undefined;
  /** The answer to a request that never enters the graph, such as one for an unknown path. */
  refusal: Ending | undefined;

  // Owner: app/around.ts
  /** Runs some work in the async context that `around` entered. */
  inContext: (<Result>(work: () => Result) => Result) | undefined;

  // Owner: graph/features/time-limit/time-limit.ts
  deadline: Deadline | undefined;
  /** The rest of a walk that has been answered with 503. It never rejects. */
  overtime: Promise<void> | undefined;

  // Owner: graph/steps/methods.ts
  allowed: readonly string[] | undefined;
  isPreflight = false;

  // Owner: graph/steps/acceptors.ts
  accepted: Acceptors | undefined;
  acceptor: Acceptor | undefined;
  /** Whether there is a request body for the graph to decode. */
  decodes = false;

  // Owner: graph/steps/variants.ts
  types: Offered["types"];
  languages: Offered["languages"];
  charsets: Offered["charsets"];
  codings: Offered["codings"];
  renderer: Renderer | undefined;
  charset: Charset | undefined;
  coding: Coding | undefined;
  variances: readonly string[] | undefined;
  /** What the chosen variant adds to an ETag. */
  suffix = "";
  vary = "";

  // Owner: graph/steps/body.ts
  /** A problem here is held back until the preconditions have had their say. */
  received: Received | HttpProblem | undefined;
  /** What the schema is to check. */
  decoded: unknown;

  // Owner: graph/features/idempotency/nodes.ts
  keyUse: KeyUse | undefined;

  // Owner: graph/features/lock/nodes.ts
  lock: string | undefined;

  // Owner: graph/steps/entity.ts
  exists = true;
  isCreating = false;
  onceExisted = false;

  // Owner: graph/steps/conditions.ts
  needsPrecondition: boolean | undefined;

  // Owner: graph/steps/validators.ts
  /** On a read, the chosen variant's ETag. On a write, the plain one. */
  tag: string | symbol | undefined;
  /** In whole seconds. `null` until it has been asked. */
  modified: number | undefined | null = null;

  // Owner: graph/steps/perform.ts
  post: PostPlan | undefined;
  /** Whether the callback that performs the write has been called. */
  hasWritten = false;
  reply: Reply | undefined;

  // Owner: graph/steps/caching.ts
  expires: number | undefined;
  cacheControl: string | undefined;

  // Owner: graph/respond/payloads.ts
  payload: Payload | undefined;

  // Owner: graph/steps/faults.ts
  faults: Fault[] | undefined;

  // Owner: graph/respond/conclude.ts
  /** The response as it is to be sent, once the walk has been concluded. */
  status = 500;
  body: Body | undefined;
  size: number | undefined;
  decision: string | undefined;
  hasDefaultCaching = false;
  /** The ending that the payload was last settled for. */
  settled: Ending | undefined;
  isFinished = false;

  // Owner: graph/walk/walk.ts
  /** What a test has to say about its refusal. */
  detail: string | undefined;

  constructor(mounted: MountedResource, inbound: Inbound, match: Match) {
    const plan = mounted.plans.of(inbound.method);
    this.mounted = mounted;
    this.plan = plan;
    this.entries = plan.entries;
    this.inbound = inbound;
    this.method = inbound.method;
    this.requestHeaders = inbound.headers;
    this.allowed = plan.entries.allowedMethods.value;
    const request = new RequestView(inbound, match, plan, mounted.shared, this.cleanup);
    this.ctx = new LiveContext(
      request,
      new ResponseView(this.responseHeaders, mounted.shared.cookieSecrets),
      match.params,
      this,
    );
    if (!plan.entries.isAuthorized.given) this.ctx.principal = true;
    if (!plan.entries.resourceExists.given) this.ctx.entity = true;
  }

  get requestBody(): RequestBody {
    return RequestView.body(this.ctx.request);
  }

  /** Says why a test's answer is no, for the problem that will be sent. */
  refuse(detail: string): false {
    this.detail = detail;
    return false;
  }

  /** Tells the developer of a likely mistake, once for each route. */
  warn(message: string): void {
    const { route, warned, shared } = this.mounted;
    if (!warned.has(message)) shared.warn(`Route "${route}": ${message}`);
    warned.add(message);
  }

  /** Tells the app's `onError`. That work stopped when `ctx.request.signal` told it to is no error. */
  report(error: unknown): void {
    if ((this.inbound.gone || this.deadline?.isPassed) && isAbort(error)) return;
    this.ctx[OBSERVER]?.fail(error);
    this.mounted.shared.report(error, this.ctx);
  }
}

function isAbort(error: unknown): boolean {
  return isError(error) && (error.name === "AbortError" || error.name === "TimeoutError");
}
