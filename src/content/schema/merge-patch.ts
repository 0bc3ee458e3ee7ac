import { isRecord } from "../../base/kinds.ts";
import { fits } from "./fit.ts";
import { setMember } from "./members.ts";
import type { Shape } from "./shape.ts";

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

/** GET may send more than PUT takes. Nothing is refused here: the schema judges what is left. */
function dropUndeclared(value: unknown, union: Shape): void {
  if (union.open) return;
  if (Array.isArray(value)) for (const [index, item] of value.entries()) dropUndeclared(item, union.item(index));
  if (!isRecord(value) || !union.takes("object")) return;
  const shape = union.narrow(value).narrowBy((member) => fits(value, member));
  for (const [key, member] of Object.entries(value)) {
    if (shape.declares(key)) dropUndeclared(member, shape.property(key));
    else delete value[key];
  }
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
  const merged = merge(current, patch);
  dropUndeclared(merged, shape);
  settleNulls(merged, shape);
  return merged;
}
