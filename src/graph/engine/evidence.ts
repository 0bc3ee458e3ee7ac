// What a trace tells of its cause: names and ETags, and never a value of the client's or a library's message about one.
import { parseTags } from "../../http/etags.ts";
import type { Walk } from "../walk/walk.ts";

export interface Evidence {
  /** The first few places that a schema refused, such as `body/title` or `query/size`. */
  fields?: string[];
  /** Where a comparison of ETags explains the status: the well-formed ones that were sent, and the current one if it is known. */
  etags?: { header: "If-Match" | "If-None-Match"; sent: string[]; current: string | undefined };
  /** The `type` of the problem that was sent, where it has one of its own. */
  problemType?: string;
}

/** A client chooses how many there are and how long, and a viewer keeps many traces. */
const MOST = 5;
const LONGEST = 100;

/** By way of bytes, since a slice would keep the whole of a long string alive. */
function brief(text: string): string {
  return text.length > LONGEST ? `${Buffer.from(text.slice(0, LONGEST))}…` : text;
}

function comparedHeader({ decision, status, steps = [], watcher }: Walk): "If-Match" | "If-None-Match" | undefined {
  if (decision === "ifMatch") return "If-Match";
  if (decision === "ifNoneMatch") return "If-None-Match";
  const wasCompared = status < 400 && watcher === undefined && steps.some((step) => step.decision === "notModified");
  return wasCompared ? "If-None-Match" : undefined;
}

function etagsOf(walk: Walk): Evidence["etags"] {
  const header = comparedHeader(walk);
  const list = header && walk.requestHeaders[header === "If-Match" ? "if-match" : "if-none-match"];
  if (header === undefined || list === undefined) return undefined;
  const sent = list === "*" ? [list] : parseTags(list).slice(0, MOST).map(brief);
  return { header, sent, current: typeof walk.tag === "string" ? brief(walk.tag) : undefined };
}

export function evidenceOf(walk: Walk): Evidence {
  const { faults = [], problem, status } = walk;
  const fields = [...new Set(faults.map((fault) => fault.in + fault.pointer))].slice(0, MOST).map(brief);
  const etags = etagsOf(walk);
  return {
    ...(status >= 400 && fields.length > 0 && { fields }),
    ...(etags && { etags }),
    ...(status >= 400 && problem !== undefined && problem.type !== "about:blank" && { problemType: problem.type }),
  };
}
