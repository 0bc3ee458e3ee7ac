// Lays the table out like a railway map: decisions down a few columns in the table's order, statuses to their right, and
// to their left a track for each decision that an edge jumps to.
import type { DecisionDescription } from "../../index.ts";

export const BOX_HEIGHT = 19;
export const STATUS_WIDTH = 29;

const COLUMNS = 3;
const ROW = 26;
const TRACK = 8;
const GAP = 10;
/** A box has room for the longest name, and beside it an answer and a time. */
const LETTER_WIDTH = 6.6;
const NOTE_WIDTH = 92;

/** The middle of a thing's left side. */
export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  decision: DecisionDescription;
  statuses: (Point & { status: number })[];
}

export interface Line {
  from: string;
  to: string | number;
  points: Point[];
}

export interface Layout {
  width: number;
  height: number;
  boxWidth: number;
  headings: (Point & { phase: string })[];
  boxes: Box[];
  lines: Line[];
}

/** A phase's heading, or a decision. */
type Row = string | DecisionDescription;

interface Cell {
  decision: DecisionDescription;
  column: number;
  row: number;
}

/** Whole phases in order, in columns that are as short as they can be. */
function columnsOf(decisions: readonly DecisionDescription[]): Row[][] {
  const names = [...new Set(decisions.map(({ phase }) => phase))];
  const phases = names.map((name): Row[] => [name, ...decisions.filter(({ phase }) => phase === name)]);
  for (let most = 1; ; most++) {
    const columns: Row[][] = [];
    for (const rows of phases) {
      const last = columns.at(-1);
      if (last !== undefined && last.length + rows.length <= most) last.push(...rows);
      else columns.push([...rows]);
    }
    if (columns.length <= COLUMNS) return columns;
  }
}

function statusesOf({ edges, raises }: DecisionDescription): number[] {
  return [...new Set([...edges.flatMap(({ to }) => (typeof to === "number" ? to : [])), ...raises])];
}

const leadsTo = (from: Cell, to: Cell): boolean => from.decision.edges.some((edge) => edge.to === to.decision.name);
const isJustAbove = (from: Cell, to: Cell): boolean => from.column === to.column && from.row + 1 === to.row;
const middleOf = (row: number): number => (row + 0.5) * ROW;

/** Numbers the tracks of one column, from 1 at the boxes outwards. Short ones come first, so that few lines cross. */
function tracksOf(column: readonly Cell[], cells: readonly Cell[]): Map<Cell, number> {
  const spans = column.flatMap((target) => {
    const sources = cells.filter((from) => leadsTo(from, target) && !isJustAbove(from, target));
    const rows = [target.row, ...sources.map((from) => from.row + (from.column === target.column ? 0 : 0.5))];
    return sources.length === 0 ? [] : { target, top: Math.min(...rows), bottom: Math.max(...rows), track: 0 };
  });
  for (const span of spans.sort((a, b) => a.bottom - a.top - (b.bottom - b.top))) {
    const taken = spans.filter(({ top, bottom }) => top <= span.bottom && span.top <= bottom).map(({ track }) => track);
    while (taken.includes(span.track)) span.track++;
  }
  return new Map(spans.map(({ target, track }) => [target, track]));
}

type Placed = Cell & Box & { trackX: number };

function pointsBetween(from: Placed, to: Placed, boxWidth: number): Point[] {
  const bottom = from.y + BOX_HEIGHT / 2;
  const at = (x: number, y: number): Point => ({ x, y });
  if (isJustAbove(from, to)) return [at(from.x + 2 * GAP, bottom), at(to.x + 2 * GAP, to.y - BOX_HEIGHT / 2)];
  // Lines arrive above a box's middle and leave below it, so the two never run together.
  const offset = BOX_HEIGHT / 5;
  const arrival = [at(to.trackX, to.y - offset), at(to.x, to.y - offset)];
  if (from.column === to.column) return [at(from.x, from.y + offset), at(to.trackX, from.y + offset), ...arrival];
  // To another column, a line runs between two rows, where there is no box in any column.
  const [exit, between] = [from.x + boxWidth - 2 * GAP, from.y + ROW / 2];
  return [at(exit, bottom), at(exit, between), at(to.trackX, between), ...arrival];
}

export function layOut(decisions: readonly DecisionDescription[]): Layout {
  const columns = columnsOf(decisions);
  const cells = columns.flatMap((rows, column): Cell[] =>
    rows.flatMap((decision, row) => (typeof decision === "string" ? [] : { decision, column, row })),
  );
  const boxWidth = Math.ceil(Math.max(...decisions.map(({ name }) => name.length)) * LETTER_WIDTH) + NOTE_WIDTH;
  const headings: Layout["headings"] = [];
  const boxes: Placed[] = [];
  let width = 0;
  for (const [index, rows] of columns.entries()) {
    const own = cells.filter(({ column }) => column === index);
    const tracks = tracksOf(own, cells);
    const x = width + (Math.max(0, ...tracks.values()) + 1) * TRACK + GAP;
    const statusX = (place: number): number => x + boxWidth + GAP + place * (STATUS_WIDTH + 3);
    headings.push(...rows.flatMap((phase, row) => (typeof phase === "string" ? { phase, x, y: middleOf(row) } : [])));
    for (const cell of own) {
      const y = middleOf(cell.row);
      const statuses = statusesOf(cell.decision).map((status, place) => ({ status, x: statusX(place), y }));
      boxes.push({ ...cell, x, y, statuses, trackX: x - ((tracks.get(cell) ?? 0) + 0.5) * TRACK });
      width = Math.max(width, statusX(statuses.length));
    }
  }
  const lines = boxes.flatMap((from): Line[] => {
    const { name } = from.decision;
    const side = { x: from.x + boxWidth, y: from.y };
    return [
      ...from.statuses.map(({ status, x, y }) => ({ from: name, to: status, points: [side, { x, y }] })),
      ...boxes
        .filter((to) => leadsTo(from, to))
        .map((to) => ({ from: name, to: to.decision.name, points: pointsBetween(from, to, boxWidth) })),
    ];
  });
  const height = Math.max(...columns.map((rows) => rows.length)) * ROW + GAP;
  return { width, height, boxWidth, headings, boxes, lines };
}
