import { mergePatch, updated } from "pointsman";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { echoing, posting, rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { LIBRARIES } from "../support/libraries.ts";
import { PATCH } from "../support/rules.ts";

const NOON = "2030-01-31T12:00:00.000Z";

async function sent(value, output) {
  const { send } = await serve(rendering(() => value, { output }, "application/json"));
  return (await send()).json;
}

describe.each(Object.entries(LIBRARIES))("with %s", (_, { object, array, date, timestamp, number, finish }) => {
  const input = finish(object({ at: date }));
  const messages = (at) => [
    posting("application/json", JSON.stringify({ at })),
    posting("application/xml", `<d><at> ${at} </at></d>`),
    posting("application/x-www-form-urlencoded", String(new URLSearchParams({ at }))),
  ];

  test("a date takes a full timestamp in every format", async () => {
    const { send } = await serve(echoing({ input }, ({ at }) => at.getTime()));
    for (const message of [
      NOON,
      "2030-01-31T13:30+01:30",
      "2030-01-31t12:00:00.000000z",
      "2030-01-31 14:00:00+02",
      "2030-01-31T10:30:00-0130",
    ].flatMap(messages)) {
      expect((await send(message)).json).toEqual([Date.parse(NOON)]);
    }
  });

  test("a date that would be a guess, or does not exist, is refused with an example", async () => {
    const { send } = await serve(echoing({ input }));
    for (const message of ["2030-01-31", "2030-01-31T12:00:00", "2030-02-30T12:00:00Z", "2030-01-31T25:00:00Z"].flatMap(
      messages,
    )) {
      expect((await send(message)).json.errors).toMatchObject([
        { pointer: "/at", detail: expect.stringContaining("such as 2030") },
      ]);
    }
  });

  test("a query takes a list of dates", async () => {
    const query = finish(object({ at: array(date) }));
    const { send } = await serve(rendering((ctx) => ctx.query.at.map(Number), { query }, "application/json"));
    expect((await send({ path: `/?at=${NOON},1970-01-01T00:00:00Z` })).json).toEqual([Date.parse(NOON), 0]);
  });

  test("a Date passes an output that asks for a timestamp, and the handler's value is left as it was", async () => {
    const row = Object.freeze({ text: new Date(NOON), date: new Date(NOON) });
    expect(await sent([row], finish(array(object({ text: timestamp, date }))))).toEqual([{ text: NOON, date: NOON }]);
    expect((await sent({ text: new Date(Number.NaN) }, finish(object({ text: timestamp })))).status).toBe(500);
  });

  test("a merge patch keeps the dates that it does not name", async () => {
    const { send } = await serve({
      resourceExists: () => ({ from: new Date(0), to: new Date(0), n: 1 }),
      GET: { handle: (ctx) => ctx.entity },
      PUT: { input: finish(object({ from: date, to: date, n: number })), handle: (ctx) => updated(ctx.input) },
      PATCH: mergePatch,
    });
    expect((await send(PATCH({}, { to: NOON }))).json).toEqual({ from: "1970-01-01T00:00:00.000Z", to: NOON, n: 1 });
  });
});

test.each([
  ["a union with a string", z.union([z.date(), z.string()]), "string"],
  ["a union with a day", z.union([z.iso.date(), z.date()]), "object"],
  ["a preprocessor", z.preprocess((text) => new Date(text.trim()), z.date()), "object"],
  ["a timestamp", z.iso.datetime(), "string"],
])("a timestamp for %s is what that asks for", async (_, at, kind) => {
  const { send } = await serve(echoing({ input: z.object({ at }) }, (input) => typeof input.at));
  expect((await send(posting("application/json", JSON.stringify({ at: NOON })))).json).toEqual([kind]);
});

class Row {
  #at = new Date(NOON);
  get text() {
    return this.#at;
  }
  date = new Date(NOON);
}

test.each([
  ["a plain string", z.object({ text: z.string(), date: z.date() })],
  ["zod/mini", mini.object({ text: mini.iso.datetime(), date: mini.date() })],
  ["bare valibot", v.object({ text: v.nullable(v.pipe(v.string(), v.isoTimestamp())), date: v.date() })],
])("a Date behind a getter passes %s", async (_, output) => {
  expect(await sent(new Row(), output)).toEqual({ text: NOON, date: NOON });
});

test("a codec writes its own Date, and a day is never cut from one", async () => {
  const day = z.codec(z.iso.date(), z.date(), {
    decode: (text) => new Date(text),
    encode: (at) => at.toISOString().slice(0, 10),
  });
  expect(await sent(new Row(), z.object({ text: z.iso.datetime(), date: day }))).toEqual({
    text: NOON,
    date: "2030-01-31",
  });
  expect((await sent(new Row(), z.object({ date: z.iso.date() }))).status).toBe(500);
});

test("an instance keeps its other getters when a schema with no JSON Schema is given its Date as text", async () => {
  class Named extends Row {
    get name() {
      return "Ann";
    }
  }
  const output = v.object({ text: v.string(), name: v.optional(v.string()) });
  expect(await sent(new Named(), output)).toEqual({ text: NOON, name: "Ann" });
});
