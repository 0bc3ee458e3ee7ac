// How the complaints of schemas reach the problem that is sent.

import type { Result } from "../../content/libraries/library.ts";
import { faultsOf } from "../../content/schema/issues.ts";
import type { Fault } from "../../http/problems.ts";
import type { Walk } from "../walk/walk.ts";

/** Adds a schema's complaints to the problem that will be sent. */
export function noteFaults(walk: Walk, { issues = [], isPartial }: Result, place: Fault["in"]): false {
  const listed = faultsOf(issues, place);
  const faults = [...(walk.faults ?? []), ...listed];
  const [first] = faults;
  const example = first === undefined ? "" : `: ${first.in}${first.pointer}: ${first.detail}`;
  const count = `${isPartial ? "at least " : ""}${issues.length}`;
  const cut =
    isPartial || issues.length > listed.length ? ` (of ${count} errors, the list has the first ${listed.length})` : "";
  walk.faults = faults;
  walk.blame(place === "body" ? "input" : (first?.in ?? place));
  return walk.refuse(`The request does not fit its schema${cut}${faults.length === 1 ? example : ". See errors."}`);
}
