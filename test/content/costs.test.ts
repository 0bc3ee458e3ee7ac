// What a client can make large stays bounded. The time that each takes is in the benchmark.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { z } from "zod";
import { echoing, FORM_DATA, field, multipartOf, posting } from "../support/content.ts";
import { serve } from "../support/http.ts";

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function answer(more, type, body, headers) {
  const { send } = await serve(echoing(more, () => "taken"));
  return send(posting(type, body, headers));
}

test.each(["application/json", "text/html", "application/xml"])(
  "a problem in %s is bounded in bytes",
  async (accept) => {
    const input = z.record(z.string(), z.array(z.number()));
    for (const key of ["<".repeat(20_000), "<".repeat(400)]) {
      const body = JSON.stringify({ [key]: Array(1000).fill("") });
      const { status, bytes } = await answer({ input }, "application/json", body, { accept });
      expect([status, bytes.length < 500_000]).toEqual([422, true]);
    }
  },
);

test.each([
  ["a list", (list) => list],
  ["a list that must be long", (list) => list.min(40_000)],
  ["a union of lists", (list) => z.union([list, z.array(z.number())])],
])("the schema is shown only the start of a flood of faults in %s", async (_, wrap) => {
  let seen = 0;
  const row = z.object({ a: z.string(), b: z.unknown().refine(() => ++seen) });
  const input = z.object({ rows: wrap(z.array(row)), later: z.string() });
  const body = JSON.stringify({ rows: Array(50_000).fill({ b: 0 }), later: "" });
  const { json } = await answer({ input }, "application/json", body);
  expect(json).toMatchObject({ status: 422, detail: expect.stringContaining("at least") });
  expect(json.errors.filter(({ pointer }) => !pointer.startsWith("/rows"))).toEqual([]);
  expect(seen).toBeLessThan(3000);
});

test.each([
  ["z.coerce", z.coerce.number()],
  ["catch", z.number().catch(0)],
  ["a pattern's flag", z.string().regex(/^x$/i)],
])("what only seems to be a flood is taken, as with %s", async (_, item) => {
  const body = JSON.stringify(Array(5000).fill(item.def.coerce ? "5" : "X"));
  expect((await answer({ input: z.array(item).length(5000) }, "application/json", body)).json).toEqual(["taken"]);
});

test.each([
  ["part headers", multipartOf(...many(100, (index) => [field(`${index}${"n".repeat(16_000)}`), ""]))],
  ["a preamble", `${"a".repeat(2 ** 21)}\r\n${multipartOf([field("a"), ""])}`],
  ["an epilogue", `${multipartOf([field("a"), ""])}${"a".repeat(2 ** 21)}`],
])("%s count against limits.body", async (_, body) => {
  const { json } = await answer({}, FORM_DATA, gzipSync(body), { "content-encoding": "gzip" });
  expect(json).toMatchObject({ status: 413, detail: expect.stringContaining("limits.body") });
});
