// The graph at a glance: each phase with what it asks, where it leads and how it can end.
import {
  ASKS,
  digraph,
  edge,
  MUTED,
  markup,
  nameMethods,
  node,
  sameRank,
  stack,
  statusColours,
  text,
  wrap,
} from "./dot.mjs";
import { methodsOn, phasesOf, statusesOf, unique } from "./table.mjs";

const STATUSES_IN_A_ROW = 5;

function statusTable(statuses) {
  const cells = statuses.map((status) => {
    const { fillcolor, color } = statusColours(status);
    return `<td border="1" style="rounded" bgcolor="${fillcolor}" color="${color}">${status}</td>`;
  });
  const rows = [];
  while (cells.length > 0) rows.push(`<tr>${cells.splice(0, STATUSES_IN_A_ROW).join("")}</tr>`);
  return markup(`<table border="0" cellspacing="3" cellpadding="4">${rows.join("")}</table>`);
}

function phaseBox({ name, title, decisions }, purpose, asked) {
  const statuses = unique(decisions.flatMap(statusesOf)).sort();
  const lines = wrap(asked, 72, " · ").map((line) => text(line, { size: 10, colour: MUTED }));
  const label = stack([text(title, { bold: true, size: 14 }), text(purpose, { size: 12 }), ...lines]);
  return [
    node(name, { label, ...ASKS, width: 5.1, group: "line" }),
    node(`${name} ends`, { label: statusTable(statuses), shape: "plain", style: "" }),
    sameRank([name, `${name} ends`]),
    edge(name, `${name} ends`),
  ];
}

/** An edge for each pair of phases that the table joins, with the methods that can take it unless all can. */
function crossings(phases, table) {
  return phases.flatMap((from, fromIndex) => {
    const own = from.decisions.flatMap(({ edges }) => edges);
    const possible = methodsOn(own, table);
    return phases.flatMap((to, toIndex) => {
      const ways = own.filter((way) => to.decisions.some(({ name }) => name === way.to));
      if (to === from || ways.length === 0) return [];
      const methods = methodsOn(ways, table);
      const label = methods.length < possible.length ? ` ${nameMethods(methods, possible)} ` : undefined;
      // The statuses are on the right, so an edge that passes a phase by goes round its left.
      const port = Math.abs(toIndex - fromIndex) > 1 ? "w" : undefined;
      return edge(from.name, to.name, { label, tailport: port, headport: port, weight: port ? 0 : 10 });
    });
  });
}

export function overviewDiagram(table, purposeOf) {
  const phases = phasesOf(table);
  const askedFirstIn = ({ name, decisions }) =>
    unique(decisions.flatMap(({ uses }) => uses)).filter(
      (key) => table.find(({ uses }) => uses.includes(key)).phase === name,
    );
  return digraph("overview", { ranksep: 0.2, nodesep: 0.3 }, [
    ...phases.flatMap((phase) => phaseBox(phase, purposeOf(phase), askedFirstIn(phase))),
    ...crossings(phases, table),
  ]);
}
