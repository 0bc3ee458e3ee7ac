import { prefersMinimal } from "../../http/headers.ts";
import { processes } from "../../http/methods.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { dropPayload } from "../respond/payloads.ts";
import type { Walk } from "../walk/walk.ts";

export function isRedirect({ reply, post }: Walk): boolean {
  return reply?.kind === "seeOther" || post?.redirect === true;
}

export function alwaysRedirects({ traits, entries }: Plan): true | undefined {
  return processes(traits) && entries.postAction.value?.redirect ? true : undefined;
}

export function prefersNoBody(walk: Walk): boolean {
  if (!prefersMinimal(walk.requestHeaders.prefer)) return false;
  walk.responseHeaders["preference-applied"] = "return=minimal";
  dropPayload(walk);
  return true;
}

/** A PUT that creates must say so, whatever its reply (RFC 9110 §9.3.4). */
export function isCreated({ reply, post, isCreating, plan, responseHeaders }: Walk): boolean {
  if (isCreating || reply?.kind === "created" || post?.create !== undefined) return true;
  return processes(plan.traits) && responseHeaders.location !== undefined && reply?.kind !== "ok";
}
