import { field, formResource, group, repeat } from "pointsman/forms";
import { expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { post } from "./support.ts";

/** Each row of the 409 page: its text, and after it the saved text that differs, or "*" if it is only saved. */
async function conflictOf(sent, saved) {
  const form = group({ tags: repeat("Tags", field.text("Tag"), { max: 3 }) });
  const page = formResource({ form, generateETag: 2, value: { tags: saved }, action() {} });
  const { send } = await serveRoutes({ "/": page });
  const fields = sent.flatMap((text, index) => [
    [`tags.${index}.:row`, text.startsWith("+") ? "added" : ""],
    [`tags.${index}`, text.replace("+", "")],
  ]);
  const { text } = await send(post("/", [[":version", "1"], ...fields]));
  return text
    .split('class="pm-row"')
    .slice(1)
    .map((row) => {
      const note = /Only the saved/.test(row) ? "*" : /saved version has(?:: (\w+)| nothing)/.exec(row);
      return /type="text" value="(\w*)"/.exec(row)[1] + (Array.isArray(note) ? `/${note[1] ?? ""}` : (note ?? ""));
    });
}

test.each([
  ["they added one", ["a"], ["a", "b"], ["a", "b*"]],
  ["they added one at the front", ["a", "b"], ["x", "a", "b"], ["a", "b", "x*"]],
  ["they added the first", [], ["a"], ["a*"]],
  ["both added one", ["a", "+mine"], ["a", "b"], ["a", "mine/", "b*"]],
  ["both added the same", ["a", "+b"], ["a", "b"], ["a", "b"]],
  ["they changed one", ["a", "b"], ["a", "c"], ["a", "b/c"]],
  ["they removed one", ["a", "b"], ["b"], ["a/", "b"]],
  ["there are more than max", ["a", "+b", "+c"], ["a", "x"], ["a", "b/", "c/", "x*"]],
])("an out-of-date form shows every saved row when %s", async (_, sent, saved, shown) => {
  expect(await conflictOf(sent, saved)).toEqual(shown);
});
