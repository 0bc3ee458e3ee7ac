import {
  context,
  createContextKey,
  propagation,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { OBSERVER, type Observer } from "../base/observer.ts";
import type { Around, Context } from "../index.ts";
import { inCallbackSpan, recordError } from "./callbacks.ts";

/** Where instrumentation-http keeps its server span. It names the span, and its metrics, by the route that is set there. */
const RPC_METADATA = createContextKey("OpenTelemetry SDK Context Key RPC_METADATA");

interface RpcMetadata {
  span?: Span;
  route?: string;
}

/** A callback may call an app in turn, and that request must not rename this one's span. */
const named = new WeakSet<Span>();

/** The span that an instrumented server has started for this request. */
function adoptServerSpan(route: string | undefined): Span | undefined {
  const metadata = context.active().getValue(RPC_METADATA) as RpcMetadata | undefined;
  const active = trace.getActiveSpan();
  const span =
    metadata?.span ?? ((active as { kind?: SpanKind } | undefined)?.kind === SpanKind.SERVER ? active : undefined);
  if (span === undefined || named.has(span)) return undefined;
  if (metadata !== undefined && route !== undefined) metadata.route = route;
  return span;
}

function startServerSpan(
  tracer: Tracer,
  { request }: Context,
): { span: Span; parent: ReturnType<typeof context.active> } {
  const parent = propagation.extract(context.active(), Object.fromEntries(request.headers));
  const attributes = {
    "http.request.method": request.method,
    "url.path": request.path,
    "url.scheme": request.secure ? "https" : "http",
    "client.address": request.remoteAddress,
  };
  const span = tracer.startSpan(request.method, { kind: SpanKind.SERVER, attributes }, parent);
  return { span, parent: trace.setSpan(parent, span) };
}

/**
 * An `around` for OpenTelemetry. It names the server span by its route, sets `http.route` and `pointsman.decision`, and
 * adds a child span for each of your async callbacks. Where no instrumentation has started a server span, it starts one.
 *
 * @example createApp(routes, { around: telemetry() })
 */
export function telemetry(): Around {
  return (ctx, run) => {
    const tracer = trace.getTracer("pointsman");
    const { route, request } = ctx;
    const adopted = adoptServerSpan(route);
    const { span, parent } = adopted ? { span: adopted, parent: context.active() } : startServerSpan(tracer, ctx);
    named.add(span);
    if (route !== undefined) span.updateName(`${request.method} ${route}`).setAttribute("http.route", route);
    let isSending = false;
    const observer: Observer = {
      decide: (decision, work) => inCallbackSpan(tracer, decision, work),
      fail(error) {
        recordError(span, error);
        // A stream that fails half way has already been given a status.
        if (isSending && span.isRecording()) span.setStatus({ code: SpanStatusCode.ERROR });
      },
      conclude(decision) {
        isSending = true;
        if (decision !== undefined) span.setAttribute("pointsman.decision", decision);
      },
      end(status) {
        if (adopted) return;
        span.setAttribute("http.response.status_code", status);
        if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
        span.end();
      },
    };
    // Being observed costs a little, and is of no use to a request that is not sampled.
    if (span.isRecording()) Object.assign(ctx, { [OBSERVER]: observer });
    return context.with(parent, run);
  };
}
