import { type Html, html } from "../index.ts";
import { type Blueprint, type BoundForm, INITIAL, isNothing, readInto, type Scope } from "./bound-form.ts";
import { blueprintOf, type Form, makeForm, type Typed } from "./form.ts";
import { attributes, fieldset, hiddenInput } from "./markup.ts";
import { checkCounts, checkLabel, checkOptions } from "./option-checks.ts";
import { besideSaved, NEW_ROW, type RowData } from "./rows.ts";
import { nameUnder, RESERVED } from "./state.ts";
import type { Submitted } from "./submitted.ts";

interface RepeatOptions<Fill = unknown> {
  /** The largest number of rows allowed. */
  max: number;
  /** The smallest number of rows allowed, which is also how many a new form starts with. Default: 0. */
  min?: number;
  /** What one row is called: "Guest" gives "Guest 1", "Add guest" and "Remove guest 1". */
  item?: string;
  /** Shown under the legend. */
  hint?: string | Html;
  /** The rows that a new form starts with. */
  initial?: readonly Fill[];
}

/** In a row's marker: it was added on this page, and so is no version of any saved row. */
const ADDED = "added";

function savedRows({ name, value }: Scope, initial: readonly unknown[] = []): readonly unknown[] {
  if (value === INITIAL) return initial;
  if (isNothing(value) || Array.isArray(value)) return value ?? [];
  throw new TypeError(`"${name}" is repeated, so fill it from an array.`);
}

/** The rows that were sent, in order, once any press of Add or Remove has been applied. */
function sentRows(scope: Scope, sent: Submitted, { min = 0, max }: RepeatOptions): RowData[] {
  const { state, name } = scope;
  const indexes = [...sent.children.keys()].filter((key) => /^\d+$/.test(key)).sort((a, b) => Number(a) - Number(b));
  const kept = indexes.filter((index) => indexes.length <= min || nameUnder(name, index) !== state.removing);
  if (kept.length < indexes.length) state.focus = name;
  const extra = Math.min(Math.max(kept.length - max, 0), state.spareRows);
  state.spareRows -= extra;
  // One row too many is always kept, so that the list is refused rather than cut short.
  const shown = kept.slice(0, max + Math.max(extra, 1));
  const rows = shown.map((index): RowData => {
    const row = sent.child(index);
    return { sent: row, value: undefined, isAdded: row.child(RESERVED.row).text === ADDED };
  });
  if (state.adding !== name || rows.length >= max) return rows;
  state.focus = nameUnder(nameUnder(name, rows.length), RESERVED.row);
  return [...rows, NEW_ROW];
}

function button(name: string, value: string, label: string): Html {
  return html`<button class="pm-minor" type="submit"${attributes({ name, value })} formnovalidate>${label}</button>`;
}

function bindRows(scope: Scope, legend: string, row: Blueprint, options: RepeatOptions): BoundForm {
  const { state, name, sent, within } = scope;
  const { messages } = state;
  const { min = 0, max, item = messages.item } = options;
  state.hasRows = true;
  state.register(name, legend, within);
  const typed = sent && sentRows(scope, sent, options);
  const rowData: RowData[] =
    typed && state.isStale
      ? besideSaved(scope, row, typed, savedRows(scope))
      : (typed ?? savedRows(scope, options.initial).map((value) => ({ sent: undefined, value })));
  const count = rowData.length;
  // An optional list that was emptied must be blank when it comes back, so its rows get no initial values.
  while (rowData.length < min) rowData.push(isNothing(scope.value) ? { sent: undefined, value: undefined } : NEW_ROW);
  const rows = rowData.map((data, index) => {
    const title = `${item} ${index + 1}`;
    const own = { name: nameUnder(name, index), within: [...within, title], isRoot: false, isOptional: false };
    return { title, name: own.name, data, bound: row.bind({ ...scope, sent: data.sent, value: data.value, ...own }) };
  });

  function renderRow({ title, name, data, bound }: (typeof rows)[number]): Html {
    const marker = nameUnder(name, RESERVED.row);
    // The marker keeps a row whose controls send nothing, such as one unticked box.
    const inside = [
      hiddenInput(marker, data.isAdded ? ADDED : ""),
      bound.render().whole,
      rows.length > min && button(RESERVED.remove, name, messages.removeRow(title)),
    ];
    const around = { legend: title, note: data.isOnlySaved ? messages.savedRow(title) : undefined };
    return fieldset({ ...scope, name: marker, isOptional: false }, "pm-row", html`${inside}`, around).whole;
  }

  return {
    isBlank: rows.every(({ bound }) => bound.isBlank),
    content: () => rows.map(({ bound }) => bound.content()),
    async read() {
      const boundRows = rows.slice(0, Math.min(count, max)).map(({ bound }) => bound);
      const reading = await readInto([], boundRows.entries());
      if (count >= min && count <= max) return reading;
      const about = state.messagesAbout(name);
      state.addError(name, count < min ? about.minRows(min) : about.maxRows(max));
      return undefined;
    },
    render() {
      const add = rows.length < max && button(RESERVED.add, name, messages.addRow(item));
      return fieldset(scope, "pm-repeat", html`${rows.map(renderRow)}${add}`, { legend, hint: options.hint });
    },
  };
}

/**
 * A list of rows that each hold the same field or group. Its Add and Remove buttons work without JavaScript.
 *
 * @example repeat("Guests", group({ name: field.text("Name") }), { item: "Guest", min: 1, max: 6 })
 */
export function repeat<Value, Fill, Needs>(
  legend: string,
  row: Typed<Value, Fill, Needs>,
  options: RepeatOptions<NoInfer<Fill>>,
): Form<Value[], readonly (Fill | null | undefined)[], Needs> {
  checkLabel(legend);
  const where = `repeat "${legend}"`;
  const blueprint = blueprintOf(where, row);
  if (options?.max === undefined) throw new TypeError(`${where}: Give the largest number of rows, as in { max: 10 }.`);
  checkOptions(where, options, ["max", "min", "item", "hint", "initial"]);
  checkCounts(where, options.min, options.max);
  const form: Typed = makeForm({ isGroup: false, bind: (scope) => bindRows(scope, legend, blueprint, options) });
  return form as ReturnType<typeof repeat<Value, Fill, Needs>>;
}
