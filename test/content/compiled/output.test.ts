import fc from "fast-check";
import { createApp, etagFromBody, pageOf, resource } from "pointsman";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { compile } from "../../../src/content/compiled/output.ts";
import { written } from "../../../src/content/compiled/page.ts";
import { writeJson } from "../../../src/content/formats/json.ts";
import { Schema } from "../../../src/content/schema/schema.ts";
import { fuzzing } from "../../support/fuzzing.ts";
import { serve } from "../../support/http.ts";
import { ROOT, run } from "../../support/processes.ts";
import { cases, text } from "./drawn.ts";

function compiledBytes(write, value) {
  const body = write && written(write, value);
  return body === undefined ? undefined : Buffer.from(body).toString("latin1");
}

async function plainBytes(schema, value) {
  try {
    return Buffer.from(writeJson(await Schema.of("output", schema).checkOutput(value))).toString("latin1");
  } catch {
    return "refused";
  }
}

test.each(["zod", "valibot"])("under %s, a value has the plain path's bytes, or is left to it", async (library) => {
  const counts = { written: 0, left: 0 };
  await fc.assert(
    fc.asyncProperty(cases, async ({ [library]: schema, values }) => {
      const write = compile(schema, false);
      for (const value of write === undefined ? [] : values) {
        const bytes = compiledBytes(write, value);
        counts[bytes === undefined ? "left" : "written"]++;
        if (bytes !== undefined) expect(bytes).toBe(await plainBytes(schema, value));
      }
    }),
    fuzzing(700),
  );
  expect(counts.written).toBeGreaterThan(counts.left);
  expect(counts.left).toBeGreaterThan(300);
  expect(globalThis.ran).toBeUndefined();
});

test("any text is written as JSON.stringify writes it, wherever on a page it falls", () => {
  const write = compile(z.string(), true);
  fc.assert(
    fc.property(fc.array(text), fc.integer({ min: 65_300, max: 65_540 }), fc.boolean(), (texts, size, isLate) => {
      const list = isLate ? [...Array(size >> 2).fill("x"), ...texts] : texts;
      expect(Buffer.from(written(write, list)).equals(Buffer.from(JSON.stringify(list)))).toBe(true);
    }),
    fuzzing(200),
  );
});

test("each character is escaped or not, at each place in four bytes", () => {
  const write = compile(z.string(), true);
  const texts = Array.from(
    { length: 0x900 * 4 },
    (_, n) => "x".repeat(16 + (n & 3)) + String.fromCharCode(n >> 2) + "xxxx".slice(n % 5),
  );
  texts.push("\0".repeat(10_922), "€".repeat(10_922));
  expect(String(written(write, texts))).toBe(JSON.stringify(texts));
});

const ROW = { id: 1, title: "Tea", tags: ["a"], due: null, owner: "secret" };
const SENT = '{"id":1,"title":"Tea","tags":["a"],"due":null}';
const Row = z.object({ id: z.int(), title: z.string().min(1), tags: z.array(z.enum(["a"])), due: z.date().nullish() });

test.each([
  ["zod", Row],
  ["zod with notes", Row.extend({}).describe("A row").meta({ title: "Row" }).brand()],
  [
    "zod/mini",
    mini.object({ id: mini.int(), title: mini.string(), tags: mini.array(mini.string()), due: mini.null() }),
  ],
  ["valibot", v.object({ id: v.number(), title: v.string(), tags: v.array(v.string()), due: v.nullish(v.date()) })],
])("an ordinary schema of %s is compiled", (_, schema) => {
  expect(written(compile(schema, false), ROW)).toBe(SENT);
  expect(written(compile(schema, true), [ROW, ROW])).toBe(`[${SENT},${SENT}]`);
});

test.each([
  ["a date", z.date()],
  ["a timestamp", z.iso.datetime()],
])("a Date is written as ISO text for %s", (_, schema) => {
  const texts = ["0001-02-03T04:05:06.007Z", "1969-12-31T23:59:59.999Z", "2024-02-29T00:00:00.000Z"];
  const dates = texts.map((iso) => new Date(iso));
  expect(written(compile(schema, true), dates)).toBe(JSON.stringify(texts));
});

test("a getter that throws leaves the value to the plain path, and one that is not declared is never read", () => {
  const failingAt = (key) => Object.defineProperty({ ...ROW }, key, { get: () => JSON.parse("") });
  expect(["due", "owner"].map((key) => written(compile(Row, false), failingAt(key)))).toEqual([undefined, SENT]);
});

const Tree = z.object({
  get children() {
    return z.array(Tree);
  },
});
const refusing = { validate: () => ({ issues: [{ message: "No." }] }) };

test.each([
  ["a refinement of an object", Row.refine(Boolean)],
  ["a format of one's own", z.stringFormat("a", Boolean)],
  ["itself", Tree],
  ["a symbol as a key", z.object({ [Symbol.iterator]: z.string() })],
  ["a type built on zod's", new (z.core.$constructor("Mine", z.ZodString.init))({ type: "string" })],
  ["a validate of its own", { ...v.string(), "~standard": { ...v.string()["~standard"], ...refusing } }],
  ["a run of its own", v.array({ ...v.string(), "~run": refusing.validate })],
  ["an async part", v.objectAsync({ a: v.string() })],
])("a schema with %s is left to its library", (_, schema) => {
  expect(compile(schema, false)).toBeUndefined();
});

describe("in an app", () => {
  test("a row is read once, and a value that does not fit is the library's to refuse", async () => {
    let reads = 0;
    const counted = Object.defineProperty({ ...ROW }, "id", { get: () => ++reads });
    const handle = (ctx) => (ctx.query.bad ? { ...ROW, title: "" } : counted);
    const { send, errors } = await serve({ GET: { output: Row, handle } });
    expect([(await send()).text, (await send({ path: "/?bad=1" })).status]).toEqual([SENT, 500]);
    expect(errors.join()).toMatch(/does not fit the schema of .*output, at .*title/);
  });

  test("a body beyond ASCII has its length, its ETag and no ranges, as on the plain path", async () => {
    const answers = [];
    for (const output of [Row, Row.refine(Boolean)]) {
      const { send } = await serve({
        generateETag: etagFromBody,
        GET: { output, handle: () => ({ ...ROW, title: "Thé" }) },
      });
      const { status, headers, text } = await send({ headers: { range: "bytes=0-1" } });
      answers.push({ status, text, ...headers, date: "" });
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(answers[0].text).toContain("Thé");
  });

  test("a page has the body, the link and the ETag that it has on the plain path, and no row that does not fit", async () => {
    const rows = [1, 2, 3].map((id) => ({ ...ROW, id, title: id === 3 ? "" : "Thé" }));
    const answers = [];
    for (const output of [Row, Row.refine(Boolean)]) {
      const GET = { paging: { sorts: { oldest: ["id"] } }, handle: ({ page }) => pageOf(rows, page) };
      const { send } = await serve({ generateETag: etagFromBody, output, GET });
      const { json, headers } = await send({ path: "/?size=2" });
      answers.push({ json, ...headers, date: "", withThird: (await send()).status });
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(answers[0]).toMatchObject({ json: [{ id: 1 }, { id: 2 }], link: expect.any(String), withThird: 500 });
  });

  test("an app's own JSON codec still writes", async () => {
    const codecs = { "application/json": { encode: (value) => JSON.stringify({ data: value }) } };
    const { send } = await serve({ GET: { output: Row, handle: () => ROW } }, { codecs });
    expect((await send()).text).toBe(`{"data":${SENT}}`);
  });

  test("a getter that has another response made spoils neither", async () => {
    let inner: Promise<Response> | undefined;
    function get() {
      inner ??= app.fetch("/?plain=1");
      return "Tea";
    }
    const handle = (ctx) =>
      ctx.query.plain ? { ...ROW, id: 22 } : Object.defineProperty({ ...ROW }, "title", { get });
    const app = createApp({ "/": resource({ GET: { output: Row, handle } }) });
    expect([await (await app.fetch("/")).text(), await (await inner).text()]).toEqual([SENT, SENT.replace("1", "22")]);
  });

  test("where no code may be made from strings, the plain path answers", async () => {
    const source = `import { createApp, resource } from "pointsman";
      import { z } from "zod";
      const GET = { output: z.object({ a: z.string() }), handle: () => ({ a: "b", secret: 1 }) };
      console.log(await (await createApp({ "/": resource({ GET }) }).fetch("/")).text());`;
    const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "-e", source];
    const { stdout, stderr } = await run(process.execPath, flags, { cwd: ROOT });
    expect([stdout, stderr]).toEqual(['{"a":"b"}\n', ""]);
  });
});
