import type { EventEmitter } from "node:events";
import { context, createContextKey, propagation, type Span, SpanKind, trace } from "@opentelemetry/api";
import { OBSERVER, type Observer } from "../base/observer.ts";
import type { Around } from "../index.ts";
import { errorTypeOf, knownMethods, requestAttributes, routeOf, spanName } from "./attributes.ts";
import { inCallbackSpan, markFailed, recordError, type Traced } from "./callbacks.ts";

/** Where instrumentation-http keeps its server span. It names the span, and its metrics, by the route that is set there. */
const RPC_METADATA = createContextKey("OpenTelemetry SDK Context Key RPC_METADATA");

interface RpcMetadata {
  span?: Span;
  route?: string;
}

/** A callback may call an app in turn, and that request must not rename this one's span. */
const named = new WeakSet<Span>();

/** The span that an instrumented server has started for this request. */
function adoptServerSpan(route: string | undefined, method: string | undefined): Span | undefined {
  const metadata = context.active().getValue(RPC_METADATA) as RpcMetadata | undefined;
  const active = trace.getActiveSpan();
  const span =
    metadata?.span ?? ((active as { kind?: SpanKind } | undefined)?.kind === SpanKind.SERVER ? active : undefined);
  if (span === undefined || named.has(span)) return undefined;
  // With a route there, it would put even an unknown method in the span's name.
  if (metadata !== undefined && route !== undefined && method !== undefined) metadata.route = route;
  return span;
}

function observerOf(traced: Traced, isOwn: boolean): Observer {
  const { span, request } = traced;
  let isSending = false;
  let thrown: string | undefined;
  // instrumentation-http ends its span as the socket closes, which is before the request can learn of that.
  const socket = isOwn ? undefined : (request.raw as { socket?: EventEmitter }).socket;
  const noteLeaving = (): unknown => thrown === undefined && span.setAttribute("pointsman.aborted", true);
  socket?.prependOnceListener("close", noteLeaving);
  return {
    decide: (decision, work) => inCallbackSpan(traced, decision, work),
    fail(error) {
      recordError(span, error);
      thrown ??= errorTypeOf(error);
      // A stream that fails half way has already been given a status.
      if (isSending) markFailed(span, thrown);
    },
    conclude(decision, reason) {
      isSending = true;
      if (span.isRecording()) span.setAttributes({ "pointsman.decision": decision, "pointsman.reason": reason });
    },
    end(status, reason, aborted) {
      socket?.off("close", noteLeaving);
      if (!span.isRecording()) return;
      span.setAttributes({ "pointsman.reason": reason, "pointsman.aborted": aborted || undefined });
      if (status >= 500) markFailed(span, thrown ?? String(status));
      if (isOwn) span.setAttribute("http.response.status_code", status).end();
    },
  };
}

/**
 * An `around` for OpenTelemetry. It names the server span by its route, sets `http.route` and `pointsman.reason`, and
 * adds a child span for each of your async callbacks. Where no instrumentation has started a server span, it starts one.
 *
 * @example createApp(routes, { around: telemetry() })
 */
export function telemetry(): Around {
  const known = knownMethods();
  return (ctx, run) => {
    const tracer = trace.getTracer("pointsman");
    const { request } = ctx;
    const route = routeOf(ctx);
    const method = known.has(request.method) ? request.method : undefined;
    const name = spanName(method, route);
    const adopted = adoptServerSpan(route, method);
    const outer = adopted
      ? context.active()
      : propagation.extract(context.active(), Object.fromEntries(request.headers));
    // A sampler sees only the name and the attributes that a span starts with.
    const attributes = { ...(!adopted && requestAttributes(ctx, method)), "http.route": route };
    const span = adopted ?? tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, outer);
    const parent = adopted && trace.getSpan(outer) ? outer : trace.setSpan(outer, span);
    named.add(span);
    adopted?.updateName(name).setAttributes(attributes);
    // Being observed costs a little, and is of no use to a request that is not sampled.
    if (span.isRecording())
      Object.assign(ctx, { [OBSERVER]: observerOf({ tracer, span, context: parent, request }, !adopted) });
    return context.with(parent, run);
  };
}
