import { etagFromBody } from "pointsman";
import { defineError, defineField, field, formResource, group, invalid, repeat } from "pointsman/forms";
import { expect, test } from "vitest";

const text = field.text("A");
const kind = (more) => defineField({ parse: String, format: String, ...more });
const page = (more) => () => formResource({ form: text, action() {}, ...more });

test.each([
  [/label first/, () => field.text({ label: "A" })],
  [/"A": Unknown key "maxlength". Did you mean "maxLength"/, () => field.text("A", { maxlength: 1 })],
  [/"A": Unknown key "colour". Use minLength, maxLength/, () => field.text("A", { colour: 1 })],
  [/"A": Give a plain object/, () => field.text("A", null)],
  [/call .optional\(\)/, () => field.text("A", { optional: true })],
  [/at least 2 and at most 1/, () => field.text("A", { minLength: 2, maxLength: 1 })],
  [/as a RegExp/, () => field.text("A", { pattern: "a" })],
  [/not an attribute/, () => field.text("A", { attributes: { "a b": "" } })],
  [/not an attribute/, () => field.text("A", { attributes: { ID: "b" } })],
  [/Give a function for minLength/, () => field.text("A", { messages: { minLength: "Short" } })],
  [/step a positive/, () => field.number("A", { step: 0 })],
  [/"soon" cannot be min or max/, () => field.date("A", { min: "soon" })],
  [/"A" is filled from a string/, () => field.date("A").view({ value: new Date() })],
  [/Two choices/, () => field.select("A", [1, "1"])],
  [/cannot be empty/, () => field.select("A", [""])],
  [/as an array/, () => field.select("A", new Map())],
  [/at least one button/, () => field.submit([])],
  [/accept as an array/, () => field.file("A", { accept: "image/*" })],
  [/"a.b" cannot be part/, () => group({ "a.b": text })],
  [/member "a" of a group: Give a form/, () => group({ a: "<p>" })],
  [/largest number of rows/, () => repeat("A", text)],
  [/whole number/, () => repeat("A", text, { max: Infinity })],
  [/prefix/, () => text.view({ prefix: "a b" })],
  [/Standard Schema/, () => text.check("a")],
  [/Give the message/, () => text.refine(Boolean)],
  [/html`…`/, () => text.layout(({ whole }) => `<p>${whole}</p>`).view()],
  [/decimalMark: Use "." or ","/, () => text.view({ decimalMark: "comma" })],
  [/decimalMark: Use "." or ","/, page({ decimalMark: ";" })],
  [/defineField: Give a function for format/, () => kind({ format: undefined })],
  [/defineField: Unknown key "parser". Did you mean "parse"/, () => kind({ parser: String })],
  [/defineField: "name" is not an attribute/, () => kind({ attributes: { name: "a" } })],
  [/Use field.password/, () => kind({ attributes: { type: "password" } })],
  [/"A": format must return a string/, () => kind({ format: Number })("A", { initial: 1 }).view()],
  [/"A": control must return an html/, () => kind({ control: () => "<input>" })("A").view()],
  [/turns an error into text/, () => defineError("Sold out.")],
  [/array of translations/, page({ messages: { errors: [defineError(String)] } })],
  [/array of translations/, page({ messages: { errors: { soldOut: String } } })],
  [/takes a message/, () => invalid({})],
  [/action: Give a function/, page({ action: undefined })],
  [/postAction: formResource sets this/, page({ postAction() {} })],
  [/Did you mean "isAuthorized"/, page({ isAuthorised: true })],
  [/not an origin/, page({ trustedOrigins: ["example.com"] })],
  [/not an origin/, page({ trustedOrigins: ["https://*.example.com"] })],
  [/etagFromBody cannot/, page({ generateETag: etagFromBody })],
])("an author's mistake throws with its fix: %s", (message, make) => {
  expect(make).toThrow(message);
});

test.each([
  [/must return true or nothing/, () => text.check(() => null).run({ value: "a" })],
  [/reads ctx.request.*run\(data, \{ ctx \}\)/, () => text.check((_, ctx) => ctx.request.secure).run({ value: "a" })],
  [/"A": parse must return a value/, () => kind({ parse() {} })("A").run({ value: "a" })],
  [/For async work, use .map/, () => kind({ parse: () => Promise.reject(new Error("No.")) })("A").run({ value: "a" })],
  [/must return a message for every error/, () => text.check(defineError(() => undefined)).run({ value: "a" })],
  [/await it/, () => text.run(Promise.resolve({}))],
])("a mistake that shows only in a run rejects it: %s", async (message, run) => {
  await expect(run()).rejects.toThrow(message);
});

test("messages may be an instance of a class", async () => {
  class French {
    required = "Remplissez ce champ.";
  }
  const { errors } = await text.run({}, { messages: new French() });
  expect(errors).toEqual([{ name: "value", message: "Remplissez ce champ." }]);
});
