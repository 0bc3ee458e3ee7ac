import { html } from "pointsman";
import { field, group, repeat } from "pointsman/forms";
import { expect, test, vi } from "vitest";
import { outcomeOf, viewAfter } from "./support.ts";

const text = field.text("Text");
const list = (row, options) => group({ rows: repeat("Rows", row, { min: 1, max: 3, ...options }) });
const valuesIn = (view) =>
  Array.from(view.matchAll(/value="(\w*)" id="([^"]*)"/g), ([, value, id]) => `${id}=${value}`);

test("dotted names and nested records are read alike, and names that the form lacks are left out", async () => {
  const form = group({ a: group({ b: repeat("B", group({ c: text }), { max: 2 }) }), rule: html`<hr>` });
  const wanted = { value: { a: { b: [{ c: "x" }] } } };
  expect(await outcomeOf(form, "a.b.0.c=x&admin=1&rule=1&a.__proto__.b=1")).toStrictEqual(wanted);
  expect(await outcomeOf(form, wanted.value)).toStrictEqual(wanted);
});

test("markup stands between the fields, in order", () => {
  expect(String(group({ a: text, rule: html`<hr>`, b: text }).view())).toMatch(/id="a".*<hr>.*id="b"/s);
});

test("a prefix keeps two forms apart", async () => {
  const form = group({ name: text });
  expect(String(form.view({ prefix: "in" }))).toMatch(/for="in.name".*id="in.name" name="in.name"/);
  expect(await outcomeOf(form, "name=a&in.name=b&up.name=c", { prefix: "in" })).toEqual({ value: { name: "b" } });
});

test("an optional group is undefined when wholly blank, and otherwise must be whole", async () => {
  const form = group({ at: group("At", { a: text, b: text, c: field.checkbox("C") }).optional() });
  expect(await outcomeOf(form, "at.a=+&at.b=")).toStrictEqual({ value: { at: undefined } });
  expect(await outcomeOf(form, "at.a=x")).toEqual(["at.b: Fill in “Text”."]);
  expect(String(form.view())).not.toContain("required");
});

test("layout wraps a view, or replaces it from its pieces", async () => {
  expect(String(text.layout(({ whole }) => html`<aside>${whole}</aside>`).view())).toMatch(/<aside><div.*<\/aside>/s);
  const own = text
    .check(() => "No.")
    .layout((view) => html`${view.label}<x-box${view.attributes}>${view.values}</x-box>`);
  expect(await viewAfter(own, "value=<")).toMatch(/<\/label><x-box id="value" .*aria-invalid="true".*>&lt;<\/x-box>/);
  const swapped = group({ a: text, b: text }).layout(({ members }) => html`${members.b}${members.a}`);
  expect(String(swapped.view())).toMatch(/id="b".*id="a"/s);
});

test("adding and removing rows keeps what was typed, and checks nothing", async () => {
  const check = vi.fn();
  const form = list(field.text("Text", { initial: "new" }).check(check));
  expect(valuesIn(await viewAfter(form, "rows.0=a&:add=rows"))).toEqual(["rows.0=a", "rows.1=new"]);
  expect(valuesIn(await viewAfter(form, "rows.0=a&rows.1=b&rows.2=&:remove=rows.0"))).toEqual(["rows.0=b", "rows.1="]);
  expect(await outcomeOf(form, "rows.0=a&rows.1=&:add=rows")).toEqual([]);
  expect(check).not.toHaveBeenCalled();
});

test("a button cannot take a list past its bounds, and is not offered there", async () => {
  const full = await viewAfter(list(text), "rows.0=a&rows.1=b&rows.2=c&:add=rows");
  expect([valuesIn(full).length, full.includes(":add")]).toEqual([3, false]);
  const least = await viewAfter(list(text), "rows.0=a&:remove=rows.0");
  expect([valuesIn(least), least.includes(":remove")]).toEqual([["rows.0=a"], false]);
});

test("a button changes only its own list, however deep", async () => {
  const form = list(repeat("Inner", text, { max: 2 }));
  const view = await viewAfter(form, "rows.0.0=a&rows.1.0=b&rows.1.1=c&:remove=rows.1.0");
  expect(valuesIn(view)).toEqual(["rows.0.0=a", "rows.1.0=c"]);
});

test("too few or too many rows is the list's error, and the extra rows are still shown", async () => {
  expect(await outcomeOf(list(text), "")).toEqual(["rows: “Rows” must have at least 1 item."]);
  expect(await outcomeOf(list(text), { rows: [..."abcde"] })).toEqual(["rows: “Rows” must have at most 3 items."]);
  expect(valuesIn(await viewAfter(list(text), { rows: [..."abcde"] }))).toHaveLength(5);
});

test("a flood of rows makes a bounded page, and a huge index costs nothing", async () => {
  expect(valuesIn(await viewAfter(list(text), { rows: Array(20_000).fill("a") }))).toHaveLength(1003);
  expect(await outcomeOf(list(text), "rows.99999999999=b&rows.7=a")).toEqual({ value: { rows: ["a", "b"] } });
});

test("the summary names a row's field by its row", async () => {
  const view = await viewAfter(list(group({ name: text }), { item: "Guest" }), "rows.0.name=a&rows.1.name=");
  expect(view).toContain('<a href="#rows.1.name">Guest 2: Fill in “Text”.</a>');
});

test("the list that stands for blank is not shared between runs", async () => {
  const form = field.checkboxes("A", ["a"]).optional([]);
  (await form.run({})).value.push("a");
  expect(await outcomeOf(form, "")).toEqual({ value: [] });
});
