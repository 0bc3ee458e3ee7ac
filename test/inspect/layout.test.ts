import { createApp } from "pointsman";
import { describe, expect, test } from "vitest";
import { BOX_HEIGHT, layOut } from "../../src/inspect/page/layout.ts";

const table = createApp({}).describe().decisions;

/** A decision with a long name, which the first leads to, and which leads to the last and back to the second. */
const grown = [
  { ...table[0], edges: [...table[0].edges, { outcome: "no", to: "aDecisionThatIsNotThereYet", methods: ["PUT"] }] },
  ...table.slice(1),
  {
    ...table.at(-1),
    name: "aDecisionThatIsNotThereYet",
    edges: [
      { outcome: "yes", to: table[1].name },
      { outcome: "no", to: table.at(-1).name },
    ],
  },
];

function segmentsOf({ points }) {
  return points.slice(1).map(({ x, y }, index) => {
    const before = points[index];
    const [left, right] = [x, before.x].sort((a, b) => a - b);
    const [top, bottom] = [y, before.y].sort((a, b) => a - b);
    return { left, right, top, bottom };
  });
}

describe.each([
  ["the table", table],
  ["a table that has grown", grown],
])("the layout of %s", (_, decisions) => {
  const { width, height, boxWidth, boxes, lines } = layOut(decisions);
  const areas = boxes.map(({ x, y }) => ({
    left: x,
    right: x + boxWidth,
    top: y - BOX_HEIGHT / 2,
    bottom: y + BOX_HEIGHT / 2,
  }));
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  test("has a line for every edge", () => {
    const wanted = decisions.flatMap(({ name, edges, raises }) =>
      [...edges.map(({ to }) => to), ...raises].map((to) => `${name} ${to}`),
    );
    expect(new Set(lines.map(({ from, to }) => `${from} ${to}`))).toEqual(new Set(wanted));
  });

  test("has no box on another, no line through a box, and nothing outside the picture", () => {
    const parts = [...areas, ...lines.flatMap(segmentsOf)];
    expect(parts.filter((part) => areas.some((area) => area !== part && overlap(area, part)))).toEqual([]);
    expect(
      parts.filter(({ left, right, top, bottom }) => left < 0 || top < 0 || right > width || bottom > height),
    ).toEqual([]);
  });

  test("runs two lines down one track only if they lead to the same decision", () => {
    const tracks = lines
      .filter(({ points }) => points.length > 2)
      .map((line) => ({ to: line.to, ...segmentsOf(line).at(-2) }));
    const clash = (a, b) => a.to !== b.to && a.left === b.left && a.top <= b.bottom && b.top <= a.bottom;
    expect(tracks.length).toBeGreaterThan(0);
    expect(tracks.filter((a) => tracks.some((b) => clash(a, b)))).toEqual([]);
  });
});
