import fc from "fast-check";
import { html } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { serveRoutes } from "../../support/http.ts";
import { outcomeOf, post } from "../support.ts";

/** The number, or else the error's message. */
async function read(value, decimalMark, limits = {}) {
  const outcome = await field.number("A", limits).run({ value }, { decimalMark });
  return outcome.ok ? outcome.value : outcome.errors[0].message;
}

function drawn(value, decimalMark, limits = {}) {
  return / value="([^"]*)"/.exec(field.number("A", limits).view({ value, decimalMark }))[1];
}

describe.each([".", ","])("with the decimal mark %j", (mark) => {
  const other = mark === "." ? "," : ".";

  test.each([
    [12.5, [" 12.50 ", "12,50", "１２．５", "１２，５", "١٢٫٥", "۱۲٫۵", "१२.५", "𝟙𝟚.𝟝", "+12.5", "1,25e1"]],
    [-5, ["-5", "−5", "–5", "‑5", "－５", "\u200e-\u200e5", "\u061c-٥", "\u202d-5\u202c"]],
    [1234, ["1 234", "1\u00a0234", "1\u2009234", "1\u202f234", "1'234", "1’234", "١٬٢٣٤", "1.234e3", `1234${mark}`]],
    [1234.567, ["1,234.567", "1.234,567", "1 234,567", "1'234.567", `1234${mark}567`]],
    [1234567, ["1,234,567", "1.234.567", "12,34,567"]],
    [0.125, ["0.125", "0,125", ".125", ",125"]],
    [1.23456, ["1.23456", "1,23456"]],
    [1.234, [`1${mark}234`, "١٫٢٣٤"]],
    [0, ["0", "-0", "000"]],
    [7, ["007"]],
  ])("%d can be typed in several ways", async (wanted, texts) => {
    for (const text of texts) expect([text, await read(text, mark)]).toEqual([text, wanted]);
  });

  test.each([
    ["a fraction", ["1/2", "½", "1½", "1 1/2", "1⁄2"]],
    ["a range or a sum", ["10-20", "10–20", "10 - 20", "10~20", "1..2", "1+1", "2x3", "<5", "±5", "10²"]],
    ["a sign in doubt", ["5-", "--5", "- 5", "(5)", "-", "12,-"]],
    ["a unit", ["12px", "$5", "5 €", "5%", "5k", "5'10", "1:30"]],
    [
      "irregular groups",
      ["1 2", "12 34", "1 2345", "1,23,4", "1.2.3", "1,234 567", "1,234,5", "0 123", "1,234.", "1\t234"],
    ],
    ["a list", ["1, 2", `5${other}`, "1;2", "1\n2"]],
    ["look-alike characters", ["1٠5", "١२", "1O", "1\u200b2", "1\u202e23", "①"]],
    ["what only JavaScript reads", ["0x10", "Infinity", "NaN", "1_000", "1e", "e1", ".", "0".repeat(2000)]],
  ])("%s is not a number", async (_, texts) => {
    const message = `“A” must be a number, such as 1234 or 12${mark}5.`;
    for (const text of texts) expect([text, await read(text, mark)]).toEqual([text, message]);
  });

  test.each([
    [`1${other}234`, {}, `1234 or 1${mark}234`],
    [`-1${other}500`, {}, `-1500 or -1${mark}5`],
    [`1234${other}567`, {}, `1234567 or 1234${mark}567`],
    [`1${other}0000`, {}, "10000 or 1"],
    ["12.000", { step: 1 }, "12000 or 12"],
    ["12,000", { step: 1 }, "12000 or 12"],
    ["12.000", { step: 1, min: 100 }, "12000 or 12"],
    [`12${mark}500`, { step: 0.01 }, `12500 or 12${mark}5`],
  ])("%s with %j is ambiguous", async (text, limits, both) => {
    expect(await read(text, mark, limits)).toBe(`“A” could mean ${both}. Enter the one that you mean.`);
  });

  test("three decimals are read where the step allows them", async () => {
    expect(await read(`1${mark}500`, mark, { step: 0.125 })).toBe(1.5);
    expect(await read(`1${mark}005`, mark, { min: 0.005, step: 1 })).toBe(1.005);
    expect(await read(`1${mark}234`, mark, { step: 1 })).toMatch(/whole number/);
  });

  test.each(["9007199254740993", "9 007 199 254 740 993", "1e999", "1e-999"])("%s cannot be stored", async (text) => {
    expect(await read(text, mark)).toMatch(/fewer digits/);
  });

  test("limits are applied, and quoted with that mark", async () => {
    const limits = { min: 0.5, max: 2.5, step: 0.25 };
    expect(await Promise.all(["0,25", "3", "0.6", "2,5"].map((text) => read(text, mark, limits)))).toEqual([
      `“A” must be 0${mark}5 or more.`,
      `“A” must be 2${mark}5 or less.`,
      `“A” must be in steps of 0${mark}25 from 0${mark}5.`,
      2.5,
    ]);
  });

  const amounts = fc
    .tuple(fc.oneof(fc.integer(), fc.integer({ min: -99_999, max: 99_999 })), fc.constantFrom(1, 10, 100, 1000, 10_000))
    .map(([count, parts]) => [count / parts + 0, 1 / parts]);

  test("a value that is shown reads back equal, and under the other mark is equal or refused", async () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => [value + 0, undefined]);
    const property = fc.asyncProperty(fc.oneof(amounts, doubles), fc.boolean(), async ([value, step], hasStep) => {
      const limits = hasStep ? { step } : {};
      const text = drawn(value, mark, limits);
      expect(await read(text, mark, limits)).toBe(value);
      expect(await read(text, other, limits)).toBeOneOf([value, expect.stringContaining("could mean")]);
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test("what any locale prints is read rightly or called ambiguous", async () => {
    const locales = "en en-IN de de-CH fr sv pl es pt-PT he ar-EG ar-MA fa ps mr bn my dz ja-u-nu-fullwide".split(" ");
    const formats = locales.map((locale) => new Intl.NumberFormat(locale, { maximumFractionDigits: 4 }));
    const property = fc.asyncProperty(amounts, fc.constantFrom(...formats), async ([value, step], format) => {
      // Where a field takes three decimals, its own mark means decimals, whatever the locale meant by it.
      const limits = { step: Number.isInteger(value) ? 0.01 : step };
      const text = format.format(value);
      const mayBeAmbiguous = /^\P{Nd}*\p{Nd}+[.,]\p{Nd}{3,4}$/u.test(text);
      const refusal = expect.stringMatching(/could mean|decimal places/);
      expect(await read(text, mark, limits)).toBeOneOf(mayBeAmbiguous ? [value, refusal] : [value]);
    });
    await fc.assert(property, { seed: 2, numRuns: 2000 });
  });
});

test.each([
  [{}, "text", undefined],
  [{ step: 1 }, "text", "A whole number."],
  [{ min: 0, max: 120, step: 1 }, "numeric", "A whole number from 0 to 120."],
  [{ min: 0, step: 0.01 }, "decimal", "A number, 0 or more, with at most 2 decimal places."],
  [{ min: 0.05, step: 0.1 }, "decimal", "A number, 0.05 or more, in steps of 0.1."],
  [{ min: -5, max: 5 }, "text", "A number from -5 to 5."],
  [{ max: 5 }, "text", "A number, 5 or less."],
  [{ min: 1, hint: "In kg." }, "decimal", "In kg."],
  [{ min: 1, hint: "" }, "decimal", undefined],
])("%j is a text input with inputmode %s, and its hint is %j", (options, inputmode, hint) => {
  const view = String(field.number("A", options).view());
  expect(view).toContain(`<input type="text" inputmode="${inputmode}"`);
  expect(view).not.toMatch(/ (min|max|step)=/);
  expect(/:hint">([^<]*)/.exec(view)?.[1]).toBe(hint);
});

test("a slider still gets the limits, and uses a point in any form", async () => {
  const limits = { min: 0, max: 2, step: 0.125 };
  const slider = field.number("A", { ...limits, attributes: { type: "range" } });
  const options = { decimalMark: "," };
  expect(String(slider.view({ value: 1.125, ...options }))).toMatch(
    /value="1.125".* max="2" step="0.125" type="range"/,
  );
  expect(await outcomeOf(slider, "value=1.125", options)).toEqual({ value: 1.125 });
  const own = field.number("A", limits).layout((view) => html`<input type="range"${view.attributes}>`);
  expect(String(own.view())).toContain('min="0" max="2" step="0.125"');
});

test("an out-of-date edit form compares numbers, not their spelling", async () => {
  const form = group({ same: field.number("Same"), changed: field.number("Changed") });
  const value = { same: 12.5, changed: 2.5 };
  const page = formResource({ form, value, generateETag: 2, decimalMark: async () => ",", action() {} });
  const { send } = await serveRoutes({ "/": page });
  const { text } = await send(post("/", { ":version": "1", same: "12.50", changed: "3" }));
  expect(text.match(/saved version has[^<]*/g)).toEqual(["saved version has: 2,5"]);
});
