// Questions about the table, as `app.describe().decisions` gives it.
import { STATUS_CODES } from "node:http";

export const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "QUERY", "OPTIONS"];

/** Node's names for these are from before RFC 9110, or differ between its versions. */
const RENAMED = { 413: "Content Too Large", 422: "Unprocessable Content" };

export const reasonOf = (status) => RENAMED[status] ?? STATUS_CODES[status];
export const capitalise = (word) => word[0].toUpperCase() + word.slice(1);
export const unique = (list) => [...new Set(list)];
export const isStatus = (target) => typeof target === "number";

/** The phases in order, each with its decisions and the name that its files share. */
export function phasesOf(decisions) {
  return unique(decisions.map(({ phase }) => phase)).map((name, index) => ({
    name,
    title: `${index + 1}. ${capitalise(name)}`,
    file: `${index + 1}-${name}`,
    decisions: decisions.filter(({ phase }) => phase === name),
  }));
}

export function statusesOf({ edges, raises }) {
  return unique([...edges.map(({ to }) => to).filter(isStatus), ...raises]);
}

/** The edges of a decision that a method can take. */
function edgesFor({ edges }, method) {
  const named = edges.filter(({ methods }) => methods?.includes(method));
  return [...named, ...edges.filter((edge) => !edge.methods && !named.some(({ outcome }) => outcome === edge.outcome))];
}

/** Every edge that a method can reach from the start. */
function edgesReached(decisions, method) {
  const reached = new Set([decisions[0]]);
  for (const decision of reached) {
    for (const { to } of edgesFor(decision, method)) {
      if (!isStatus(to)) reached.add(decisions.find(({ name }) => name === to));
    }
  }
  return new Set([...reached].flatMap((decision) => edgesFor(decision, method)));
}

/** The methods that can take any of these edges. */
export function methodsOn(edges, decisions) {
  return METHODS.filter((method) => [...edgesReached(decisions, method)].some((edge) => edges.includes(edge)));
}
