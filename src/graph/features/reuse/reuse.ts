// `reuseBodies`: every decision has run by now, and only the rendering and compressing are saved.

import { collect } from "../../../base/bytes.ts";
import { after, type Eventual, ignore } from "../../../base/eventual.ts";
import { startTimer } from "../../../base/timers.ts";
import type { Payload } from "../../../content/response/payload.ts";
import { isStreamed, sizeOf } from "../../../content/response/sources.ts";
import { forbidsSharing, VARIES_BY } from "../../../http/caching.ts";
import { isWeak } from "../../../http/etags.ts";
import { HeaderChanges } from "../../../http/header-changes.ts";
import { acceptsIdentity } from "../../../http/negotiation.ts";
import { splitList } from "../../../http/syntax.ts";
import { compressed } from "../../respond/payloads.ts";
import { proceed } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import { admittedBy, idsOf } from "../guards/callers.ts";
import { type KeptBody, LARGEST_KEPT } from "./state.ts";

/** All that the body may depend on, or `undefined` if it is not to be kept. No part can hold a line break. */
export function reuseKey(walk: Walk): string | undefined {
  const { tag, requestHeaders, ctx } = walk;
  if (!walk.plan.reusesBodies || typeof tag !== "string" || isWeak(tag)) return undefined;
  const { request } = ctx;
  const mustCode = walk.coding !== undefined && !acceptsIdentity(requestHeaders["accept-encoding"] as string);
  // The first offers have no suffix, and may differ between requests where a callback lists them.
  let key = `${request.url}\n${tag}\n${request.secure} ${request.host}\n${ctx.mediaType}\n${ctx.language} ${ctx.charset} ${mustCode}`;
  if (walk.plan.isGuarded) {
    const { authorization = "", cookie = "" } = walk.inbound.headers;
    const ids = idsOf(walk);
    if (!(authorization || cookie) || (walk.plan.parents.length > 0 && ids.includes(undefined))) return undefined;
    key += `\n${authorization}\n${cookie}\n${JSON.stringify([ids, admittedBy(walk)])}`;
  }
  const varied = ctx.response[VARIES_BY];
  if (varied !== undefined) key += valuesOf(walk, splitList(varied));
  if (walk.variances === undefined) return key;
  if (walk.variances.includes("*")) return undefined;
  return key + JSON.stringify(walk.variances.map((name) => [name, request.headers.get(name)]));
}

function valuesOf({ ctx }: Walk, names: readonly string[]): string {
  return JSON.stringify(names.map((name) => ctx.request.headers.get(name)));
}

/** Only rendering shows what else a body varies by. The first that is kept tells under which keys the others are. */
function lookUp(walk: Walk, key: string): KeptBody | undefined {
  const { bodies } = walk.mounted.shared;
  const first = bodies.get(key);
  if (first === undefined || first.vary.length === 0) return first;
  const values = valuesOf(walk, first.vary);
  return first.values === values ? first : bodies.get(`${key}\n${first.vary}${values}`);
}

function replay(walk: Walk, kept: KeptBody | undefined): Payload | undefined {
  return kept?.headers.redo(walk.responseHeaders) ? kept.payload : undefined;
}

/** Reads a small file or Blob into memory, so that its compressed form can be kept. */
function atHand(walk: Walk, payload: Payload): Eventual<Payload> {
  const { body, ranged } = payload;
  if (!isStreamed(body) || !ranged || walk.coding === undefined || (body.size as number) > LARGEST_KEPT) return payload;
  return collect(body.read()).then((bytes) => ({ ...payload, body: bytes }));
}

function renderAndKeep(walk: Walk, key: string, render: (walk: Walk) => Eventual<Payload>): Eventual<Payload> {
  const changes = HeaderChanges.since(walk.responseHeaders);
  const { response } = walk.ctx;
  const { status } = response;
  return after(proceed(walk, proceed(walk, render(walk), atHand), compressed), (payload) => {
    const { body } = payload;
    const headers = changes();
    const vary = splitList(String(walk.responseHeaders.vary ?? ""));
    const isPrivate = forbidsSharing(walk.responseHeaders["cache-control"]) || vary.includes("*");
    const isPersonal = isPrivate || headers.has("set-cookie") || response.status !== status;
    if (isStreamed(body) || isPersonal || (sizeOf(body) as number) > LARGEST_KEPT) return payload;
    // A copy, since a Buffer may be a slice of something larger, or be changed later.
    const bytes = new Uint8Array(typeof body === "string" ? Buffer.from(body) : body);
    const { bodies } = walk.mounted.shared;
    const values = valuesOf(walk, vary);
    const kept = { payload: { ...payload, body: bytes, plain: undefined }, headers, vary, values };
    bodies.set(bodies.get(key) === undefined ? key : `${key}\n${vary}${values}`, kept);
    return payload;
  });
}

/** The kept body, or else a new one. Requests that miss at the same time wait for the first, though not for ever. */
export function reusing(walk: Walk, key: string, render: (walk: Walk) => Eventual<Payload>): Eventual<Payload> {
  const { bodies } = walk.mounted.shared;
  const kept = replay(walk, lookUp(walk, key));
  if (kept !== undefined) return kept;
  const pending = bodies.pending.get(key);
  if (pending !== undefined)
    return pending.then(() => replay(walk, lookUp(walk, key)) ?? renderAndKeep(walk, key, render));
  const rendering = renderAndKeep(walk, key, render);
  if (rendering instanceof Promise) {
    const settled = new Promise<void>((resolve) => {
      const timer = startTimer(resolve, walk.plan.limits.lockWait);
      // Not every runtime's timer is an object.
      timer.unref?.();
      rendering.then(ignore, ignore).then(() => resolve(clearTimeout(timer)));
    });
    bodies.pending.set(
      key,
      settled.then(() => bodies.pending.delete(key)),
    );
  }
  return rendering;
}
