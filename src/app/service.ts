import createDebug from "debug";
import { naming } from "../base/errors.ts";
import { after, attempt, type Eventual } from "../base/eventual.ts";
import { OBSERVER } from "../base/observer.ts";
import { Graphs } from "../graph/engine/specialise.ts";
import { formatTrace, traceOf, tracing } from "../graph/engine/trace.ts";
import { refuse, run } from "../graph/engine/walker.ts";
import { MemoryStore } from "../graph/features/idempotency/state.ts";
import { checkPath } from "../graph/features/live/paths.ts";
import { Locks } from "../graph/features/lock/state.ts";
import { Load } from "../graph/features/overload/state.ts";
import { BodyCache } from "../graph/features/reuse/state.ts";
import { asksPreflight } from "../graph/steps/preflight.ts";
import type { MountedResource, Shared } from "../graph/walk/mounted.ts";
import { type Ending, Walk } from "../graph/walk/walk.ts";
import { faultInHead } from "../http/head.ts";
import type { Inbound } from "../http/inbound.ts";
import { KNOWN_METHODS } from "../http/methods.ts";
import { namesOf } from "../http/patterns.ts";
import { readTrust } from "../http/proxies.ts";
import { localReference, pathOf } from "../http/uri.ts";
import type { AnyResource } from "../resource/compile/blocks.ts";
import { originalOf } from "../resource/compile/groups.ts";
import { Plans, type Surroundings } from "../resource/compile/plans.ts";
import type { Logger } from "../resource/context/logger.ts";
import { type Around, surround } from "./around.ts";
import { type AppOptions, type ResponseSummary, readOptions } from "./options.ts";
import { logResponse, reportingOf } from "./reporting.ts";
import { type Found, Router } from "./router.ts";
import { flattenRoutes, type Routes } from "./routes.ts";
import { warnOfMistakes } from "./warnings.ts";
import { watchingOf } from "./watching.ts";

const debug = createDebug("pointsman");

export interface RoutedResource extends MountedResource {
  readonly route: string;
  readonly plans: Plans;
  readonly folded: Graphs;
  readonly traced: Graphs;
}

function refusal(status: number, detail?: string, reason = "route"): Ending {
  return { status, detail, thrown: undefined, decision: undefined, reason };
}

const UNKNOWN_PATH = refusal(404, "No resource has this path.");
const MALFORMED_PATH = refusal(400, "The path has a bad percent escape, or a character that needs one.");
const OTHER_SLASH = refusal(308);
const WHOLE_SERVER = refusal(200);

function takesHandshakes({ plans }: MountedResource): boolean {
  return plans.of("GET").upgrade !== undefined;
}

/** What every host has in common: it takes a request to its route, through the graph, and to the app's listeners. */
export class Service {
  readonly resources: readonly RoutedResource[];
  /** Whether anything will want to know how long a request took, and where it came from. */
  readonly isObserved: boolean;
  readonly hasUpgrades: boolean;
  readonly load: Load = new Load();
  readonly #shared: Shared;
  readonly #onResponse: AppOptions["onResponse"];
  readonly #arounds: readonly Around[];
  readonly #logger: Logger | undefined;
  readonly sendsIds: boolean;
  readonly basePath: string;
  readonly #redirectsSlashes: boolean;
  readonly #onTrace: AppOptions["onTrace"];
  readonly #router: Router<RoutedResource>;
  readonly #nowhere: MountedResource;

  constructor(routes: Routes, options: AppOptions) {
    const { defaults, basePath, rules } = readOptions(options);
    const { trustProxy = false, cookieSecrets = [], around = [], logger, requestId, database } = options;
    const shared: Shared = {
      basePath,
      database,
      load: this.load,
      watching: undefined,
      locks: new Locks(),
      bodies: new BodyCache(),
      trust: trustProxy === false ? undefined : naming("trustProxy", () => readTrust(trustProxy)),
      keys: new Map(),
      records: new MemoryStore(),
      cookieSecrets: [...cookieSecrets],
      ...reportingOf(options),
    };
    const listed = flattenRoutes(routes).map((route) => ({ ...route, parameters: namesOf(route.segments) }));
    const extensions = listed.flatMap(({ resource }) => Object.keys((resource as AnyResource).extensionMethods ?? {}));
    const surroundings: Surroundings = {
      defaults,
      rules,
      database,
      knownMethods: new Set([...KNOWN_METHODS, ...extensions]),
      mountingsOf: (wanted) => listed.filter(({ resource }) => originalOf(resource) === originalOf(wanted)),
    };
    const table = listed.map((mounting) => {
      const { pattern, segments, parameters, depth } = mounting;
      const plans = naming(`Route "${pattern}"`, () => new Plans(mounting, surroundings));
      const graphs = { folded: new Graphs(), traced: new Graphs(tracing) };
      const value = { route: pattern, segments, parameters, plans, shared, warned: new Set<string>(), ...graphs };
      warnOfMistakes(value);
      return { pattern, segments, depth, value };
    });
    const { cors, throttled, finishRequest, mapError, renderProblem, problemOutput } = defaults;
    const resource = { cors, throttled, finishRequest, mapError, renderProblem, problemOutput };
    const plans = naming(
      "defaults",
      () => new Plans({ pattern: "", parameters: [], resource }, { ...surroundings, defaults: {} }),
    );
    this.#shared = shared;
    this.basePath = basePath;
    this.#redirectsSlashes = options.trailingSlash === "redirect";
    this.resources = table.map(({ value }) => value);
    this.isObserved = (options.onResponse ?? logger) !== undefined;
    this.hasUpgrades = this.resources.some(takesHandshakes);
    this.#onResponse = options.onResponse;
    this.#arounds = [around].flat();
    this.#logger = logger;
    this.sendsIds = requestId ?? logger !== undefined;
    this.#onTrace = options.onTrace;
    this.#router = new Router(table);
    this.#nowhere = { route: undefined, segments: [], parameters: [], plans, shared, warned: new Set() };
    if (this.resources.some((one) => one.plans.of("GET").live)) shared.watching = watchingOf(this.#router, shared);
  }

  /** Starts a walk, or gives `undefined` for a path that has no route where the host has somewhere else to send it. */
  begin(inbound: Inbound, hasNext: boolean): Walk | undefined {
    if (this.basePath !== "" && inbound.url[0] === "/") {
      inbound.url = this.basePath + inbound.url;
      inbound.mount = this.basePath + inbound.mount;
    }
    const { url, mount } = inbound;
    const path = mount === "" ? pathOf(url) : pathOf(url).slice(mount.length) || "/";
    const found = this.#router.find(path);
    if (typeof found === "object") {
      const walk = new Walk(found.value, inbound, found);
      const fault = faultInHead(inbound);
      if (fault !== undefined) walk.refusal = refusal(fault.status, fault.detail, "request");
      return walk;
    }
    const twin = found === undefined && this.#redirectsSlashes ? this.#twinOf(path) : undefined;
    if (found === undefined && twin === undefined && hasNext) return undefined;
    // A browser follows no redirect of a preflight, and a page's request only if the route's CORS headers are on it.
    const isForPage = inbound.headers.origin !== undefined && twin?.found.value.plans.of("GET").cors !== undefined;
    const walk = isForPage
      ? new Walk(twin.found.value, inbound, twin.found)
      : new Walk(this.#nowhere, inbound, { params: {}, dispatchPath: [], depth: 0 });
    if (twin !== undefined) {
      if (isForPage && asksPreflight(walk)) return walk;
      walk.responseHeaders.location = localReference(mount + twin.path + url.slice(pathOf(url).length));
      walk.refusal = OTHER_SLASH;
      return walk;
    }
    // OPTIONS * asks only whether the server is there (RFC 9110 §9.3.7).
    walk.refusal = found ? MALFORMED_PATH : url === "*" && inbound.method === "OPTIONS" ? WHOLE_SERVER : UNKNOWN_PATH;
    return walk;
  }

  /** The same path with or without its final slash, if that has a route. */
  #twinOf(path: string): { path: string; found: Found<RoutedResource> } | undefined {
    const twin = path.endsWith("/") ? path.slice(0, -1) : `${path}/`;
    const found = this.#router.find(twin);
    return typeof found === "object" ? { path: twin, found } : undefined;
  }

  changed(path: string): void {
    const { watching, logger } = this.#shared;
    checkPath(path, "app.changed: The path");
    if (watching === undefined) return;
    attempt(
      () =>
        after(watching.spellingsOf(path, this.basePath), (spellings) => {
          for (const spelling of spellings) watching.changes.announce(spelling, false);
        }),
      (error) => logger.error({ err: error }, "app.changed failed"),
    );
  }

  /** Has a walk keep its steps, even if nobody listens. */
  trace(walk: Walk): void {
    walk.steps = [];
  }

  /** Whether a path leads to a resource that has `upgrade`. */
  upgrades(url: string): boolean {
    const found = this.#router.find(pathOf(url));
    return typeof found === "object" && takesHandshakes(found.value);
  }

  /** Leaves the response in the walk. It never throws or rejects. */
  answer(walk: Walk): Eventual<void> {
    if (this.sendsIds) walk.responseHeaders["x-request-id"] = walk.ctx.request.id;
    return this.#arounds.length === 0 ? this.#walk(walk) : surround(walk, this.#arounds, () => this.#walk(walk));
  }

  #walk(walk: Walk): Eventual<void> {
    const { folded, traced } = walk.mounted as RoutedResource;
    const isTraced = this.#onTrace !== undefined || walk.steps !== undefined || debug.enabled;
    const observer = walk.ctx[OBSERVER];
    if (!isTraced && observer === undefined)
      return walk.refusal ? refuse(walk, walk.refusal) : run(walk, folded.start(walk.plan));
    if (isTraced) walk.steps = [];
    return after(walk.refusal ? refuse(walk, walk.refusal) : run(walk, traced.start(walk.plan)), () => {
      observer?.conclude(walk.decision, walk.reason);
      if (isTraced) this.#tell(walk);
    });
  }

  #tell(walk: Walk): void {
    const trace = traceOf(walk);
    if (debug.enabled) debug("%s", formatTrace(trace));
    attempt(
      () => this.#onTrace?.(trace),
      (error) => walk.report(error),
    );
  }

  /** A host calls this once for each walk, when the response has been sent or cut off. */
  end(walk: Walk, began: number, bytes: number, hasLeft: boolean): void {
    walk.cleanup.run();
    const { ctx, status, reason, decision } = walk;
    const aborted = hasLeft || status === 499;
    ctx[OBSERVER]?.end(status, reason, aborted);
    if (!this.isObserved) return;
    const summary: ResponseSummary = { status, ms: performance.now() - began, bytes, reason, decision };
    if (aborted) summary.aborted = true;
    const report = (error: unknown): void => walk.report(error);
    const logger = this.#logger;
    if (logger !== undefined) attempt(() => logResponse(logger, ctx, summary), report);
    attempt(() => this.#onResponse?.(ctx, summary), report);
  }
}
