import { field, group } from "pointsman/forms";
import { expect, test } from "vitest";
import { viewAfter } from "../support.ts";

test.each([
  [field.text("A", { minLength: 1, maxLength: 9, pattern: /\d+/ }), 'required minlength="1" pattern="\\d+"'],
  [field.email("A"), 'type="text" inputmode="email" autocapitalize="none"'],
  [field.email("A", { initial: "ann@xn--bcher-kva.de" }), 'value="ann@bücher.de"'],
  [field.email("A", { initial: "é@xn--bcher-kva.de" }), 'value="é@xn--bcher-kva.de"'],
  [field.time("A", { min: "09:00", seconds: true }), 'min="09:00:00" step="1"'],
  [field.files("A", { accept: [".pdf", "image/*"] }), 'accept=".pdf,image/*" multiple'],
  [field.file("A"), 'enctype="multipart/form-data"'],
  [
    field.email("A", { autocomplete: "email", attributes: { placeholder: '"' } }),
    'autocomplete="email" placeholder="&quot;"',
  ],
  [field.text("A", { initial: "Tea" }), 'value="Tea"'],
  [field.text("A", { hint: "Why" }), 'aria-describedby="value:hint"'],
])("a field's options reach the browser: %#", (form, markup) => {
  expect(String(form.view())).toContain(markup);
});

test.each([/abc/i, /[a-z(]/])("a pattern that a browser would read otherwise is not sent: %s", (pattern) => {
  expect(String(field.text("A", { pattern }).view())).not.toContain("pattern");
});

test("a date that the browser's own control would drop comes back as text", async () => {
  expect(await viewAfter(field.date("A"), { value: "01/02/2030" })).toContain('type="text" value="01/02/2030"');
});

test("passwords and files are never put in a page, which says that they must be given again", async () => {
  const form = group({ name: field.text("Name"), secret: field.password("Secret"), photo: field.file("Photo") });
  const view = await viewAfter(form, { secret: "hunter2", photo: new File(["x"], "me.png") });
  expect(view + form.view({ value: { secret: "hunter2" } })).not.toContain("hunter2");
  expect(view).toContain("Passwords are not kept");
  expect(view).toContain("choose me.png again");
});

test("an initial value stands only where the value does not mention the field", () => {
  const form = group({ a: field.text("A", { initial: "first" }), constructor: field.text("B") });
  expect(String(form.view({ value: {} }))).toContain("first");
  expect(String(form.view({ value: { a: undefined } }))).not.toContain("first");
  expect(String(form.view({ value: { a: null } }))).not.toContain("first");
});
