import { answerIn, eventsOf } from "./events.ts";
import { exchange, type Outgoing } from "./exchange.ts";
import { isOk, ProblemError, problemOf } from "./result.ts";
import type { ClientOptions, StreamEvent } from "./types.ts";
import { asksForRetry, backoff, retryAfter, sleep } from "./waiting.ts";

/** With the growing waits between them, these outlast a server's restart. */
const RECONNECTIONS = 10;

const STREAMS = "text/event-stream, application/x-ndjson;q=0.9, application/jsonl;q=0.9";

/** The events of a stream. After a lost connection it goes on, if it can without repeating an item or a write. */
export async function* readStream(options: ClientOptions, call: Outgoing): AsyncGenerator<StreamEvent<unknown>> {
  const { signal } = call;
  const retries = call.method === "POST" ? 0 : (call.retries ?? options.retries ?? RECONNECTIONS);
  let lastId: string | undefined;
  let pause = 0;
  let hasPlace = true;
  for (let failures = 0, isFirst = true; ; isFirst = false) {
    let canResume = !isFirst;
    let opened = Infinity;
    let wait = 0;
    try {
      const answer = await exchange(options, { ...call, streams: STREAMS, lastId, ...(!isFirst && { retries: 0 }) });
      if (!isOk(answer)) {
        // A proxy answers 502 or 504 while the server restarts.
        canResume &&= asksForRetry(answer) || answer.status === 502 || answer.status === 504;
        wait = retryAfter(answer.headers);
        throw new ProblemError(problemOf(answer));
      }
      opened = Date.now();
      canResume = true;
      for await (const fields of eventsOf(answer, signal)) {
        const { data, id, event, retry } = fields;
        pause = retry ?? pause;
        if (!data && id === undefined) continue;
        if (data) failures = 0;
        lastId = id;
        // An item with no id of its own would come again after the id before it.
        hasPlace = Boolean(id);
        if (!data) continue;
        canResume = false;
        if (event === "pointsman-problem") throw new ProblemError(problemOf(answerIn(fields, answer)));
        yield { data: JSON.parse(data), id: id || undefined, name: event || undefined };
        canResume = true;
      }
      return;
    } catch (error) {
      // A connection that lasted was no failure, however quiet it was.
      if (Date.now() - opened > 1000) failures = 0;
      if (!canResume || !hasPlace || signal?.aborted || failures >= retries) throw error;
    }
    await sleep(wait + pause + backoff(failures++, 200), signal);
  }
}
