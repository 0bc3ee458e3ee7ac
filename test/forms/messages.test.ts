import { field, formResource, group, invalid, repeat } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { outcomeOf, post, viewAfter } from "./support.ts";

async function summaryOf(form, data = "", options = {}) {
  const view = await viewAfter(form, data, options);
  return Array.from(view.matchAll(/<li>(?:<a [^>]*>)?([^<]*)/g), ([, line]) => line);
}

const failing = (label, message) =>
  field
    .text(label)
    .optional()
    .check(() => message);

describe("a line of the summary", () => {
  const address = (legend) => group(legend, { town: field.text("Town:") });

  test("is the sentence that stands beside the field", async () => {
    const form = group({ at: group("About you", { age: field.number("Age", { min: 18 }) }) });
    const view = await viewAfter(form, "at.age=3");
    expect(view).toContain('<a href="#at.age">“Age” must be 18 or more.</a>');
    expect(view).toContain("<p>“Age” must be 18 or more.</p>");
  });

  test("names only as many legends as tell two fields apart", async () => {
    expect(await summaryOf(group({ home: address("Home") }))).toEqual(["Fill in “Town”."]);
    const person = group({ home: address("Home"), work: address("Work") });
    expect(await summaryOf(group({ you: group("You", { person }) }))).toEqual([
      "Home: Fill in “Town”.",
      "Work: Fill in “Town”.",
    ]);
    const people = repeat("People", person, { item: "Person", max: 2 });
    expect((await summaryOf(people, "value.0.:row=&value.1.:row="))[2]).toBe("Person 2, Home: Fill in “Town”.");
  });

  test.each([
    ["Room", "That room is taken.", "That room is taken."],
    ["Size", "Sold out.", "Size: Sold out."],
    ["Age", "See the message.", "Age: See the message."],
    ["Price (€)", "Give a price (€).", "Give a price (€)."],
    ["How many?", "Too many.", "How many? Too many."],
    ["名前", "その名前は使えません。", "その名前は使えません。"],
  ])("gets the label %s only if the message lacks it: %s", async (label, message, line) => {
    expect(await summaryOf(failing(label, message))).toEqual([line]);
  });

  test("can be left as the app wrote it", async () => {
    const messages = { summaryLine: (message) => message };
    expect(await summaryOf(failing("Size", "Sold out."), "", { messages })).toEqual(["Sold out."]);
  });

  test("quotes no label for a group that has none", async () => {
    expect(await summaryOf(group({}).check(() => false))).toEqual(["This is not valid."]);
  });
});

test("{label} is filled in a translation, but never in text that may be a user's", async () => {
  const messages = { required: "Bitte „{label}“ ausfüllen.", maxLength: (max) => `{label}: höchstens ${max}.` };
  const form = group({
    a: field.text("$& Ort"),
    b: field.text("Land", { maxLength: 1 }),
    c: field.text("Team").map((name) => invalid(`No ${name}.`)),
  });
  expect(await outcomeOf(form, "b=xx&c={label}", { messages })).toEqual([
    "a: Bitte „$& Ort“ ausfüllen.",
    "b: Land: höchstens 1.",
    "c: No {label}.",
  ]);
});

test("a translation with no {label} still says in the summary which field it is about", async () => {
  const messages = { required: "Bitte ausfüllen." };
  expect(await summaryOf(field.text("Ort"), "", { messages })).toEqual(["Ort: Bitte ausfüllen."]);
});

test("a translation that lacks the optional messages shows no English in their place", async () => {
  const messages = { number: "Keine Zahl.", date: "Kein Datum." };
  const whole = field.number("A", { min: 0, max: 9, step: 1 });
  const form = group({ a: whole, b: whole, c: field.date("C") });
  const data = "a=1,234&b=x&c=0030-01-01";
  expect(await outcomeOf(form, data, { messages })).toEqual(["a: Keine Zahl.", "b: Keine Zahl.", "c: Kein Datum."]);
  expect(String(form.view({ messages }))).toContain(':hint">0–9<');
});

test("a field's own messages also serve its checks and its label", async () => {
  const messages = { invalid: "Nein.", optional: "(freiwillig)" };
  const form = field.text("A", { messages }).optional();
  expect(await viewAfter(form.check(() => false))).toMatch(/Nein\..*\(freiwillig\)/s);
});

describe("the built-in page's title", () => {
  async function titlesOf(definition, fields) {
    const form = group({ name: field.text("Name"), tags: repeat("Tags", field.text("Tag"), { max: 1 }) });
    const { send } = await serveRoutes({ "/": formResource({ title: "Join", form, action() {}, ...definition }) });
    const { text } = await send(fields && post("/", fields));
    return /<title>(.*)<\/title>.*<h1>(.*)<\/h1>/s.exec(text).slice(1);
  }

  test.each([
    ["Join", "at first", {}, undefined],
    ["Join", "after Add", {}, { ":add": "tags" }],
    ["Error: Join", "after a field's error", {}, {}],
    ["Error: Join", "after the action's error", { action: () => invalid("No.") }, { name: "a" }],
    ["Error: Join", "after a conflict", { isConflict: true }, { name: "a" }],
    ["Error: Join", "when it is out of date", { generateETag: 1 }, { name: "a" }],
    ["Fehler: Join", "in a translation", { messages: { errorTitle: (title) => `Fehler: ${title}` } }, {}],
    ["1 Fehler – Join", "with only summary translated", { messages: { summary: (count) => `${count} Fehler` } }, {}],
  ])("is %j %s", async (title, _, definition, fields) => {
    expect(await titlesOf(definition, fields)).toEqual([title, "Join"]);
  });
});
