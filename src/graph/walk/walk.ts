import { Cleanup } from "../../base/cleanup.ts";
import { isAbort } from "../../base/errors.ts";
import { OBSERVER } from "../../base/observer.ts";
import type { Charset } from "../../content/formats/charsets.ts";
import type { RequestBody } from "../../content/request/body.ts";
import type { Received } from "../../content/request/decode.ts";
import type { Coding } from "../../content/response/compress.ts";
import type { Payload } from "../../content/response/payload.ts";
import type { Body } from "../../content/response/sources.ts";
import type { Preflight } from "../../http/cors.ts";
import type { HeaderRecord } from "../../http/headers.ts";
import type { Inbound } from "../../http/inbound.ts";
import { type BusyLimit, overLoad } from "../../http/limits.ts";
import { type Fault, type HttpProblem, type Problem, RETRY_SOON } from "../../http/problems.ts";
import type { Entries } from "../../resource/compile/entries.ts";
import type { Acceptor, Acceptors, Offers, Renderer } from "../../resource/compile/offers.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { LiveContext } from "../../resource/context/live-context.ts";
import type { PostPlan } from "../../resource/context/post-actions.ts";
import type { Reply } from "../../resource/context/replies.ts";
import { type Match, RequestView } from "../../resource/context/request.ts";
import { ResponseView } from "../../resource/context/response.ts";
import { Guarding } from "../features/guards/state.ts";
import type { KeyUse } from "../features/idempotency/state.ts";
import type { Watcher } from "../features/live/watcher.ts";
import { Write } from "../features/outcome/state.ts";
import type { Ticket } from "../features/overload/state.ts";
import type { PageRequest } from "../features/paging/state.ts";
import type { Ancestry } from "../features/parents/state.ts";
import type { Deadline } from "../features/time-limit/state.ts";
import type { MountedResource } from "./mounted.ts";

/** How a walk ended: at the end of an edge, or by something that was thrown. */
export interface Ending {
  readonly status: number;
  readonly detail: string | undefined;
  /** Boxed, since even `undefined` can be thrown. */
  readonly thrown: { readonly error: unknown } | undefined;
  /** The decision that ended the walk, even if it was folded away. */
  readonly decision: string | undefined;
  /** The cause that the table gives for it, where that is not the decision's name. */
  readonly reason?: string | undefined;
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
  /** The name of the parent that it was about. */
  parent?: string;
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
  readonly match: Match;
  readonly responseHeaders: HeaderRecord = {};
  readonly ctx: LiveContext;
  readonly cleanup: Cleanup = new Cleanup(this);
  /** Whether it is one of a watch's later walks. */
  readonly isRepeat: boolean;
  /** Each of these is there only for a plan that needs it. */
  readonly guarding: Guarding | undefined;
  readonly write: Write | undefined;
  readonly ticket: Ticket | undefined;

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
  preflight: Preflight | undefined;

  // Owner: graph/features/overload/nodes.ts
  isCounted = false;

  // Owner: graph/features/live/nodes.ts
  /** What the graph goes by. A watch's are not the client's. */
  requestHeaders: Inbound["headers"];
  watcher: Watcher | undefined;

  // Owner: graph/features/parents/nodes.ts
  ancestry: Ancestry | undefined;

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

  // Owner: graph/features/idempotency/keys.ts
  keyUse: KeyUse | undefined;

  // Owner: graph/features/lock/nodes.ts
  lock: string | undefined;
  lockWaited = 0;

  // Owner: graph/steps/entity.ts
  exists = true;
  isCreating = false;
  onceExisted = false;

  // Owner: graph/features/paging/nodes.ts
  /** `list` tells this list from every other, for its cursors. */
  paged: { request: PageRequest; list: string } | undefined;

  // Owner: graph/steps/conditions.ts
  needsPrecondition: boolean | undefined;

  // Owner: graph/steps/validators.ts
  /** On a read, the chosen variant's ETag. On a write, the plain one. */
  tag: string | symbol | undefined;
  /** In whole seconds. `null` until it has been asked. */
  modified: number | undefined | null = null;

  // Owner: graph/steps/perform.ts
  post: PostPlan | undefined;
  reply: Reply | undefined;

  // Owner: graph/steps/caching.ts
  expires: number | undefined;
  cacheControl: string | undefined;

  // Owner: graph/respond/payloads.ts
  payload: Payload | undefined;

  // Owner: graph/steps/faults.ts
  faults: Fault[] | undefined;

  // Owner: graph/respond/failure.ts
  problem: Problem | undefined;

  // Owner: graph/respond/conclude.ts
  /** The response as it is to be sent, once the walk has been concluded. */
  status = 500;
  body: Body | undefined;
  size: number | undefined;
  decision: string | undefined;
  reason = "route";
  /** What ended an event stream, once the client has been told of it. */
  told: { error: unknown } | undefined;
  hasDefaultCaching = false;
  /** The ending that the payload was last settled for. */
  settled: Ending | undefined;
  isFinished = false;

  // Owner: graph/walk/walk.ts
  /** What a test has to say about its refusal. */
  detail: string | undefined;
  /** The entry, schema or limit that a refusal or an exception is due to, where the decision has several. */
  blamed: string | undefined;

  constructor(mounted: MountedResource, inbound: Inbound, match: Match, watcher?: Watcher) {
    const plan = mounted.plans.of(inbound.method);
    this.mounted = mounted;
    this.plan = plan;
    this.entries = plan.entries;
    this.inbound = inbound;
    this.method = inbound.method;
    this.match = match;
    this.isRepeat = watcher !== undefined;
    this.guarding = plan.hasOneGuard ? undefined : new Guarding();
    this.write = plan.traits.safe ? undefined : new Write(this);
    this.ticket = plan.limits.concurrency === undefined ? undefined : mounted.shared.load.ticketFor(plan.countedAs);
    this.requestHeaders = inbound.headers;
    this.watcher = watcher;
    this.allowed = plan.entries.allowedMethods.value;
    const request = new RequestView(inbound, match, plan, mounted.shared, this.cleanup);
    this.ctx = new LiveContext(
      request,
      new ResponseView(this.responseHeaders, mounted.shared.cookieSecrets),
      match.params,
      this,
    );
    if (!plan.isGuarded) this.ctx.principal = true;
    if (!plan.entries.resourceExists.given) this.ctx.entity = true;
  }

  get requestBody(): RequestBody {
    return RequestView.body(this.ctx.request);
  }

  get basePath(): string {
    return this.mounted.shared.basePath;
  }

  /** Says why a test's answer is no, for the problem that will be sent. */
  refuse(detail: string): false {
    this.detail = detail;
    return false;
  }

  blame(cause: string | undefined): void {
    this.blamed = cause;
  }

  refuseAsBusy(limit: BusyLimit): false {
    Object.assign(this.responseHeaders, RETRY_SOON);
    this.blame(`limits.${limit}`);
    return this.refuse(overLoad(this.plan.limits, limit));
  }

  /** A parent is asked as its GET would be. */
  guardedMethod(): string {
    const method = this.ancestry?.child === undefined ? this.method : "GET";
    if (this.guarding !== undefined) this.guarding.told = method;
    return method;
  }

  /** Stops the clock of `limits.callbacks` while some work that is no callback's goes on. */
  uncounted<Result>(work: Promise<Result>): Promise<Result> {
    const { deadline } = this;
    deadline?.stop();
    return deadline === undefined ? work : work.finally(() => deadline.start());
  }

  /** Runs some work where its queries join no transaction. */
  outside<Result>(work: () => Result): Result {
    const { database } = this.mounted.shared;
    return database === undefined ? work() : database.outside(work);
  }

  background(task: () => Promise<void>): Promise<void> {
    const { load } = this.mounted.shared;
    load.background++;
    return this.outside(task).finally(() => load.background--);
  }

  afterCommit(task: () => unknown): void {
    if (typeof task !== "function") throw new TypeError("afterCommit takes a function, as in () => notify(note).");
    if (this.write !== undefined) this.write.afterCommit(task);
    else this.warn(`${this.method} commits nothing, so the function that it gave to afterCommit never runs.`);
  }

  /** Tells the developer of a likely mistake, once for each route. */
  warn(message: string): void {
    const { route, warned, shared } = this.mounted;
    if (!warned.has(message)) shared.warn(`Route "${route}": ${message}`);
    warned.add(message);
  }

  /** Tells the app's `onError`. That work stopped when `ctx.request.signal` told it to is no error. */
  report(error: unknown): void {
    const { inbound, deadline, told, ctx } = this;
    if (((inbound.gone && !inbound.isShielded) || deadline?.isPassed) && isAbort(error)) return;
    if (told !== undefined && told.error === error) return;
    ctx[OBSERVER]?.fail(error);
    this.outside(() => this.mounted.shared.report(error, ctx));
  }
}
