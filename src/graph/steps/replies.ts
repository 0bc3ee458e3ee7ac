import { prefersMinimal } from "../../http/headers.ts";
import type { Facts } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

export function isRedirect({ reply, post }: Walk): boolean {
  return reply?.kind === "seeOther" || post?.redirect === true;
}

export function alwaysRedirects({ method, entries }: Facts): true | undefined {
  return method === "POST" && entries.postAction.value?.redirect ? true : undefined;
}

export function prefersNoBody(walk: Walk): boolean {
  if (!prefersMinimal(walk.headers.prefer)) return false;
  walk.fields["preference-applied"] = "return=minimal";
  walk.payload = undefined;
  return true;
}

/** A PUT that creates must say so, whatever its reply (RFC 9110 §9.3.4). */
export function isCreated({ reply, post, isCreating, method, fields }: Walk): boolean {
  if (isCreating || reply?.kind === "created" || post?.create !== undefined) return true;
  return method === "POST" && fields.location !== undefined && reply?.kind !== "ok";
}
