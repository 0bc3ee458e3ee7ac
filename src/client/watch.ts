// Watches of live resources. Those with the same URL and headers share a feed, which holds only the latest state.
import { browser, takeConnection } from "./browser.ts";
import { answerIn, eventsOf } from "./events.ts";
import { commonHeaders, exchange, mergeHeaders, type Outgoing } from "./exchange.ts";
import { type Answer, isOk, resultOf } from "./result.ts";
import type { ClientOptions, Result } from "./types.ts";
import { abortable, asksForRetry, backoff, FOR_EVER, retryAfter, sleep } from "./waiting.ts";

/** The server's heartbeat comes every 15 seconds, so a connection that is silent for this long is lost. */
const SILENCE_MS = 60_000;

/** Polls come after this long, or up to twice as long. */
const POLL_MS = 1000;

/** Adds a watch to a feed, and gives its results. */
export type Feed = (signal: AbortSignal | undefined) => AsyncGenerator<Result<unknown>>;

function keyOf(call: Outgoing, common: Headers): string {
  return JSON.stringify([call.url, ...mergeHeaders(common, call.headers)]);
}

/** It runs from when its first watch joins until its last leaves, or a 4xx ends it. For so long, it is in `feeds`. */
function makeFeed(options: ClientOptions, feeds: Map<string, Feed>, call: Outgoing, first: Headers | undefined): Feed {
  const wakers = new Set<() => void>();
  let key = "";
  let isStopped = false;
  let endTurn: (() => void) | undefined;
  let silence: ReturnType<typeof setTimeout> | undefined;
  let latest: Answer | undefined;
  let version: string | undefined;
  let lastId: string | undefined;
  let pause = 0;
  let failures = 0;
  let refusals: number[] = [];

  const isHidden = (): boolean => browser.document?.visibilityState === "hidden";
  const retreat = (): number => pause + backoff(Math.min(failures++, 3), 1000);
  const unlist = (): unknown => feeds.get(key) === feed && feeds.delete(key);

  function stop(): void {
    isStopped = true;
    unlist();
    endTurn?.();
  }

  function expectLife(): void {
    clearTimeout(silence);
    silence = setTimeout(endTurn as () => void, SILENCE_MS);
  }

  function publish(answer: Answer): void {
    // A poll, or a stream that has lost its place, gives the same state again.
    const seen = `${[answer.headers.get("etag"), answer.headers.get("link"), new TextDecoder().decode(answer.bytes)]}`;
    if (!isOk(answer)) stop();
    else if (seen === version) return;
    version = seen;
    latest = answer;
    for (const wake of wakers) wake();
  }

  /** Streams or polls once, and gives the time to wait before the next turn. */
  async function connect(signal: AbortSignal): Promise<number> {
    expectLife();
    const common = first ?? (await commonHeaders(options, signal));
    first = undefined;
    signal.throwIfAborted();
    // Under a new token, it may be another user's.
    unlist();
    key = keyOf(call, common);
    feeds.set(key, feed);
    const streams = !isHidden() && (await takeConnection(call.url, signal)) ? "text/event-stream" : undefined;
    if (!streams) lastId = undefined;
    let answer = await exchange(options, { ...call, common, signal, streams, lastId, retries: 0 });
    if (isOk(answer)) {
      refusals = [];
      failures = 0;
      if (!streams) {
        publish(answer);
        return POLL_MS + backoff(0, POLL_MS);
      }
      for await (const fields of eventsOf(answer, signal)) {
        expectLife();
        pause = fields.retry ?? pause;
        if (fields.data) {
          const state = answerIn(fields, answer);
          if (!isOk(state)) {
            answer = state;
            break;
          }
          publish(state);
        }
        lastId = fields.id ?? lastId;
      }
    }
    const { status } = answer;
    if (status >= 400 && status < 500) {
      // A fresh token may cure a 401, and a 429 is tried as often as `get` would try it.
      const chances = status === 401 ? 1 : asksForRetry(answer) ? (call.retries ?? options.retries ?? 2) : 0;
      refusals[status] = (refusals[status] ?? 0) + 1;
      if (refusals[status] > chances) publish(answer);
    }
    return retryAfter(answer.headers) + retreat();
  }

  /** It never rejects. A turn ends early when the tab is hidden or shown. */
  async function run(): Promise<void> {
    while (!isStopped) {
      const turn = new AbortController();
      const { signal } = turn;
      endTurn = () => turn.abort();
      browser.document?.addEventListener("visibilitychange", endTurn, { signal });
      const wait = isHidden() && latest ? FOR_EVER : await connect(signal).catch(retreat);
      clearTimeout(silence);
      await sleep(wait, signal).catch(() => {});
      endTurn();
    }
  }

  async function* feed(signal: AbortSignal | undefined): AsyncGenerator<Result<unknown>> {
    let resume: (() => void) | undefined;
    let end: (() => void) | undefined;
    const wake = (): void => resume?.();
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    const leave = (): unknown => wakers.delete(wake) && !wakers.size && stop();
    wakers.add(wake);
    // An abort counts even while the caller is not asking for a result.
    abortable(ended, signal).then(leave, leave);
    if (!endTurn) run();
    try {
      for (let seen: Answer | undefined; !seen || isOk(seen); ) {
        const changed = new Promise<void>((resolve) => {
          resume = resolve;
        });
        await abortable(latest === seen ? changed : undefined, signal);
        seen = latest as Answer;
        yield resultOf(seen);
      }
    } finally {
      end?.();
    }
  }

  return feed;
}

/** `feeds` are those of one client. */
export async function* watch(
  options: ClientOptions,
  feeds: Map<string, Feed>,
  call: Outgoing,
): AsyncGenerator<Result<unknown>> {
  const common = await commonHeaders(options, call.signal);
  const shared = !call["~fresh"] && feeds.get(keyOf(call, common));
  yield* (shared || makeFeed(options, feeds, call, common))(call.signal);
}
