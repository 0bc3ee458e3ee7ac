import { readFileSync } from "node:fs";
import { instance } from "@viz-js/viz";
import { callbackReference } from "./callbacks.mjs";
import { briefDiagram, keyDiagram, phaseDiagram } from "./decisions.mjs";
import { overviewDiagram } from "./overview.mjs";
import { poster } from "./poster.mjs";
import { phasesOf, withParentsApart } from "./table.mjs";

export const fromRoot = (path) => new URL(`../../${path}`, import.meta.url);
const read = (path) => readFileSync(fromRoot(path), "utf8");

/** What a phase is for: the first sentence of its file. */
function purposeOf({ file }) {
  const sentence = /^\/\/ (.*?[.?])\s/.exec(read(`src/graph/phases/${file}.ts`))?.[1];
  if (sentence === undefined)
    throw new Error(`src/graph/phases/${file}.ts: Start it with a // comment that says its job.`);
  return sentence;
}

/** These share Helvetica's widths, which the boxes are cut to. */
const FONTS = 'font-family="Helvetica,Arial,Liberation Sans,sans-serif"';

/** Graphviz runs as WebAssembly with font measures of its own, so every machine gets the same bytes. */
function render(viz, dot) {
  const svg = viz.renderString(dot, { format: "svg" });
  return svg
    .slice(svg.indexOf("<svg"))
    .replace(/<!--.*?-->\n/gs, "")
    .replace(/font-family="[^"]*"/g, FONTS);
}

/** Every generated file's text, by its path from the root. */
export async function generate(table) {
  const viz = await instance();
  const drawn = withParentsApart(table);
  const diagrams = [
    ["overview", overviewDiagram(table, purposeOf)],
    ...phasesOf(drawn).map((phase) => [phase.file, phaseDiagram(phase, drawn)]),
  ];
  const panels = [
    { title: "Key", dot: keyDiagram() },
    ...phasesOf(drawn).map((phase) => ({ title: phase.title, dot: briefDiagram(phase, drawn) })),
  ];
  const [key, ...phases] = panels.map(({ title, dot }) => ({ title, svg: render(viz, dot) }));
  return new Map([
    ...diagrams.flatMap(([name, dot]) => [
      [`diagrams/${name}.dot`, dot],
      [`diagrams/${name}.svg`, render(viz, dot)],
    ]),
    ["diagrams/graph.dot", panels.map(({ dot }) => dot).join("\n")],
    ["diagrams/graph.svg", poster(key, phases).replaceAll('font-family="Helvetica"', FONTS)],
    [
      "docs/callbacks.md",
      callbackReference(table, read("src/resource/define/definition.ts") + read("src/resource/define/settings.ts")),
    ],
  ]);
}
