// A watch is the same graph, walked again. Each walk is a conditional GET for JSON, and its response becomes an event.
import { after, attempt, type Eventual } from "../../../base/eventual.ts";
import type { Payload } from "../../../content/response/payload.ts";
import { isStreamed, type StreamedBody } from "../../../content/response/sources.ts";
import { varyResponseBy } from "../../../http/caching.ts";
import { rereadAsUtf8 } from "../../../http/disposition.ts";
import { parseTags, tagOfBody } from "../../../http/etags.ts";
import { parseMediaType } from "../../../http/media-types.ts";
import { deletes } from "../../../http/methods.ts";
import type { Live } from "../../../resource/compile/plan.ts";
import { endingOf, statusOf } from "../../respond/failure.ts";
import { dropPayload, keepPayload } from "../../respond/payloads.ts";
import { PERFORMER, type Test } from "../../walk/decision.ts";
import type { Watching } from "../../walk/mounted.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { checkPath, spellingsOf } from "./paths.ts";
import { Watcher } from "./watcher.ts";

/** These describe one state, and the response is a stream of many. */
const OF_ONE_STATE = ["etag", "last-modified", "expires", "link", "content-location", "content-disposition"];

/** A `handle` that yields its items is collected, and one that never ends must not fill the heap. */
const LARGEST_EVENT = 16 * 2 ** 20;

/** All that the graph itself reads of a watcher's headers. Callbacks get the real ones. */
function negotiateAs(walk: Walk, { type }: Live, { id }: Watcher): void {
  const { origin, "accept-language": language } = walk.inbound.headers;
  const tag = id !== undefined && parseTags(id)[0] === id ? id : undefined;
  walk.requestHeaders = { accept: type, "accept-language": language, origin, "if-none-match": tag };
}

function startWatch(walk: Walk): boolean {
  const { plan, inbound } = walk;
  const { live } = plan;
  if (live === undefined) return true;
  if (walk.watcher === undefined) {
    varyResponseBy(walk.ctx.response, "Accept");
    if (!live.isAskedFor(inbound.headers.accept) || inbound.handshake !== undefined) return true;
    if (walk.mounted.shared.load.watchers >= (plan.limits.watchers as number)) return walk.refuseAsBusy("watchers");
    const sent = inbound.headers["last-event-id"];
    walk.watcher = new Watcher(walk, typeof sent === "string" ? rereadAsUtf8(sent) : undefined);
  }
  negotiateAs(walk, live, walk.watcher);
  return true;
}

async function collected(body: StreamedBody): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body.read()) {
    size += chunk.length;
    if (size > LARGEST_EVENT)
      throw new RangeError("live: GET's response is over 16 MiB, which is too much for an event.");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function textOf({ type, body }: Payload): Eventual<string> {
  if (parseMediaType(type)?.syntax !== "json") throw new TypeError(`live: GET must send JSON, and sent ${type}.`);
  return typeof body === "string" ? body : isStreamed(body) ? collected(body) : Buffer.from(body).toString();
}

/** A page's link is a field that `EventSource` ignores. A hash has no quotes, so that it is not taken for an ETag. */
function keepEvent({ responseHeaders: { etag, link }, paged }: Walk, watcher: Watcher, json: string): void {
  const next = paged === undefined || link === undefined ? "" : `link: ${link}\n`;
  const id = typeof etag === "string" ? etag : tagOfBody(next + json).slice(1, -1);
  if (id === watcher.id) return;
  watcher.id = id;
  watcher.event = `id: ${id}\n${next}data: ${json.replace(/\r\n?|\n/g, "\ndata: ")}\n\n`;
}

/** `seen` is the count of changes from before the walk, since one during it may have been to a path that is new here. */
function followPaths(walk: Walk, watcher: Watcher, named: unknown, seen: number): Eventual<void> {
  if (!Array.isArray(named)) throw new TypeError('live: paths must return a list, as in ["/members"].');
  const key = named.map((path) => checkPath(path, "live: Each of paths")).join("\n");
  if (key === watcher.named) return undefined;
  if (walk.mounted.parameters.some((name) => key.includes(`/:${name}`)))
    walk.warn(
      "live.paths gave a route, which no write has. Give the path itself, with the values of ctx.params in it.",
    );
  const { changes, spellingsOf: spell } = walk.mounted.shared.watching as Watching;
  return Promise.all(named.map((path) => spell(path, walk.inbound.mount))).then((more) => {
    watcher.named = key;
    watcher.follow([...spellingsOf(walk.mounted, walk.match, walk.ctx.params), ...more.flat()]);
    if (changes.count !== seen) watcher.wake();
  });
}

/** The first walk's response becomes the stream. What it loaded is let go, since the stream may last for hours. */
function openStream(walk: Walk, watcher: Watcher, { decision }: Ending): Ending {
  const { responseHeaders, ctx } = walk;
  for (const name of OF_ONE_STATE) delete responseHeaders[name];
  responseHeaders["cache-control"] = "no-store, no-cache";
  Object.assign(ctx, { entity: undefined, parents: {} });
  Object.assign(ctx.response, { status: undefined, body: undefined });
  const type = "text/event-stream; charset=utf-8";
  keepPayload(walk, { type, body: watcher, ranged: false, isLive: true, events: { canResume: true } });
  return { status: 200, detail: undefined, thrown: undefined, decision, reason: PERFORMER };
}

/** A later walk that has left its state with the watcher has nothing to send itself. */
const TAKEN: Ending = { status: 304, detail: undefined, thrown: undefined, decision: "watch" };

function takeState(walk: Walk, watcher: Watcher, ending: Ending, seen: number): Eventual<Ending> {
  const { payload, plan, ctx } = walk;
  const status = statusOf(walk, ending);
  if (ending.thrown !== undefined || (status !== 304 && (status >= 300 || payload === undefined))) return ending;
  const followed = after(plan.live?.paths?.(ctx) ?? [], (named) => followPaths(walk, watcher, named, seen));
  const json = after(followed, () => (status === 304 ? undefined : textOf(payload as Payload)));
  return after(json, (text) => {
    if (text !== undefined) keepEvent(walk, watcher, text);
    dropPayload(walk);
    return walk.isRepeat ? TAKEN : openStream(walk, watcher, ending);
  });
}

export const mayWatch: Test = {
  uses: ["live"],
  run: startWatch,
  around(walk, rest) {
    const { watcher } = walk;
    if (watcher === undefined) return rest();
    const { count } = (walk.mounted.shared.watching as Watching).changes;
    return after(rest(), (ending) =>
      attempt(
        () => takeState(walk, watcher, ending, count),
        (error) => endingOf(error, "watch", "live"),
      ),
    );
  },
  known: ({ live }) => (live === undefined ? true : undefined),
};

/** Wakes those who watch what a write may have changed. */
export function announceWrite(walk: Walk): void {
  const { watching, load } = walk.mounted.shared;
  if (watching === undefined || (load.watchers === 0 && !watching.changes.isShared)) return;
  try {
    for (const path of spellingsOf(walk.mounted, walk.match, walk.ctx.params))
      watching.changes.announce(path, deletes(walk.plan.traits));
  } catch (error) {
    walk.report(error);
  }
}
