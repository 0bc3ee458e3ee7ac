import { ignore } from "../../base/eventual.ts";

interface LogMethod {
  (fields: object, message?: string): void;
  (message: string): void;
}

/** A logger with pino's shape. */
export interface Logger {
  child(bindings: Record<string, unknown>): Logger;
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

/** `ctx.log` in an app that has no logger. */
export const CONSOLE_LOGGER: Logger = {
  child: () => CONSOLE_LOGGER,
  debug: ignore,
  info: ignore,
  warn: (...all: unknown[]) => console.warn("pointsman:", ...all),
  error: (...all: unknown[]) => console.error("pointsman:", ...all),
};
