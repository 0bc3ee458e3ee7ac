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
  const numbered = unique(decisions.map(({ phase, within }) => within ?? phase));
  return unique(decisions.map(({ phase }) => phase)).map((name) => {
    const own = decisions.filter(({ phase }) => phase === name);
    const place = numbered.indexOf(own[0].within ?? name) + 1;
    const number = own[0].within ? `${place}a` : `${place}`;
    return { name, number, title: `${number}. ${capitalise(name)}`, file: `${place}-${name}`, decisions: own };
  });
}

/**
 * The decisions about parents are a detour within the first phase, which most resources never take, so they are drawn by
 * themselves. In this table they are a phase of their own.
 */
export function withParentsApart(table) {
  const { phase, edges } = table.find(({ name }) => name === "hasParents");
  const [start, end] = ["yes", "no"].map((answer) => edges.find(({ outcome }) => outcome === answer).to);
  const [from, to] = [start, end].map((target) => table.findIndex(({ name }) => name === target));
  return table.map((decision, at) =>
    at >= from && at < to ? { ...decision, phase: "parents", within: phase } : decision,
  );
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
