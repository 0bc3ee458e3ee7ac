// The graph as SVG. The script finds what to light by `data-key`: a decision's name, or that and where an edge leads.
import { type DecisionDescription, type Html, html } from "../../index.ts";
import { BOX_HEIGHT, type Box, type Line, layOut, type Point, STATUS_WIDTH } from "./layout.ts";

const PADDING = 6;

/** Only a line that enters a box from the left has a head. The others are too short, and go down or to a status. */
function drawLine({ from, to, points }: Line): Html {
  const head = points.length > 2 ? " m-4,-3 l4,3 l-4,3" : "";
  return html`<path data-key="${from} ${to}" d="M${points.map(({ x, y }) => `${x},${y}`).join(" L")}${head}"/>`;
}

const moveTo = ({ x, y }: Point): string => `translate(${x} ${y})`;
const outline = (width: number): Html =>
  html`<rect y="${-BOX_HEIGHT / 2}" width="${width}" height="${BOX_HEIGHT}" rx="5"/>`;

function drawBox(box: Box, width: number): Html {
  const { name, question, spec } = box.decision;
  const statuses = box.statuses.map(
    (
      end,
    ) => html`<g class="end s${Math.floor(end.status / 100)}" data-key="${name} ${end.status}" transform="${moveTo(end)}">
      ${outline(STATUS_WIDTH)}<text x="${STATUS_WIDTH / 2}">${end.status}</text></g>`,
  );
  return html`<g class="decision" data-key="${name}" transform="${moveTo(box)}"><title>${question} (${spec})</title>
    ${outline(width)}<text x="${PADDING}">${name}</text><text class="note" x="${width - PADDING}"></text></g>${statuses}`;
}

export function drawGraph(decisions: readonly DecisionDescription[]): Html {
  const { width, height, boxWidth, headings, boxes, lines } = layOut(decisions);
  return html`<svg id="graph" viewBox="0 0 ${width} ${height}" role="img"
      aria-label="The decision graph. The table below it lists the same path.">
    <g id="lines">${lines.map(drawLine)}</g>
    ${headings.map(({ phase, x, y }, index) => html`<text class="phase" x="${x}" y="${y}">${index + 1}. ${phase}</text>`)}
    ${boxes.map((box) => drawBox(box, boxWidth))}
  </svg>`;
}
