import { isRecord } from "../../base/kinds.ts";
import { setMember } from "./members.ts";
import type { Shape } from "./shape.ts";
import { strip } from "./strip.ts";

/** RFC 7396 §2. */
function merge(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const result = isRecord(target) ? target : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else setMember(result, key, merge(Object.hasOwn(result, key) ? result[key] : undefined, value));
  }
  return result;
}

/** A patch cannot tell null from absent, and what GET sends need not either. So each gets the form that the shape takes. */
function settleNulls(value: unknown, union: Shape): void {
  if (union.open || !isRecord(value)) return;
  const shape = union.narrow(value);
  for (const key of shape.keys) {
    const wanted = shape.property(key);
    if (!Object.hasOwn(value, key)) {
      if (shape.required.has(key) && wanted.takes("null")) value[key] = null;
    } else if (value[key] === null && !wanted.open && !wanted.takes("null")) delete value[key];
    else settleNulls(value[key], wanted);
  }
}

/** Applies a merge patch to a value, which it may change, and keeps the members that a shape declares. */
export function applyMergePatch(current: unknown, patch: unknown, shape: Shape): unknown {
  const merged = strip(merge(current, patch), shape);
  settleNulls(merged, shape);
  return merged;
}
