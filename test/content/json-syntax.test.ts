import fc from "fast-check";
import { expect, test } from "vitest";
import { syntaxFault } from "../../src/content/formats/json-syntax.ts";
import { echoing, posting } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { serve } from "../support/http.ts";

test.each([
  ['{\n  "a": hush\n}', "line 2, column 8: expected a value"],
  ['{\r\n"a": 1,\r\n}', "line 3, column 1: expected a key"],
  ['{\r"a" 1}', "line 2, column 5: expected a colon"],
  ["[1,]", "line 1, column 4: expected a value"],
  ["[01]", "line 1, column 2: expected a value"],
  ["[[], {} 2]", "line 1, column 9: expected a comma or ]"],
  ['{"a":[1}', "line 1, column 8: expected a comma or ]"],
  ['"C:\\hush"', "line 1, column 4: expected an escape"],
  ['"a\nb"', "line 1, column 3: expected a closing quote"],
  ["{} {}", "line 1, column 4: expected nothing more"],
  ['{"a":"b', "line 1, column 8: it ends too soon"],
  ["[".repeat(200_000), "line 1, column 200001: it ends too soon"],
])("a syntax error says where it is, and quotes nothing: %#", async (body, place) => {
  const { send } = await serve(echoing());
  const { status, detail } = (await send(posting("application/json", body))).json;
  expect([status, detail.includes("hush")]).toEqual([400, false]);
  expect(detail).toContain(`is not valid JSON at ${place}`);
});

test("no fault is found in what is valid", () => {
  const check = (json) =>
    void expect(syntaxFault(`${json} ?`)).toContain(`line 1, column ${json.length + 2}: expected nothing more`);
  fc.assert(fc.property(fc.json({ stringUnit: "binary" }), check), fuzzing(300));
});
