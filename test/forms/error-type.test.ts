import { defineError, defineField, field, formResource, group, invalid } from "pointsman/forms";
import { expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { outcomeOf, post } from "./support.ts";

const few = defineError(({ left }, label) => `${label}: only ${left}.`);
const taken = defineError((name) => `${name} is taken.`);
const german = { errors: [few.translate(({ left }, label) => `${label}: nur ${left}.`)] };
const error = few({ left: 2 });
const count = field.number("Count");

test.each([
  ["check", group({ count: count.check(async () => error) })],
  ["refine", group({ count: count.refine(() => false, error) })],
  ["map", group({ count: count.map(() => error) })],
  ["parse", group({ count: defineField({ parse: () => error, format: String })("Count") })],
  ["a group's check", group({ count }).check(() => invalid({ count: error }))],
])("an error from %s keeps its data, and the form's messages word it", async (_, form) => {
  const { errors } = await form.run({ count: "3" });
  expect(errors).toEqual([{ name: "count", message: "Count: only 2.", cause: { left: 2 } }]);
  expect(await outcomeOf(form, "count=3", { messages: german })).toEqual(["count: Count: nur 2."]);
});

test("a field's translation wins over the form's, and each kind of error finds its own", async () => {
  const messages = { errors: [taken.translate((name) => `${name} ist vergeben.`)] };
  const own = field.number("B", { messages: { errors: [few.translate(() => "Eigen.")] } });
  const form = group({ a: count, b: own, c: own, d: count, e: count }).check(() =>
    invalid({ a: error, b: error, c: taken("x"), d: "Plain.", e: invalid("Nested.") }),
  );
  expect(await outcomeOf(form, "a=1&b=1&c=1&d=1&e=1", { messages })).toEqual([
    "a: Count: only 2.",
    "b: Eigen.",
    "c: x ist vergeben.",
    "d: Plain.",
    "e: Nested.",
  ]);
});

test("a valid value can be rejected with one", async () => {
  const outcome = await count.run({ value: "3" }, { messages: german });
  expect(outcome.reject(error).errors).toEqual([{ name: "value", message: "Count: nur 2.", cause: { left: 2 } }]);
});

test("an action's error is shown in the request's language, and escaped", async () => {
  const page = formResource({
    languagesProvided: ["en", "de"],
    messages: (ctx) => (ctx.language === "de" ? { errors: [taken.translate((name) => `${name} ist weg.`)] } : {}),
    form: group({ name: field.text("Name") }),
    action: (ctx) => taken(ctx.input.name),
  });
  const { send } = await serveRoutes({ "/": page });
  for (const [language, text] of Object.entries({ de: "ist weg.", en: "is taken." })) {
    expect(await send(post("/", { name: "<b>" }, { "accept-language": language }))).toMatchObject({
      status: 422,
      text: expect.stringContaining(`<li>&lt;b&gt; ${text}</li>`),
    });
  }
});
