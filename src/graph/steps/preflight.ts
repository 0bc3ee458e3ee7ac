import { describes } from "../../http/methods.ts";
import type { Walk } from "../walk/walk.ts";

export function asksPreflight({ plan, requestHeaders }: Walk): boolean {
  if (plan.cors === undefined || !describes(plan.traits)) return false;
  return requestHeaders.origin !== undefined && requestHeaders["access-control-request-method"] !== undefined;
}
