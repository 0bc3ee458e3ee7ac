import fc from "fast-check";
import { field, group, repeat } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { CHROMIUM } from "../support/browser.ts";
import { outcomeOf, useBrowser } from "./support.ts";

const nasty = fc.constantFrom(..."<>&\"' +%=\\", "&amp;", "</textarea>", "<!--", "\u00a0");
const textOf = (...more) =>
  fc.string({
    unit: fc.oneof(nasty, fc.string({ unit: "grapheme", minLength: 1, maxLength: 1 }), ...more),
    minLength: 1,
  });
const readable = (texts) => texts.map((text) => text.normalize()).filter((text) => /[!-~]/.test(text));
const trimmed = (texts) => readable(texts).map((text) => text.trim());
const lines = textOf(fc.constant("\n"));
const moment = (start, end) =>
  fc
    .date({ min: new Date("1000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true })
    .map((date) => date.toISOString().slice(start, end));
const offers = fc.uniqueArray(fc.oneof(lines, fc.integer()), { minLength: 1, maxLength: 4, selector: String });

// Each of these gives a form, and the values that it can hold.
const leaf = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      [field.text("A"), trimmed(textOf())],
      [field.textarea("A"), trimmed(lines)],
      [field.textarea("A", { trim: false }), readable(lines)],
      [field.hidden("A"), lines],
      [field.email("A"), fc.emailAddress()],
      [field.url("A"), fc.webUrl({ withQueryParameters: true })],
      [field.number("A"), fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)],
      [field.number("A", { step: 0.01 }), fc.integer().map((cents) => cents / 100)],
      [field.date("A"), moment(0, 10)],
      [field.time("A", { seconds: true }), moment(11, 19)],
      [field.dateTime("A"), moment(0, 16)],
    ),
  },
  offers.chain((list) =>
    fc.constantFrom(field.select, field.radio).map((make) => [make("A", list), fc.constantFrom(...list)]),
  ),
  offers.chain((list) =>
    fc
      .constantFrom(field.multiSelect, field.checkboxes)
      .map((make) => [make("A", list), fc.subarray(list, { minLength: 1 })]),
  ),
);

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    leaf,
    fc.constant([field.checkbox("A", { initial: true }), fc.boolean()]),
    fc
      .tuple(leaf, tie("tree"))
      .map(([[a, as], [b, bs]]) => [
        group("G", { a, b }).optional(),
        fc.option(fc.record({ a: as, b: bs }), { nil: undefined }),
      ]),
    leaf.map(([form, values]) => [form.optional(), fc.option(values, { nil: undefined })]),
    fc
      .tuple(tie("tree"), tie("tree"))
      .map(([[a, as], [b, bs]]) => [group({ a, "b-é": b }), fc.record({ a: as, "b-é": bs })]),
    tie("tree").map(([row, values]) => [repeat("R", row, { max: 3 }), fc.array(values, { maxLength: 3 })]),
  ),
}));

/** What the browser would send, and whether it would agree to. */
function submitted(markup) {
  document.body.innerHTML = markup;
  const [form] = document.forms;
  return [form.checkValidity(), [...new FormData(form)].map(([name, text]) => [name, text.replace(/\r?\n/g, "\r\n")])];
}

describe.skipIf(!CHROMIUM)("in Chromium", () => {
  const open = useBrowser();

  test("a value put into any form and submitted comes back equal", async () => {
    const page = await open();
    const cases = tree.chain(([form, values]) => fc.tuple(fc.constant(group({ it: form })), values));
    const settings = fc.record({ prefix: fc.constantFrom(undefined, "p"), decimalMark: fc.constantFrom(".", ",") });
    const property = fc.asyncProperty(cases, settings, async ([form, it], options) => {
      const [isValid, fields] = await page.evaluate(submitted, String(form.view({ value: { it }, ...options })));
      expect(await outcomeOf(form, fields, options)).toEqual({ value: { it } });
      expect(isValid).toBe(true);
    });
    await fc.assert(property, { seed: 6, numRuns: 400 });
  });
});
