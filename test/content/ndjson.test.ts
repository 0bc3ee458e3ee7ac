import { ok, resource } from "pointsman";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { posting, spelt } from "../support/content.ts";
import { serveRoutes } from "../support/http.ts";

const NDJSON = "application/x-ndjson";
const Rows = z.array(z.object({ n: z.number() }));

async function posted(input, body, options = {}, type = NDJSON) {
  const route = resource({ POST: { accepts: [type], input, handle: async (ctx) => ok(await spelt(ctx.input)) } });
  const { send } = await serveRoutes({ "/": route }, options);
  return (await send(posting(type, body))).json;
}

test.each([
  ["LF", '{"n":1}\n{"n":2}\n'],
  ["CRLF, with none at the end", '{"n":1}\r\n{"n":2}'],
  ["CR", '{"n":1}\r{"n":2}\r'],
  ["a byte-order mark and blank lines", '\uFEFF\n{"n":1}\n \n{"n":2}\n\n'],
])("the lines are the items, with %s", async (_, body) => {
  expect(await posted(Rows, body)).toEqual([{ n: 1 }, { n: 2 }]);
});

test.each([
  ["valibot", v.array(v.number())],
  ["zod/mini", mini.array(mini.number())],
])("an array with no JSON Schema takes JSON Lines too: %s", async (_, input) => {
  expect(await posted(input, "1\n2", {}, "application/jsonl")).toEqual([1, 2]);
});

test("no lines are no items, and each line gets its bigints and dates", async () => {
  expect(await posted(Rows, "")).toEqual([]);
  const input = z.array(z.tuple([z.bigint(), z.date()]).transform(([id, at]) => `${id} ${at.getTime()}`));
  expect(await posted(input, '[9007199254740993,"1970-01-01T00:00:01Z"]')).toEqual(["9007199254740993 1000"]);
});

test.each([
  ['{"n":1}\n\n{"n":hush}', 400, /^(?!.*hush).*NDJSON at line 3, column 6/],
  ['{"n":1}\n{"n":2}{"n":3}', 400, /line 2, column 8.*one JSON value on each line/],
  ['{"n":1}\n{"__proto__":1}', 400, /^Line 2: .*__proto__/],
  [`\n${"[".repeat(200)}${"]".repeat(200)}`, 400, /^Line 2: .*limits.depth/],
  ['{"n":1}\n\n{"n":"2"}', 422, /body\/1\/n: Line 3: /],
])("an error names its line: %j", async (body, status, detail) => {
  expect(await posted(Rows, body)).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

test("the lines count against limits.body", async () => {
  const problem = await posted(Rows, '{"n":1}\n'.repeat(20), { limits: { body: 100 } });
  expect(problem).toMatchObject({ status: 413, detail: expect.stringContaining("limits.body") });
});

test("the app's own codec comes first, and any other input gets a File", async () => {
  const codecs = { [NDJSON]: { decode: () => [{ n: 9 }] } };
  expect(await posted(Rows, "1\n", { codecs })).toEqual([{ n: 9 }]);
  for (const input of [undefined, z.file(), z.any()]) expect(await posted(input, "1\n")).toMatchObject({ text: "1\n" });
  expect(
    await posted(
      z.preprocess((file) => [{ n: file.size }], Rows),
      "1\n",
    ),
  ).toEqual([{ n: 2 }]);
});
