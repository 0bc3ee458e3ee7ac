import { type Context, context, type Span, SpanStatusCode, type Tracer, trace } from "@opentelemetry/api";
import { isAbort, isError, memberOf, messageOf } from "../base/errors.ts";
import type { HttpRequest } from "../index.ts";
import { errorTypeOf } from "./attributes.ts";

/** A request, and the context that has its server span. */
export interface Traced {
  readonly tracer: Tracer;
  readonly span: Span;
  readonly context: Context;
  readonly request: HttpRequest;
}

export function recordError(span: Span, error: unknown): void {
  if (span.isRecording()) span.recordException(isError(error) ? error : messageOf(error));
}

export function markFailed(span: Span, type: string): void {
  if (span.isRecording()) span.setAttribute("error.type", type).setStatus({ code: SpanStatusCode.ERROR });
}

/** `halt` and problems are answers, not failures. Nor is it one to stop when the request's signal says so. */
function isAnswer(error: unknown, { request }: Traced): boolean {
  if (isAbort(error) && request.signal.aborted) return true;
  return isError(error) && "detail" in error && Number(memberOf(error, "status")) < 500;
}

/**
 * The active span comes first, since a `transaction` may have started one. But there is none where the SDK has no
 * context manager, and a pool that calls back from its own queue can leave another request's active.
 */
function parentWithin(request: Context): Context {
  const active = context.active();
  const traceIdOf = (one: Context): string | undefined => trace.getSpanContext(one)?.traceId;
  return traceIdOf(active) === traceIdOf(request) ? active : request;
}

/**
 * Runs a callback as the parent of the spans that it starts. Only its result tells whether it is async, so its own span is
 * started at the first sign that one is needed: a promise, or a child.
 */
export function inCallbackSpan<Outcome>(traced: Traced, name: string, work: () => Outcome): Outcome {
  const parent = parentWithin(traced.context);
  const startTime = performance.now();
  let span: Span | undefined;
  let hasReturned = false;
  function current(): Span {
    // Nothing would end a span that was started now, so what the callback left running goes under its parent.
    if (hasReturned && span === undefined) return trace.getSpan(parent) as Span;
    span ??= traced.tracer.startSpan(name, { startTime }, parent);
    return span;
  }
  const standIn = new Proxy({} as Span, {
    get(_, key) {
      const target = current();
      const member = Reflect.get(target, key);
      return typeof member === "function" ? member.bind(target) : member;
    },
  });
  function fail(error: unknown): void {
    if (span !== undefined && !isAnswer(error, traced)) markFailed(span, errorTypeOf(error));
    span?.end();
  }
  try {
    const outcome = context.with(trace.setSpan(parent, standIn), work);
    if (outcome instanceof Promise) {
      const own = current();
      outcome.then(() => own.end(), fail);
    } else span?.end();
    return outcome;
  } catch (error) {
    fail(error);
    throw error;
  } finally {
    hasReturned = true;
  }
}
