import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { type Codec, Codecs } from "../content/formats/codecs.ts";
import type { BodyRules } from "../content/request/body.ts";
import type { Trace } from "../graph/engine/trace.ts";
import { DEFAULT_LIMITS, type Limits } from "../http/limits.ts";
import type { TrustProxy } from "../http/proxies.ts";
import { encodeUri } from "../http/uri.ts";
import { checkDefaults, checkLimits, checkSettings } from "../resource/checks.ts";
import type { FinalContext, RawHeaders, RawParams, RawQuery } from "../resource/context.ts";
import type { AnyDefinition, Definition } from "../resource/definition.ts";
import { overlayDefinition } from "../resource/groups.ts";
import { overlay } from "../resource/plan.ts";

/** What became of a response. */
export interface ResponseSummary {
  status: number;
  /** From the request's head until the response was sent or cut off. */
  ms: number;
  /** How much of the body was written, after any compression. */
  bytes: number;
}

export interface AppOptions<Auth = object | true> {
  /** A partial definition that lies under every resource. Its `cors`, `finishRequest` and `renderProblem` serve unknown paths too. */
  defaults?: Definition<RawParams, RawQuery, RawHeaders, Auth>;
  limits?: Partial<Limits>;
  /** More formats, by media type. */
  codecs?: Readonly<Record<string, Codec>>;
  /** Gets each exception that is not a halt or a problem. Default: print it to standard error. */
  onError?: (error: unknown, ctx: FinalContext) => unknown;
  /** Gets each request's path through the graph. */
  onTrace?: (trace: Trace) => unknown;
  /** Runs after every response, sent or cut off: for access logs and metrics. */
  onResponse?: (ctx: FinalContext, summary: ResponseSummary) => unknown;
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
const KEYS = [
  "defaults",
  "limits",
  "codecs",
  "spoolDir",
  "trustProxy",
  "problemOutput",
  "trailingSlash",
  "basePath",
  ...LISTENERS,
];

function readBasePath(path: string): string {
  if (typeof path === "string" && /^(?:\/[^/?#\\]+)*\/?$/.test(path)) return encodeUri(path.replace(/\/$/, ""));
  throw new TypeError('basePath: Give a path that starts with a slash, as in "/api".');
}

/** Checks the options, and gives what they lay under every resource. */
export function readOptions(options: AppOptions): { defaults: AnyDefinition; basePath: string; rules: BodyRules } {
  naming("createApp's options", () => checkKeys(options, KEYS));
  for (const key of LISTENERS) {
    if (!["undefined", "function"].includes(typeof options[key])) throw new TypeError(`${key}: Give a function.`);
  }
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
