import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { type Codec, Codecs } from "../content/formats/codecs.ts";
import type { BodyRules } from "../content/request/body.ts";
import type { Trace } from "../graph/engine/trace.ts";
import { DEFAULT_LIMITS, type Limits } from "../http/limits.ts";
import type { TrustProxy } from "../http/proxies.ts";
import { checkDefinition, checkLimits } from "../resource/checks.ts";
import type { FinalContext } from "../resource/context.ts";
import type { AnyDefinition, Definition } from "../resource/definition.ts";
import { overlay } from "../resource/plan.ts";

/** What became of a response. */
export interface ResponseSummary {
  status: number;
  /** From the request's head until the response was sent or cut off. */
  ms: number;
  /** How much of the body was written, after any compression. */
  bytes: number;
}

export interface AppOptions {
  /** A partial definition that lies under every resource. Its `cors`, `finishRequest` and `renderProblem` serve unknown paths too. */
  defaults?: Definition;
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
  /** Where large uploads wait until their response ends. Default: `os.tmpdir()`. */
  spoolDir?: string;
  /** Whose X-Forwarded-… and Forwarded headers to believe: `true` for one proxy, their number, or their addresses. Default: none. */
  trustProxy?: TrustProxy;
}

const LISTENERS = ["onError", "onTrace", "onResponse", "renderProblem"] as const;
const KEYS = ["defaults", "limits", "codecs", "spoolDir", "trustProxy", ...LISTENERS];

/** Checks the options, and gives what they lay under every resource. */
export function readOptions(options: AppOptions): { defaults: AnyDefinition; rules: BodyRules } {
  naming("createApp's options", () => checkKeys(options, KEYS));
  for (const key of LISTENERS) {
    if (!["undefined", "function"].includes(typeof options[key])) throw new TypeError(`${key}: Give a function.`);
  }
  const { limits = {}, codecs, spoolDir = tmpdir(), renderProblem } = options;
  const defaults = (options.defaults ?? {}) as AnyDefinition;
  naming("defaults", () => checkDefinition(defaults));
  naming("limits", () => checkLimits(limits));
  return {
    defaults: overlay<AnyDefinition>(renderProblem ? { renderProblem } : {}, defaults),
    rules: {
      limits: overlay(DEFAULT_LIMITS, limits),
      codecs: naming("codecs", () => new Codecs(codecs)),
      spoolDir: naming("spoolDir", () => resolve(spoolDir)),
    },
  };
}
