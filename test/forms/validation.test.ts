import { type } from "arktype";
import { field, group, invalid, repeat } from "pointsman/forms";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { outcomeOf, viewAfter } from "./support.ts";

const text = field.text("Text");
const three = group({ name: text, password: text, again: text });
const same = ({ password, again }) => password === again || "The passwords differ.";

test("a check may be async, and sees ctx", async () => {
  const form = text.check(async (name, ctx) => (ctx.taken === name ? "Taken." : undefined));
  expect(await outcomeOf(form, "value=a", { ctx: { taken: "a" } })).toEqual(["value: Taken."]);
  expect(await outcomeOf(form, "value=b", { ctx: { taken: "a" } })).toEqual({ value: "b" });
});

test("every check runs, but nothing runs after a failed refine, and map gets only a valid value", async () => {
  const later = vi.fn();
  const checked = text.check(() => "One.").check(() => false);
  expect(await outcomeOf(checked.map(later), "value=a")).toEqual(["value: One.", "value: “Text” is not valid."]);
  expect(await outcomeOf(text.refine(async () => false, "No.").check(later), "value=a")).toEqual(["value: No."]);
  expect(await outcomeOf(text.check(later), "")).toEqual(["value: Fill in “Text”."]);
  expect(later).not.toHaveBeenCalled();
});

test("an error belongs to the group whose check found it, or to the member that the check names", async () => {
  const data = "in.name=a&in.password=b&in.again=c";
  expect(await outcomeOf(group({ in: three.check(same) }), data)).toEqual(["in: The passwords differ."]);
  const blaming = three.check(() => invalid({ again: "Differs.", gone: "Lost." }));
  expect(await outcomeOf(group({ in: blaming }), data)).toEqual(["in: Lost.", "in.again: Differs."]);
});

test("a group's check runs although a member that it does not read has an error", async () => {
  expect(await outcomeOf(three.check(same), "password=a&again=b")).toEqual([
    ": The passwords differ.",
    "name: Fill in “Text”.",
  ]);
});

test("a group's check waits for a member that it reads, even if it catches what stops it", async () => {
  const catching = (value) => {
    try {
      return same(value);
    } catch {
      return "Caught.";
    }
  };
  for (const form of [three.check(same), three.check(catching), three.refine(same, "No.")]) {
    expect(await outcomeOf(form, "name=a&again=b")).toEqual(["password: Fill in “Text”."]);
  }
});

test("a check that throws fails the run", async () => {
  await expect(three.check(() => Promise.reject(new Error("Down."))).run({})).rejects.toThrow("Down.");
});

test.each([
  ["zod", z.object({ name: z.string(), tags: z.array(z.string().min(2)) })],
  ["valibot", v.object({ name: v.string(), tags: v.array(v.pipe(v.string(), v.minLength(2))) })],
  ["arktype", type({ name: "string", tags: "(string >= 2)[]" })],
])("the issues of a %s schema find their fields, beside the form's own errors", async (_, schema) => {
  const form = group({ name: text, tags: repeat("Tags", text, { max: 3 }) }).check(schema);
  expect(await outcomeOf(form, "tags.0=ab&tags.1=c")).toEqual([
    "name: Fill in “Text”.",
    expect.stringMatching(/^tags\.1: .*2/),
  ]);
  expect(await outcomeOf(form, "name=a&tags.0=ab")).toEqual({ value: { name: "a", tags: ["ab"] } });
});

test("map changes a value or refuses it, and its way back fills the form", async () => {
  const form = text.map(
    async (hex) => Number.parseInt(hex, 16) || invalid("Not hex."),
    (number) => number.toString(16),
  );
  expect(await outcomeOf(form, "value=ff")).toEqual({ value: 255 });
  expect(await outcomeOf(form, "value=x")).toEqual(["value: Not hex."]);
  expect(String(form.view({ value: 255 }))).toContain('value="ff"');
});

test("optional skips the steps before it, but not those after it", async () => {
  expect(await outcomeOf(text.check(() => "Before.").optional(null), "")).toEqual({ value: null });
  expect(
    await outcomeOf(
      text.optional().check(() => "After."),
      "",
    ),
  ).toEqual(["value: After."]);
});

test("a field's messages lie over the form's, and those over the built-in ones", async () => {
  const form = group({ a: text, b: field.text("B", { messages: { required: "Bitte B." } }), c: text.optional() });
  const messages = {
    required: "Bitte.",
    summary: (count) => `${count} Fehler`,
    optional: "(freiwillig)",
    submit: "Los",
  };
  expect(await outcomeOf(form, "", { messages })).toEqual(["a: Bitte.", "b: Bitte B."]);
  expect(await viewAfter(form, "", { messages })).toMatch(/2 Fehler.*\(freiwillig\).*>Los</s);
});

test("a valid value can still be rejected", async () => {
  const outcome = await group({ name: text }).run({ name: "Tea" });
  const { errors, view } = outcome.reject(invalid({ name: "Taken." }));
  expect(errors).toEqual([{ name: "name", message: "Taken." }]);
  expect(String(view)).toMatch(/Taken.*value="Tea"/s);
});
