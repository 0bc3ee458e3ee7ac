import { runInNewContext } from "node:vm";
import { type } from "arktype";
import { ok } from "pointsman";
import * as v from "valibot";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { DELETE, POST, performing } from "../support/rules.ts";

async function sent(value, output, type = "application/json") {
  const { send } = await serve(rendering(() => value, { output }, type));
  return send();
}

const same = (value) => value;
const User = type({ name: "string" });
class Author {
  hash = "hush";
  get name() {
    return "Ann";
  }
}

test.each([
  ["an arktype pipe", type({ author: User }).pipe(same)],
  ["an inner arktype pipe", type({ author: User.pipe(same) })],
  ["an arktype union", type({ author: User.or({ id: "number", hash: "string" }) })],
  ["an arktype union told apart by types", type({ author: User.or({ name: "number", hash: "string" }) })],
  ["a zod pipe", z.object({ author: z.object({ name: z.string() }) }).transform(same)],
  ["a valibot pipe", v.pipe(v.object({ author: v.object({ name: v.string() }) }), v.transform(same))],
])("output strips under %s", async (_, output) => {
  for (const author of [{ name: "Ann", hash: "hush" }, new Author()]) {
    expect((await sent({ author }, output)).json).toEqual({ author: { name: "Ann" } });
  }
});

const cents = { decode: (text) => ({ cents: Number(text) * 100 }), encode: ({ cents }) => String(cents / 100) };

test.each([
  ["a bigint", { id: 2n ** 63n }, z.object({ id: z.bigint() }), { id: "9223372036854775808" }],
  ["a Set", { a: new Set([1]), b: {} }, undefined, { a: [1], b: {} }],
  ["a Set that is declared", new Set([{ a: 1, b: 2 }]), z.set(z.object({ a: z.number() })), [{ a: 1 }]],
  ["a Set for a list", { a: new Set([{ a: 1, b: 2 }]) }, type({ a: [{ a: "number" }, "[]"] }), { a: [{ a: 1 }] }],
  ["an iterator", new Map([["k", 1]]).values(), undefined, [1]],
  ["an iterator for a list", [{ a: 1, b: 2 }].values(), z.array(z.object({ a: z.number() })), [{ a: 1 }]],
  ["a Map", new Map([["k", 1]]), undefined, { k: 1 }],
  [
    "the decoded side of a codec",
    { price: { cents: 150 }, b: 2 },
    z.object({ price: z.codec(z.string(), z.object({ cents: z.number() }), cents) }),
    { price: "1.5" },
  ],
  ["the same in zod/mini", { cents: 150 }, mini.codec(mini.string(), mini.any(), cents), "1.5"],
])("%s is sent", async (_, value, output, wanted) => {
  expect((await sent(value, output)).json).toEqual(wanted);
});

test("data that output does not cover is sent as before, with one warning for each method", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { send } = await serve(performing(() => ok({ id: 1 }), { output: z.object({}) }));
  for (const message of [POST(), POST(), DELETE(), DELETE()]) expect((await send(message)).json).toEqual({ id: 1 });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/"\/".*POST/)], [expect.stringMatching(/"\/".*DELETE/)]]);
});

test("values from another realm are what they seem", async () => {
  const foreign = (code) => () => runInNewContext(code);
  const { send } = await serve({
    ...runInNewContext("({ options: {} })"),
    resourceExists: foreign("Promise.resolve(1)"),
    lastModified: foreign("new Date(1e12)"),
    contentTypesProvided: {
      "a/bytes": foreign("new Uint8Array([97])"),
      "a/buffer": foreign("Promise.resolve(new Uint8Array([97]).buffer)"),
      "a/stream": foreign("(async function* () { yield new Uint8Array([97]); })()"),
    },
  });
  for (const accept of ["a/bytes", "a/buffer", "a/stream"]) {
    expect(await send({ headers: { accept } })).toMatchObject({
      text: "a",
      headers: { "last-modified": "Sun, 09 Sep 2001 01:46:40 GMT" },
    });
  }
});

test.each([
  ["a Map", (user) => new Map([["ann", user]])],
  ["an instance of a class", (user) => Object.assign(new (class Users {})(), { ann: user })],
])("the members of %s are stripped under an arktype record", async (_, holding) => {
  const { json } = await sent(holding({ name: "Ann", hash: "hush" }), type({ "[string]": User }));
  expect(json).toEqual({ ann: { name: "Ann" } });
});
