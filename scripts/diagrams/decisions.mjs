// The diagrams that show single decisions: one for each phase, and the whole graph.
import { ASKS, digraph, edge, MUTED, nameMethods, node, sameRank, stack, statusColours, text, wrap } from "./dot.mjs";
import { capitalise, isStatus, METHODS, methodsOn, phasesOf, reasonOf, statusesOf, unique } from "./table.mjs";

/** The answer, and the methods where the edge forks. A fork's last edge is for every other method. */
function labelOf({ outcome, methods }, { edges }) {
  const isForked = edges.some((other) => other.outcome === outcome && other.methods);
  const words = [outcome === "next" ? undefined : outcome, isForked ? (methods?.join(", ") ?? "others") : undefined];
  const label = words.filter(Boolean).join(": ");
  return label === "" ? undefined : ` ${label} `;
}

function lookOf({ uses, edges }) {
  const isWork = edges.some(({ outcome }) => outcome === "next");
  return { ...(uses.length > 0 && ASKS), style: isWork ? "filled" : undefined };
}

/** A decision with its edges. Each has statuses of its own, since shared ones would draw edges across the page. */
function statementsOf(decision, label, statusLabel, hasRoomBeside = true) {
  const { name, edges, raises } = decision;
  const idOf = (target) => (isStatus(target) ? `${name} ${target}` : target);
  const statuses = statusesOf(decision);
  return [
    node(name, { label, ...lookOf(decision) }),
    ...statuses.map((status) => node(idOf(status), { label: statusLabel(status), ...statusColours(status) })),
    ...(statuses.length === 1 && hasRoomBeside ? [sameRank([name, idOf(statuses[0])])] : []),
    ...edges.map((way) =>
      edge(name, idOf(way.to), { label: labelOf(way, decision), weight: isStatus(way.to) ? 1 : 4 }),
    ),
    ...raises.map((status) => edge(name, idOf(status), { style: "dashed" })),
  ];
}

function fullLabel({ name, question, spec, grid }) {
  return stack([
    text(name, { bold: true, size: 12 }),
    ...wrap(question.split(" "), 30).map((line) => text(line)),
    text(grid ? `${spec} · ${grid}` : spec, { size: 10, colour: MUTED }),
  ]);
}

const leadsTo = (decision, name) => decision.edges.some(({ to }) => to === name);
const signpost = (id, label) => node(id, { label, style: "rounded,dashed", fontcolor: MUTED });

export function phaseDiagram(phase, table) {
  const isInside = (target) => phase.decisions.some(({ name }) => name === target);
  const entrances = phase.decisions.flatMap(({ name }) => {
    const outside = table.filter((from) => !isInside(from.name) && leadsTo(from, name));
    const sources = unique(outside.map((from) => from.phase));
    const ways = outside.flatMap(({ edges }) => edges.filter(({ to }) => to === name));
    if (sources.length === 0 && name !== table[0].name) return [];
    const label = sources.length === 0 ? "a request" : `from ${sources.map(capitalise).join(", ")}`;
    const methods = methodsOn(ways, table);
    const named = sources.length > 0 && methods.length < METHODS.length ? `:\n${nameMethods(methods, METHODS)}` : "";
    return [signpost(`to ${name}`, label + named), edge(`to ${name}`, name)];
  });
  const exits = table
    .filter(({ name }) => !isInside(name) && phase.decisions.some((decision) => leadsTo(decision, name)))
    .map(({ name, phase }) => signpost(name, `to ${capitalise(phase)}:\n${name}`));
  const statusLabel = (status) =>
    stack([text(String(status), { bold: true }), ...wrap(reasonOf(status).split(" "), 13).map((line) => text(line))]);
  return digraph(phase.name, { label: phase.title, labelloc: "t", fontsize: 16, ranksep: 0.16, nodesep: 0.2 }, [
    ...phase.decisions.flatMap((decision) => statementsOf(decision, fullLabel(decision), statusLabel)),
    ...entrances,
    ...exits,
  ]);
}

/** Names and numbers alone, which keeps it narrow enough to read on a page. Boxes round the phases would tangle it. */
export function wholeDiagram(table) {
  const phases = phasesOf(table);
  // Edges from afar come in at the sides of these, where a status would be in their way.
  const isJunction = ({ name }) => table.filter((from) => leadsTo(from, name)).length > 1;
  const statements = phases.flatMap(({ decisions }, index) =>
    decisions.flatMap((decision) =>
      statementsOf(decision, `${index + 1}. ${decision.name}`, String, !isJunction(decision)),
    ),
  );
  const label = phases.map(({ title }) => title).join("     ");
  return digraph("graph", { label, labelloc: "t", fontsize: 14, ranksep: 0.2, nodesep: 0.24 }, statements);
}
