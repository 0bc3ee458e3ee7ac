// The whole graph on one page: each phase is laid out by itself and put in a box, under a key.
const GAP = 14;
const TITLE_HEIGHT = 30;
const COLUMNS = 4;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function measured({ title, svg }) {
  const [, width, height] = /<svg width="(\d+)pt" height="(\d+)pt"/.exec(svg).map(Number);
  return { title, svg, width, height, boxWidth: width + 2 * GAP, boxHeight: height + TITLE_HEIGHT + GAP };
}

function box({ title, svg, width, height }, x, y, boxWidth, boxHeight) {
  const place = `x="${x + Math.round((boxWidth - width) / 2)}" y="${y + TITLE_HEIGHT}" width="${width}" height="${height}"`;
  return [
    `<rect x="${x}" y="${y}" width="${boxWidth}" height="${boxHeight}" rx="8" fill="none" stroke="#8c959f"/>`,
    `<text x="${x + GAP}" y="${y + 22}" font-family="Helvetica" font-size="16" font-weight="bold" fill="#1f2328">${title}</text>`,
    // Each picture numbers its parts from 1, and ids must be unique.
    svg.replace(/<svg width="\d+pt" height="\d+pt"/, `<svg ${place}`).replace(/ id="[^"]*"/g, ""),
  ].join("\n");
}

/** The panels in order, in columns that are as short as they can be. */
function columnsOf(panels) {
  for (let most = 0; ; most += GAP) {
    const columns = [];
    for (const panel of panels) {
      const last = columns.at(-1);
      if (last !== undefined && sum([...last, panel].map(({ boxHeight }) => boxHeight)) <= most) last.push(panel);
      else columns.push([panel]);
    }
    if (columns.length <= COLUMNS) return columns;
  }
}

/** Each panel is `{ title, svg }`. */
export function poster(keyPanel, phasePanels) {
  const key = measured(keyPanel);
  const columns = columnsOf(phasePanels.map(measured));
  const widths = columns.map((column) => Math.max(...column.map(({ boxWidth }) => boxWidth)));
  const heights = columns.map((column) => sum(column.map(({ boxHeight }) => boxHeight + GAP)));
  const width = sum(widths) + GAP * (columns.length + 1);
  const top = key.boxHeight + 2 * GAP;
  const height = top + Math.max(...heights);
  const boxes = columns.flatMap((column, index) => {
    const x = GAP * (index + 1) + sum(widths.slice(0, index));
    return column.map((panel, row) => {
      const y = top + sum(column.slice(0, row).map(({ boxHeight }) => boxHeight + GAP));
      return box(panel, x, y, widths[index], row === column.length - 1 ? height - GAP - y : panel.boxHeight);
    });
  });
  return [
    `<svg width="${width}pt" height="${height}pt" viewBox="0 0 ${width} ${height}" xmlns="http://www.w3.org/2000/svg">`,
    `<polygon fill="#ffffff" points="0,0 ${width},0 ${width},${height} 0,${height}"/>`,
    box(key, GAP, GAP, width - 2 * GAP, key.boxHeight),
    ...boxes,
    "</svg>\n",
  ].join("\n");
}
