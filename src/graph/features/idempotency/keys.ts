// From a request to its key: what the client sent, and whom that belongs to.
import { createHash } from "node:crypto";
import { after, type Eventual, ignore } from "../../../base/eventual.ts";
import { digestOf } from "../../../content/request/digest.ts";
import { developersProblem, HttpProblem } from "../../../http/problems.ts";
import type { Idempotency } from "../../../resource/compile/plan.ts";
import type { KeyStore } from "../../../resource/context/idempotency-store.ts";
import type { Walk } from "../../walk/walk.ts";
import { admittedBy, idOf, idsOf, nameOf } from "../guards/callers.ts";
import { KeyUse } from "./state.ts";

const LONGEST_KEY = 255;
const QUOTED = /^"((?:[ !#-[\]-~]|\\["\\])+)"$/;
const BARE_KEY = /^[!#-+\--~]+$/;

/** Starts a key that the client has added by itself, which must not fail a request that would work without it. */
const AUTOMATIC = "pm-auto-";

/** A structured string (RFC 9651 §3.3.3), or the bare text that most clients send. */
function parseKey(header: string): string | undefined {
  const key = BARE_KEY.test(header) ? header : QUOTED.exec(header)?.[1]?.replace(/\\(.)/g, "$1");
  return key !== undefined && key.length <= LONGEST_KEY ? key : undefined;
}

/** `null` for anyone at all, and `undefined` where there is a guard and no name for the caller. */
function callerOf(walk: Walk, scope: unknown): unknown {
  const { ctx, plan } = walk;
  const name = scope === undefined ? idOf(ctx.principal) : nameOf(scope);
  const guards = [...plan.groupGuards, ...plan.parents.flatMap((parent) => parent.guards), ...plan.guards];
  const isConstant = guards.every((one) => one.isAuthorized?.entry.constant ?? true);
  const isOpen = scope === undefined && (ctx.principal === undefined || (ctx.principal === true && isConstant));
  if (plan.parents.length === 0) return name ?? (isOpen ? null : undefined);
  const ids = idsOf(walk);
  if (scope !== undefined) return name === undefined ? undefined : [name, ...ids];
  return !ids.includes(undefined) && (isOpen || ids.some((id) => id !== null)) ? ids : undefined;
}

function storeOf({ plan, mounted: { shared } }: Walk): KeyStore {
  return plan.idempotency?.store ?? plan.database?.keys ?? shared.database?.keysApart ?? shared.records;
}

function hashOf(walk: Walk, ...parts: unknown[]): Buffer {
  const { request } = walk.ctx;
  const owned = JSON.stringify([request.host?.toLowerCase(), walk.method, request.url, ...parts]);
  return createHash("sha256").update(owned).digest();
}

function goWithout(walk: Walk, { required }: Idempotency): boolean {
  return !required || walk.refuse("This request needs an Idempotency-Key header, such as a UUID.");
}

function keepKey(walk: Walk, idempotency: Idempotency, sent: string, scope: unknown): boolean {
  const caller = callerOf(walk, scope);
  if (caller === undefined) {
    if (sent.startsWith(AUTOMATIC)) return goWithout(walk, idempotency);
    // One caller could be sent another's response.
    throw developersProblem(
      "idempotency cannot tell one caller from another. Give it a scope, or give the principal an id.",
    );
  }
  const by = admittedBy(walk);
  const key = hashOf(walk, caller, sent, ...(by === undefined ? [] : [by]));
  walk.keyUse = new KeyUse(key.toString("base64url"), storeOf(walk));
  return true;
}

/** Gives whether the header is as the resource needs it. */
export function readKey(walk: Walk, idempotency: Idempotency): Eventual<boolean> {
  const header = walk.requestHeaders["idempotency-key"];
  if (header === undefined) return goWithout(walk, idempotency);
  const key = parseKey(String(header));
  if (key === undefined)
    return walk.refuse(
      `The Idempotency-Key must be one key, of 1 to ${LONGEST_KEY} ASCII characters. Quote one that has a space or a comma.`,
    );
  return after(idempotency.scope?.(walk.ctx), (scope) => keepKey(walk, idempotency, key, scope ?? undefined));
}

async function fingerprintOf({ received, requestBody, inbound }: Walk): Promise<string> {
  if (received instanceof HttpProblem) return "malformed";
  if (received !== undefined) return digestOf(requestBody, received);
  // A callback will read the body itself, if anything does.
  const whole = inbound.length === 0 ? Buffer.alloc(0) : await requestBody.whole();
  const { type } = requestBody;
  const parts = type?.essence.startsWith("multipart/") && (await requestBody.parts(type).catch(ignore));
  return digestOf(requestBody, parts || whole);
}

/** Does the part that needs the request body. A form's key is in that, and stands for all of it. */
export async function completeKey(walk: Walk, idempotency: Idempotency): Promise<void> {
  const text = idempotency.submission === undefined ? null : await idempotency.submission(walk.ctx);
  if (typeof text === "string") {
    const key = hashOf(walk, "submission", text, "key").toString("base64url");
    walk.keyUse = new KeyUse(key, storeOf(walk), hashOf(walk, "submission", text, "secret"));
    return;
  }
  if (idempotency.submission !== undefined && text === null && !(await readKey(walk, idempotency)))
    throw new HttpProblem(400, walk.detail);
  if (walk.keyUse !== undefined) walk.keyUse.fingerprint = await walk.uncounted(fingerprintOf(walk));
}
