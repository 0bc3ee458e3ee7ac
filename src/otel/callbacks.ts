import { context, type Span, SpanStatusCode, type Tracer, trace } from "@opentelemetry/api";
import { isError, messageOf } from "../base/errors.ts";

export function recordError(span: Span, error: unknown): void {
  if (span.isRecording()) span.recordException(isError(error) ? error : messageOf(error));
}

/** `halt` and problems are answers, not failures. */
function isAnswer(error: unknown): boolean {
  return isError(error) && "detail" in error && "status" in error && Number(error.status) < 500;
}

/**
 * Runs a callback as the parent of the spans that it starts. Only its result tells whether it is async, so its own span is
 * started at the first sign that one is needed: a promise, or a child.
 */
export function inCallbackSpan<Outcome>(tracer: Tracer, name: string, work: () => Outcome): Outcome {
  const parent = context.active();
  const startTime = performance.now();
  let span: Span | undefined;
  function started(): Span {
    span ??= tracer.startSpan(name, { startTime }, parent);
    return span;
  }
  const standIn = new Proxy({} as Span, {
    get(_, key) {
      const member = Reflect.get(started(), key);
      return typeof member === "function" ? member.bind(span) : member;
    },
  });
  function fail(error: unknown): void {
    if (span !== undefined && !isAnswer(error)) span.setStatus({ code: SpanStatusCode.ERROR });
    span?.end();
  }
  try {
    const outcome = context.with(trace.setSpan(parent, standIn), work);
    if (outcome instanceof Promise) {
      const own = started();
      outcome.then(() => own.end(), fail);
    } else span?.end();
    return outcome;
  } catch (error) {
    fail(error);
    throw error;
  }
}
