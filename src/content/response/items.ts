// A stream of data, encoded an item at a time.

import { isBytes } from "../../base/kinds.ts";
import { startTimer } from "../../base/timers.ts";
import type { KeepLiterals } from "../../base/types.ts";
import { Html } from "../../http/html.ts";
import type { Limits } from "../../http/limits.ts";
import type { MediaType } from "../../http/media-types.ts";
import type { Problem } from "../../http/problems.ts";
import { writeJson } from "../formats/json.ts";
import { asPlain } from "../schema/collections.ts";
import type { Schema } from "../schema/schema.ts";

/** An item of an event stream, with the fields of its event. Made by `event`. */
export class ServerEvent<Data> {
  /** Only for the compiler, so that an item with the same members is not taken for an event. */
  declare readonly "~event": true;
  readonly data: Data;
  readonly id: string | undefined;
  readonly name: string | undefined;
  readonly retry?: number | undefined;

  constructor(data: Data, id: string | undefined, name: string | undefined, retry?: number) {
    this.data = data;
    this.id = id;
    this.name = name;
    this.retry = retry;
  }
}

/** A line break would start a field of the sender's choosing, and browsers ignore an id that has a NUL. */
function oneLine(value: unknown): string | undefined {
  return value === undefined ? undefined : String(value).replace(/[\r\n\0]/g, "");
}

/**
 * An item for a stream, with the `id` and `name` that it has as a server-sent event. A client that reconnects sends
 * the last id that it got in `Last-Event-ID`, after `retry` milliseconds. With `undefined` for its data, an event only
 * sets those two.
 *
 * @example
 * GET: {
 *   provides: ["text/event-stream"],
 *   async *handle() {
 *     for await (const note of notes.changes()) yield event(note, { id: note.version, name: "changed" });
 *   },
 * }
 */
export function event<Data>(
  data: Data | KeepLiterals<Data>,
  { id, name, retry }: { id?: string | number | bigint; name?: string; retry?: number } = {},
): ServerEvent<Data> {
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0))
    throw new TypeError("event: retry must be a whole number of milliseconds.");
  return new ServerEvent(data as Data, oneLine(id), oneLine(name), retry);
}

function fieldsOf({ id, retry }: ServerEvent<unknown>): string {
  return (id === undefined ? "" : `id: ${id}\n`) + (retry === undefined ? "" : `retry: ${retry}\n`);
}

export function problemEvent(problem: Problem): string {
  return `event: pointsman-problem\ndata: ${writeJson(problem)}\n\n`;
}

export const HEARTBEAT = ":\n\n";

/** Under the 30 s after which some proxies close a silent connection. */
export function heartbeatMs({ stall }: Limits): number {
  return Math.min(15_000, stall / 2);
}

/** What is known of an event stream while it runs. */
export interface EventStream {
  /** Whether a client that is cut off now can go on from where it is: it has had no event, or the last had an id. */
  canResume: boolean;
  /** Set once the head has gone out. It gives the event that tells of an exception, if there is to be one. */
  explain?: (error: unknown) => Promise<string | undefined>;
}

/** How the items of one media type are written. */
export interface ItemFormat {
  write(json: string, event: ServerEvent<unknown> | undefined, isFirst: boolean): string;
  end?(isEmpty: boolean): string;
  /** What is sent while there is no item, so that proxies keep the connection, and a lost client is noticed. */
  idle?: string;
}

const LINES: ItemFormat = { write: (json) => `${json}\n` };

const EVENTS: ItemFormat = {
  write: (json, event) =>
    `${event ? fieldsOf(event) : ""}${event?.name ? `event: ${event.name}\n` : ""}data: ${json}\n\n`,
  idle: HEARTBEAT,
};

const LIST: ItemFormat = {
  write: (json, _, isFirst) => (isFirst ? "[" : ",") + json,
  end: (isEmpty) => (isEmpty ? "[]" : "]"),
};

const FORMATS: ReadonlyMap<string, ItemFormat> = new Map([
  ["application/x-ndjson", LINES],
  ["application/jsonl", LINES],
  ["text/event-stream", EVENTS],
]);

/** From `handle`, a stream under JSON is a list, so that one generator can serve both. */
export function itemFormatOf(type: MediaType, isHandled: boolean): ItemFormat | undefined {
  return FORMATS.get(type.essence) ?? (isHandled && type.syntax === "json" ? LIST : undefined);
}

/** A list that is all there, in a format of items. */
export function writeItems(value: unknown, format: ItemFormat): string {
  return [asPlain(value)]
    .flat()
    .map((item, index) => format.write(writeJson(item), undefined, index === 0))
    .join("");
}

export interface ItemRules {
  format: ItemFormat;
  schema: Schema | undefined;
  /** Whether strings are items too, rather than text that is already encoded. */
  isHandled: boolean;
  idleMs: number;
  /** Only for server-sent events. */
  events: EventStream | undefined;
}

const IDLE = Symbol("idle");

/** Gives `IDLE` if the promise takes too long. Unlike `Promise.race`, it leaves nothing on the promise for each try. */
function patiently<T>(promise: Promise<T>, ms: number): () => Promise<T | typeof IDLE> {
  let wake: ((outcome: Promise<T>) => void) | undefined;
  let isSettled = false;
  const settle = (): void => {
    isSettled = true;
    wake?.(promise);
  };
  promise.then(settle, settle);
  return () => {
    if (isSettled) return promise;
    return new Promise((resolve) => {
      const timer = startTimer(() => resolve(IDLE), ms);
      // Not every runtime's timer is an object.
      timer.unref?.();
      wake = (outcome) => {
        clearTimeout(timer);
        resolve(outcome);
      };
    });
  };
}

/** Turns items into the text and bytes of a streamed body. */
export async function* encodeItems(
  items: AsyncIterator<unknown>,
  { format, schema, isHandled, idleMs, events }: ItemRules,
): AsyncGenerator<unknown> {
  const idle = isHandled ? format.idle : undefined;
  let count = 0;
  let hasRawChunks = false;
  try {
    for (;;) {
      const coming = Promise.resolve(items.next());
      const wait = idle === undefined ? () => coming : patiently(coming, idleMs);
      let next = await wait();
      for (; next === IDLE; next = await wait()) yield idle;
      if (next.done) break;
      const item = next.value;
      const wrapper = item instanceof ServerEvent ? item : undefined;
      const data = wrapper ? wrapper.data : item;
      if (wrapper !== undefined && data === undefined && fieldsOf(wrapper) !== "") {
        if (events !== undefined && wrapper.id !== undefined) events.canResume = wrapper.id !== "";
        if (events !== undefined) yield `${fieldsOf(wrapper)}\n`;
        continue;
      }
      const isText = typeof item === "string" || item instanceof Html;
      const isRaw = isBytes(item) ? !isHandled || schema === undefined : isText && !isHandled;
      const json = isRaw ? "" : writeJson(schema ? await schema.checkOutput(data) : data);
      hasRawChunks ||= isRaw;
      if (events !== undefined) events.canResume = Boolean(wrapper?.id);
      yield isRaw ? item : format.write(json, wrapper, count++ === 0);
    }
  } catch (error) {
    // After text of the user's own, an event of ours might land in the middle of another.
    const told = hasRawChunks ? undefined : await events?.explain?.(error);
    if (told !== undefined) yield told;
    throw error;
  }
  if (format.end !== undefined && !hasRawChunks) yield format.end(count === 0);
}
