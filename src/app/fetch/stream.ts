import { inThisContext } from "../../base/async-context.ts";
import { ignore } from "../../base/eventual.ts";
import { startTimer } from "../../base/timers.ts";
import type { StreamedBody } from "../../content/response/sources.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import type { FetchInbound } from "./inbound.ts";

/** How long a host has to cancel the stream of a client that has left. Deno can take a few milliseconds. */
const TIME_TO_CANCEL_MS = 200;

/** Reads the source only as the Response's body is read. One that nobody reads is closed after `limits.stall`. */
export function streamOf(
  source: StreamedBody,
  walk: Walk,
  inbound: FetchInbound,
  end: (bytes: number) => void,
): ReadableStream {
  const chunks = source.read()[Symbol.asyncIterator]();
  let bytes = 0;
  let isOver = false;
  let timer: NodeJS.Timeout | undefined;
  const watch = (): void => {
    timer = startTimer(() => inbound.leave(), walk.plan.limits.stall);
    // Not every runtime's timer is an object.
    timer.unref?.();
  };
  const finish = inThisContext((): void => {
    if (isOver) return;
    isOver = true;
    clearTimeout(timer);
    chunks.return?.().catch(ignore);
    end(bytes);
  });
  const read = inThisContext(() => chunks.next());
  const report = inThisContext((error: unknown) => walk.report(error));
  return new ReadableStream(
    {
      start(controller) {
        const abort = (): void => {
          finish();
          // A host logs a stream that fails, so it gets a moment to cancel this one. Any other reader must not wait for
          // ever, nor take what it has for the whole body.
          setTimeout(() => controller.error(new DOMException("The client has left.", "AbortError")), TIME_TO_CANCEL_MS);
        };
        watch();
        inbound.whenGone(abort);
      },
      async pull(controller) {
        clearTimeout(timer);
        try {
          const next = await read();
          if (isOver) return;
          if (next.done) {
            controller.close();
            finish();
            return;
          }
          bytes += next.value.length;
          watch();
          controller.enqueue(next.value);
        } catch (error) {
          if (isOver) return;
          report(error);
          controller.error(new Error("The response was cut off."));
          finish();
        }
      },
      cancel: () => inbound.leave(),
      // Without this member of its own, Cloudflare Workers drops Content-Length.
      ...{ expectedLength: source.size },
    },
    { highWaterMark: 0 },
  );
}
