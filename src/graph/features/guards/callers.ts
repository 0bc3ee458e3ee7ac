// Who is asking? What is kept for one caller, such as a response or a body, must not reach another.
import { ADMITTED_BY } from "../../../base/marks.ts";
import type { Walk } from "../../walk/walk.ts";

/** An object such as an ObjectId names a caller only if it has a text of its own. */
export function nameOf(id: unknown): string | undefined {
  if (id === undefined || id === null) return undefined;
  return typeof id !== "object" || !String(id).includes("[object ") ? String(id) : undefined;
}

export function idOf(principal: unknown): string | undefined {
  return nameOf((principal as { id?: unknown } | undefined)?.id);
}

/** The id of each principal that has admitted the request: `null` where it is no object, and `undefined` where it has none. */
export function idsOf({ guarding, ctx }: Walk): (string | null | undefined)[] {
  const principals = guarding?.admissions.map(({ answer }) => answer) ?? [ctx.principal];
  return principals.map((principal) => (typeof principal === "object" ? idOf(principal) : null));
}

/** Which guard of each `anyAuth` admitted the request, since the principals of two may have the same id. */
export function admittedBy({ ctx }: Walk): string | undefined {
  return (ctx.response as { [ADMITTED_BY]?: string })[ADMITTED_BY];
}
