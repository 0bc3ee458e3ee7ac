import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { overlay } from "../base/overlay.ts";
import { type Codec, Codecs } from "../content/formats/codecs.ts";
import type { BodyRules } from "../content/request/body.ts";
import type { Trace } from "../graph/engine/trace.ts";
import { DEFAULT_LIMITS, type Limits } from "../http/limits.ts";
import type { TrustProxy } from "../http/proxies.ts";
import { encodeUri } from "../http/uri.ts";
import { checkDefaults, checkLimits, checkSettings, DEFINITION_KEYS } from "../resource/compile/checks.ts";
import { overlayDefinition } from "../resource/compile/groups.ts";
import type { FinalContext, RawHeaders, RawParams, RawQuery } from "../resource/context/context.ts";
import type { Database } from "../resource/context/database.ts";
import type { Logger } from "../resource/context/logger.ts";
import type { AnyDefinition, Definition } from "../resource/define/definition.ts";
import type { Around } from "./around.ts";

/** What became of a response. */
export interface ResponseSummary {
  status: number;
  /** From the arrival of the request's headers until the response was sent or cut off. */
  ms: number;
  /** How much of the body was written, after any compression. */
  bytes: number;
  /** The cause of the status, in the words that you wrote: an entry, a schema or a limit, such as `org.forbidden`. */
  reason?: string | undefined;
  /** Whether the client left before the response's end. It is absent otherwise. */
  aborted?: true | undefined;
  /** The decision that ended the request, such as `isAuthorized` or `ifMatch`. For an unknown path, `undefined`. */
  decision?: string | undefined;
}

/** The second argument of `createApp`. */
export interface AppOptions<Auth = object | true> {
  /** Entries for every resource that does not have its own. Its `cors`, `throttled`, `finishRequest` and `renderProblem` serve unknown paths too. */
  defaults?: Definition<RawParams, RawQuery, RawHeaders, Auth>;
  limits?: Partial<Limits>;
  /** Such as `postgres(pool)`. Each write then runs in a transaction, and locks, keys and watchers hold across processes. */
  database?: Database;
  /** More formats, by media type. */
  codecs?: Readonly<Record<string, Codec>>;
  /** Gets each exception that is not a halt or a problem. Default: log it, or with no `logger` print it. */
  onError?: (error: unknown, ctx: FinalContext) => unknown;
  /** Gets each request's path through the graph. */
  onTrace?: (trace: Trace) => unknown;
  /** Runs after every response, sent or cut off: for access logs and metrics. */
  onResponse?: (ctx: FinalContext, summary: ResponseSummary) => unknown;
  /**
   * Wraps every request, unknown paths too. An async context that it enters reaches every callback, and headers that it
   * sets are on every response. It must call `run` once, and cannot answer. A list nests, the first outermost.
   */
  around?: Around | readonly Around[];
  /** Whether to send `ctx.request.id` as `X-Request-Id`. A client's own is kept only under `trustProxy`. Default: false. */
  requestId?: boolean;
  /** A logger such as pino's. It gives `ctx.log`, a line for each response and the default `onError`, and implies `requestId`. */
  logger?: Logger;
  /** Secrets for signed cookies, the newest first. The first signs, and all verify. Make each 32 random characters or more. */
  cookieSecrets?: readonly string[];
  /** Makes the body of each error response, for resources that have no `renderProblem` of their own. */
  renderProblem?: Definition["renderProblem"];
  /** The schema and the media type of what `renderProblem` makes, for OpenAPI. */
  problemOutput?: Definition["problemOutput"];
  /** With `"redirect"`, a path that has a route only with or without its final slash gets 308 to that. Default: `"strict"`. */
  trailingSlash?: "strict" | "redirect";
  /** A prefix such as `/api` that a proxy or a host has taken off the path. It is put back in `ctx.request` and in locations. */
  basePath?: string;
  /** Where large uploads wait until their response ends. Default: `os.tmpdir()`. */
  spoolDir?: string;
  /** Whose X-Forwarded-… and Forwarded headers to believe: `true` for one proxy, their number, or their addresses. Default: none. */
  trustProxy?: TrustProxy;
}

const LISTENERS = ["onError", "onTrace", "onResponse", "renderProblem"] as const;
/** A resource's own keys, which people try as options. */
const HINTS = Object.fromEntries(
  DEFINITION_KEYS.map((key) => [key, `To give it to every resource, write defaults: { ${key} }.`]),
);

const KEYS = [
  "defaults",
  "limits",
  "database",
  "codecs",
  "spoolDir",
  "trustProxy",
  "problemOutput",
  "around",
  "requestId",
  "logger",
  "cookieSecrets",
  "trailingSlash",
  "basePath",
  ...LISTENERS,
];

function readBasePath(path: string): string {
  if (typeof path === "string" && /^(?:\/[^/?#\\]+)*\/?$/.test(path)) return encodeUri(path.replace(/\/$/, ""));
  throw new TypeError('basePath: Give a path that starts with a slash, as in "/api".');
}

function checkProductionOptions({ around = [], requestId = false, logger, cookieSecrets, database }: AppOptions): void {
  if (
    database !== undefined &&
    ![database?.transaction, database?.outside, database?.isUnavailable].every((one) => typeof one === "function")
  ) {
    throw new TypeError("database: Give what postgres(pool) from pointsman/postgres returns, and not the pool itself.");
  }
  if (![around].flat().every((one) => typeof one === "function"))
    throw new TypeError("around: Give a function, or a list of them.");
  if (typeof requestId !== "boolean") throw new TypeError("requestId: Give true or false.");
  if (logger !== undefined && ![logger?.child, logger?.info, logger?.error].every((one) => typeof one === "function")) {
    throw new TypeError("logger: Give a logger with child, info and error, such as pino().");
  }
  const isSecret = (secret: unknown): boolean => typeof secret === "string" && secret !== "";
  if (
    cookieSecrets !== undefined &&
    !(Array.isArray(cookieSecrets) && cookieSecrets.length > 0 && cookieSecrets.every(isSecret))
  ) {
    throw new TypeError("cookieSecrets: Give a list of secrets, the newest first. None may be empty.");
  }
}

/** Checks the options, and gives what they lay under every resource. */
export function readOptions(options: AppOptions): { defaults: AnyDefinition; basePath: string; rules: BodyRules } {
  naming("createApp's options", () => checkKeys(options, KEYS, HINTS));
  for (const key of LISTENERS) {
    if (!["undefined", "function"].includes(typeof options[key])) throw new TypeError(`${key}: Give a function.`);
  }
  checkProductionOptions(options);
  const { limits = {}, codecs, spoolDir = tmpdir(), renderProblem, problemOutput, trailingSlash = "strict" } = options;
  if (!["strict", "redirect"].includes(trailingSlash))
    throw new TypeError('trailingSlash: Give "strict" or "redirect".');
  checkSettings({ problemOutput });
  const defaults = (options.defaults ?? {}) as AnyDefinition;
  naming("defaults", () => checkDefaults(defaults));
  naming("limits", () => checkLimits(limits));
  return {
    defaults: overlayDefinition(overlay<AnyDefinition>({}, { renderProblem, problemOutput }), defaults),
    basePath: readBasePath(options.basePath ?? ""),
    rules: {
      limits: overlay(DEFAULT_LIMITS, limits),
      codecs: naming("codecs", () => new Codecs(codecs)),
      spoolDir: naming("spoolDir", () => resolve(spoolDir)),
    },
  };
}
