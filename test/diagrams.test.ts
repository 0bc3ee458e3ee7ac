import { readdirSync, readFileSync } from "node:fs";
import { createApp } from "pointsman";
import { describe, expect, test } from "vitest";
import { readDefinition } from "../scripts/diagrams/callbacks.mjs";
import { fromRoot, generate } from "../scripts/diagrams/generate.mjs";
import { withParentsApart } from "../scripts/diagrams/table.mjs";
import { ENTRY_NAMES } from "../src/resource/compile/entries.ts";

const read = (path) => readFileSync(fromRoot(path), "utf8").replaceAll("\r\n", "\n");

const table = createApp({}).describe().decisions;
const files = await generate(table);
const paths = [...files.keys()];
const pictures = paths.filter((path) => path.endsWith(".svg"));

describe("generated files", () => {
  test.each(paths)("%s is not stale", (path) => {
    expect(read(path) === files.get(path), "Run `npm run docs`, and commit what it changes.").toBe(true);
  });

  test("diagrams/ holds nothing else", () => {
    const found = readdirSync(fromRoot("diagrams")).map((name) => `diagrams/${name}`);
    expect(found.sort()).toEqual(paths.filter((path) => path.startsWith("diagrams/")).sort());
  });

  test("a change to a decision makes its phase, the whole graph and the reference stale", async () => {
    const [first, ...rest] = table;
    const changed = await generate([{ ...first, name: "renamed" }, ...rest]);
    expect(pictures.filter((path) => changed.get(path) !== files.get(path))).toEqual([
      `diagrams/1-${first.phase}.svg`,
      "diagrams/graph.svg",
    ]);
    expect(changed.get("docs/callbacks.md")).toContain(`\`renamed\`: ${first.question}`);
  });
});

describe("diagrams", () => {
  const README_WIDTH = 830;

  test("the whole graph fits a screen: it is wider than it is tall, with a key and a box for each phase", () => {
    const svg = files.get("diagrams/graph.svg");
    const [, width, height] = /<svg width="(\d+)pt" height="(\d+)pt"/.exec(svg).map(Number);
    expect(width).toBeGreaterThan(height);
    expect(svg.match(/<rect /g)).toHaveLength(8);
    expect(svg).toContain(">Key</text>");
  });

  test.each(pictures.filter((path) => path !== "diagrams/graph.svg"))(
    "%s has no text under 9.5 px at a README's width, on a card of its own",
    (path) => {
      const svg = files.get(path);
      const width = Number(/<svg width="(\d+)pt"/.exec(svg)[1]);
      const smallest = Math.min(...[...svg.matchAll(/font-size="([\d.]+)"/g)].map((match) => Number(match[1])));
      const scale = Number(/transform="scale\(([\d.]+)/.exec(svg)[1]);
      expect(smallest * scale * Math.min(4 / 3, README_WIDTH / width)).toBeGreaterThanOrEqual(9.5);
      expect(/<polygon fill="([^"]*)"/.exec(svg)[1]).toBe("#ffffff");
    },
  );

  test("every edge of the table is in the whole graph, and in its phase's diagram", () => {
    for (const { name, phase, edges } of withParentsApart(table)) {
      const own = paths.find((path) => path.endsWith(`-${phase}.dot`));
      for (const { to } of edges) {
        const arrow = `"${name}" -> "${typeof to === "number" ? `${name} ${to}` : to}"`;
        expect(files.get("diagrams/graph.dot")).toMatch(new RegExp(`"${name}" -> "(${name} )?${to}"`));
        expect(files.get(own)).toContain(arrow);
      }
    }
  });

  test("the page on the graph shows or links each one", () => {
    for (const path of pictures) expect(read("docs/graph.md")).toContain(`(../${path})`);
  });
});

describe("the callback reference", () => {
  const source = read("src/resource/define/definition.ts") + read("src/resource/define/settings.ts");
  const members = readDefinition(source);

  test("has the entries that the engine asks, in its order, apart from the settings", () => {
    expect(members.filter(({ isSetting }) => !isSetting).map(({ key }) => key)).toEqual(ENTRY_NAMES);
  });

  test("has a section for every key, and names every decision", () => {
    const reference = files.get("docs/callbacks.md");
    const keys = [...members.map(({ key }) => key), ...table.flatMap(({ uses }) => uses)];
    const ofBlocks = ["paging", "live", "upgrade"];
    for (const key of keys)
      expect(reference).toContain(ofBlocks.includes(key) ? `\n- By \`${key}\`, ` : `\n### ${key}\n`);
    for (const { name, question } of table) {
      expect(reference.split("\n").some((line) => line.includes(`\`${name}\``) && line.includes(question))).toBe(true);
    }
  });

  test("refuses a key with no doc comment", () => {
    const bare = source.replace(/^ {2}docs\?.*$/m, "$&\n  novelty?: boolean;");
    expect(() => readDefinition(bare)).toThrow(/Give novelty a doc comment/);
  });
});
