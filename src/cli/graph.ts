import type { OperationDescription } from "../index.ts";
import { type Command, CommandError, UsageError } from "./command.ts";
import { mainOperations } from "./routes.ts";

/** One method's graph, in terms that either format can draw. */
interface Drawing {
  method: string;
  nodes: { id: string; label: string; kind: "question" | "work" | "success" | "error" }[];
  edges: { from: string; to: string; label: string; isRaised: boolean }[];
}

/** Neither format takes the hyphen of a method such as M-SEARCH in an id. */
function plainId(text: string): string {
  return text.replace(/\W/g, "_");
}

function drawingOf({ method, decisions, endings }: OperationDescription): Drawing {
  const idOf = (place: string | number): string => plainId(`${method}_${place}`);
  const drawing: Drawing = { method, nodes: [], edges: [] };
  for (const { name, edges } of decisions) {
    const from = idOf(name);
    drawing.nodes.push({ id: from, label: name, kind: edges.length > 1 ? "question" : "work" });
    for (const { outcome, to } of edges) {
      drawing.edges.push({ from, to: idOf(to), label: outcome === "next" ? "" : outcome, isRaised: false });
    }
    // Some work fails by itself, as decoding does with 400.
    for (const { status, decision } of endings) {
      const isRaised = decision === name && !edges.some(({ to }) => to === status);
      if (isRaised) drawing.edges.push({ from, to: idOf(status), label: "fails", isRaised });
    }
  }
  // The time limit is not a decision. It can end a request at any of them.
  for (const { status, decision } of endings.filter((ending) => ending.decision === "limits.callbacks")) {
    drawing.nodes.push({ id: idOf(decision), label: decision, kind: "work" });
    drawing.edges.push({ from: idOf(decision), to: idOf(status), label: "runs out", isRaised: true });
  }
  for (const status of new Set(endings.map(({ status }) => status))) {
    drawing.nodes.push({ id: idOf(status), label: String(status), kind: status < 400 ? "success" : "error" });
  }
  return drawing;
}

const DOT_STYLES = {
  question: "shape=box, style=rounded",
  work: "shape=box",
  success: 'shape=ellipse, style=filled, fillcolor="#d8f0d8"',
  error: 'shape=ellipse, style=filled, fillcolor="#f8dcdc"',
};

function asDot(route: string, drawings: Drawing[]): string[] {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
  const cluster = ({ method, nodes, edges }: Drawing): string[] => [
    `  subgraph cluster_${plainId(method)} {`,
    `    label=${quoted(`${method} ${route}`)};`,
    ...nodes.map(({ id, label, kind }) => `    ${id} [label="${label}", ${DOT_STYLES[kind]}];`),
    ...edges.map(({ from, to, label, isRaised }) => {
      return `    ${from} -> ${to}${label && ` [label="${label}"${isRaised ? ", style=dashed" : ""}]`};`;
    }),
    "  }",
  ];
  const fonts = ["graph", "node", "edge"].map((kind) => `  ${kind} [fontname="Helvetica"];`);
  return [`digraph ${quoted(route)} {`, ...fonts, ...drawings.flatMap(cluster), "}"];
}

const MERMAID_SHAPES = { question: "(…)", work: "[…]", success: "([…])", error: "([…])" };

function asMermaid(route: string, drawings: Drawing[]): string[] {
  const title = route.replace(/[^\w/:.-]/gu, (character) => `#${character.codePointAt(0)};`);
  const subgraph = ({ method, nodes, edges }: Drawing): string[] => [
    `  subgraph ${plainId(method)} ["${method} ${title}"]`,
    ...nodes.map(({ id, label, kind }) => `    ${id}${MERMAID_SHAPES[kind].replace("…", `"${label}"`)}`),
    ...edges.map(
      ({ from, to, label, isRaised }) => `    ${from} ${isRaised ? "-.->" : "-->"}${label && `|${label}|`} ${to}`,
    ),
    "  end",
  ];
  return ["flowchart TD", ...drawings.flatMap(subgraph)];
}

const FORMATS = new Map(Object.entries({ dot: asDot, mermaid: asMermaid }));

export const graph: Command = {
  summary: "Print one route's decision graph, without the decisions whose answer is constant.",
  operands: ["route"],
  options: {
    method: { value: "method", short: "m", help: "Draw only this method. Default: all but HEAD and OPTIONS." },
    format: { value: "format", short: "f", help: "dot or mermaid. Default: dot." },
  },
  example: "pointsman graph app.js /notes/:id --method PUT | dot -Tsvg > note.svg",
  prepare([pattern], { method, format = "dot" }) {
    const write = FORMATS.get(String(format).toLowerCase());
    if (write === undefined) throw new UsageError(`Unknown format "${format}". Use dot or mermaid.`);
    return (app) => {
      const { routes } = app.describe();
      const found = routes.find(({ route }) => route === pattern);
      if (found === undefined) {
        throw new CommandError(
          [`There is no route "${pattern}". The app has:`, ...routes.map(({ route }) => route)].join("\n  "),
        );
      }
      const asked = found.operations.filter((operation) => operation.method === String(method).toUpperCase());
      if (method !== undefined && asked.length === 0) {
        const allowed = found.operations.map((operation) => operation.method);
        throw new CommandError(`${pattern} does not allow ${method}. Use ${allowed.join(", ")}.`);
      }
      return `${write(found.route, (method === undefined ? mainOperations(found) : asked).map(drawingOf)).join("\n")}\n`;
    };
  },
};
