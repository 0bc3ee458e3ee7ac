// Where errors, warnings and each response's line go.
import { attempt } from "../base/eventual.ts";
import type { Shared } from "../graph/walk/mounted.ts";
import type { FinalContext } from "../resource/context/context.ts";
import { CONSOLE_LOGGER, type Logger } from "../resource/context/logger.ts";
import type { AppOptions, ResponseSummary } from "./options.ts";

/** The path is quoted, since it is a client's text, and the query is left out, since it may hold a secret. */
function printError(error: unknown, ctx: FinalContext): void {
  try {
    console.error("pointsman: %s %j failed:", ctx.request.method, ctx.request.path, error);
  } catch {
    console.error("pointsman: a request failed with an error that cannot be printed.");
  }
}

function logError(error: unknown, ctx: FinalContext): void {
  ctx.log.error({ err: error, method: ctx.request.method, route: ctx.route }, "request failed");
}

export function reportingOf({
  logger,
  onError = logger ? logError : printError,
}: AppOptions): Pick<Shared, "logger" | "warn" | "report"> {
  return {
    logger: logger ?? CONSOLE_LOGGER,
    warn: (message) => (logger?.warn ? logger.warn(message) : console.warn(`pointsman: ${message}`)),
    report: (error, ctx) =>
      void attempt(
        () => onError(error, ctx),
        (failure) => {
          printError(error, ctx);
          printError(failure, ctx);
        },
      ),
  };
}

/** The route stands for the path, since a path or a query may hold a secret. No child logger is made for it. */
export function logResponse(
  logger: Logger,
  { request, route }: FinalContext,
  { status, ms, reason, decision, aborted }: ResponseSummary,
): void {
  logger.info(
    {
      reqId: request.id,
      method: request.method,
      route,
      status,
      ms: Math.round(ms * 1000) / 1000,
      reason,
      decision,
      aborted,
    },
    "response",
  );
}
