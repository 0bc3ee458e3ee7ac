// The diagrams of single phases: in full, and in brief for the poster of the whole graph.
import { ASKS, digraph, edge, MUTED, nameMethods, node, sameRank, stack, statusColours, text, wrap } from "./dot.mjs";
import { capitalise, isStatus, METHODS, methodsOn, phasesOf, reasonOf, statusesOf, unique } from "./table.mjs";

/** The answer, and the methods where the edge forks. A fork's last edge is for every other method. */
function labelOf({ outcome, methods }, { edges }) {
  const isForked = edges.some((other) => other.outcome === outcome && other.methods);
  const words = [
    outcome === "next" ? undefined : outcome,
    isForked ? (methods ? wrap(methods, 16, ", ").join(",\n ") : "others") : undefined,
  ];
  const label = words.filter(Boolean).join(": ");
  return label === "" ? undefined : ` ${label} `;
}

function lookOf({ uses, edges }) {
  const isWork = edges.some(({ outcome }) => outcome === "next");
  return { ...(uses.length > 0 && ASKS), style: isWork ? "filled" : undefined };
}

/** A decision with its edges. Each has statuses of its own, since shared ones would draw edges across the page. */
function statementsOf(decision, label, statusLabel, hasRoomBeside = true, isOwn = isStatus) {
  const { name, edges, raises } = decision;
  const idOf = (target) => (isOwn(target) ? `${name} ${target}` : target);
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
    ...wrap(question.split(" "), 22).map((line) => text(line)),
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

/** Names and statuses alone. An edge that leaves the phase ends in a signpost, so that no edge crosses the poster. */
export function briefDiagram(phase, table) {
  const numberOf = (target) =>
    phasesOf(table).find(({ decisions }) => decisions.some(({ name }) => name === target)).number;
  const isInside = (target) => phase.decisions.some(({ name }) => name === target);
  // Edges from afar come in at the sides of these, where a status would be in their way.
  const isJunction = ({ name }) => phase.decisions.filter((from) => leadsTo(from, name)).length > 1;
  const isEntrance = ({ name }) =>
    name === table[0].name || table.some((from) => !isInside(from.name) && leadsTo(from, name));
  const exitsOf = ({ name, edges }) =>
    unique(edges.map(({ to }) => to))
      .filter((to) => !isStatus(to) && !isInside(to))
      .map((to) => signpost(`${name} ${to}`, `to ${numberOf(to)}:\n${to}`));
  return digraph(phase.name, { ratio: undefined, size: undefined, pad: 0.05, ranksep: 0.14, nodesep: 0.2 }, [
    ...phase.decisions.flatMap((decision) =>
      statementsOf(decision, decision.name, String, !isJunction(decision), (target) => !isInside(target)),
    ),
    ...phase.decisions.filter(isEntrance).map(({ name }) => node(name, ENTRANCE)),
    ...phase.decisions.flatMap(exitsOf),
  ]);
}

const ENTRANCE = { penwidth: 2.5 };

/** What the shapes and colours mean. */
export function keyDiagram() {
  const status = (code, label) => ({ label, ...statusColours(code) });
  const samples = [
    { label: "A question that\nyour resource answers", ...ASKS },
    { label: "A question that\nthe graph answers" },
    { label: "Work, with\nno question", style: "filled" },
    { label: "Where requests\nenter the phase", ...ENTRANCE },
    { label: "Go on in\nanother phase", style: "rounded,dashed", fontcolor: MUTED },
    status(200, "Success"),
    status(300, "Redirect, or\nnot modified"),
    status(400, "Client error"),
    status(500, "Server error"),
    {
      label: "“no: PUT” is the edge that PUT takes\nA dashed edge is an error in the work",
      shape: "plaintext",
      style: "",
    },
  ];
  const look = { ratio: undefined, size: undefined, pad: 0.05, nodesep: 0.2 };
  return digraph(
    "key",
    look,
    samples.map((sample, index) => node(`key ${index}`, { height: 0.45, ...sample })),
  );
}
