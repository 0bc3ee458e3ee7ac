import { html } from "pointsman";
import { defineField, field, formResource, group, invalid, repeat } from "pointsman/forms";
import { expect, test, vi } from "vitest";
import { serveRoutes } from "../../support/http.ts";
import { outcomeOf, post, viewAfter } from "../support.ts";

const duration = defineField({
  attributes: { placeholder: "1:30", autocomplete: "off" },
  parse(text, { label }) {
    const [, hours, minutes] = /^(\d+):([0-5]\d)$/.exec(text) ?? [];
    return hours ? hours * 60 + Number(minutes) : invalid(`“${label}” must look like 1:30.`);
  },
  format: (minutes) => `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`,
});

test("a field of one's own is read, checked, repeated and made optional like any other", async () => {
  const form = group({
    laps: repeat(
      "Laps",
      duration("Lap").check((minutes) => minutes < 100),
      { max: 3 },
    ),
    rest: duration("Rest").optional(),
  });
  expect(await outcomeOf(form, "laps.0=1:30&laps.1=0:00&rest=+")).toEqual({ value: { laps: [90, 0] } });
  expect(await outcomeOf(form, "laps.0=9:00&laps.1=&laps.2=x&rest=1:00&rest=2:00")).toEqual([
    "laps.0: “Lap” is not valid.",
    "laps.1: Fill in “Lap”.",
    "laps.2: “Lap” must look like 1:30.",
    "rest: “Rest” is not valid.",
  ]);
});

test("it shows a value through format, and wrong text as it was typed", async () => {
  expect(String(duration("A", { initial: 0 }).view())).toContain('value="0:00"');
  expect(String(duration("A").view({ value: 90 }))).toContain('value="1:30"');
  expect(await viewAfter(duration("A"), { value: ' "x ' })).toMatch(/value=" &quot;x ".*aria-invalid="true"/);
});

test("a field's options win over its kind's attributes", () => {
  expect(String(duration("A").view())).toContain('placeholder="1:30" autocomplete="off"');
  const options = { autocomplete: "on", attributes: { placeholder: "0:05" } };
  expect(String(duration("A", options).view())).toContain('placeholder="0:05" autocomplete="on"');
});

test("parse gets clean text and the form's decimal mark, and is not called for blank text", async () => {
  const parse = vi.fn((text) => text);
  const form = defineField({ parse, format: String })("A");
  for (const value of [" e\u0301\u200b", "\u3164", new File([], "a")]) await form.run({ value }, { decimalMark: "," });
  expect(parse.mock.calls).toEqual([["\u00e9", { label: "A", decimalMark: "," }]]);
});

test("a control of one's own stands under the label and errors, and keeps text as text", async () => {
  const json = defineField({
    parse: () => invalid("Not JSON."),
    format: String,
    control: ({ attributes, text }) => html`<textarea${attributes}>${text}</textarea>`,
  });
  expect(await viewAfter(json("A"), { value: "</textarea>" })).toMatch(
    /<label for="value">.*Not JSON.*<textarea id="value" name="value" required aria-invalid="true" [^>]*>&lt;\/textarea/,
  );
});

test("a month of one's own refuses a short year", async () => {
  const month = defineField({ attributes: { type: "month" }, parse: String, format: String })("A");
  expect(await outcomeOf(month, "value=0030-05")).toEqual([
    "value: The year in “A” must be written in full, with four digits, such as 2030.",
  ]);
  expect(await outcomeOf(month, "value=2030-05")).toEqual({ value: "2030-05" });
});

test("an out-of-date edit form shows the saved value where it differs", async () => {
  const form = group({ a: duration("A"), b: duration("B"), c: field.text("C") });
  const page = formResource({ form, value: { a: 90, b: 5, c: "\u00e9" }, generateETag: 2, action() {} });
  const { send } = await serveRoutes({ "/": page });
  const { text } = await send(post("/", { ":version": "1", a: "01:30", b: "x", c: "e\u0301" }));
  expect(text.match(/saved version has[^<]*/g)).toEqual(["saved version has: 0:05"]);
});
