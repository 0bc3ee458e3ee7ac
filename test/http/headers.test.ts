import { expect, test } from "vitest";
import { rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { full, GET } from "../support/rules.ts";

test("request headers are found in any case, a line at a time or joined", async () => {
  const look = ({ request: { headers } }) => [
    headers.get("X-A"),
    headers.getAll("x-A"),
    headers.has("constructor"),
    new Map(headers).has("host"),
  ];
  const { json } = await (await serve(rendering(look))).send(GET({ "x-a": ["1, 2", "3"] }));
  expect(json).toEqual(["1, 2, 3", ["1, 2", "3"], false, true]);
});

test("response headers are set, appended, defaulted and deleted", async () => {
  function finishRequest({ response: { headers } }) {
    headers.set("X-A", 1);
    headers.append("x-a", "2");
    headers.setIfMissing("X-a", "3");
    headers.setIfMissing("X-B", "4");
    headers.delete("ETag");
  }
  const { headers } = await (await serve({ ...full, finishRequest })).send();
  expect([headers["x-a"], headers["x-b"], headers.etag]).toEqual(["1, 2", "4", undefined]);
});

test.each([
  ["x-a", "1\nx-b: 2"],
  ["x-a", "€"],
  ["x-a", undefined],
  ["x a", "1"],
])("the header %j: %j is refused where it is set", async (name, value) => {
  const { send, errors } = await serve({ finishRequest: (ctx) => ctx.response.headers.set(name, value) });
  expect([(await send()).status, errors]).toEqual([500, [expect.any(TypeError)]]);
});

test("the one acceptable range is found at the end of a very long Accept", async () => {
  const accept = `${Array.from({ length: 1200 }, (_, n) => `a/b${n}`)},application/xml`;
  expect((await (await serve(full)).send(GET({ accept }))).headers["content-type"]).toBe("application/xml");
});

test("tags in a list may hold commas, and be set off by tabs", async () => {
  const { send } = await serve({ ...full, generateETag: '"a,b"' });
  const statuses = ['"x",\t"a,b"', '"a","b"'].map(async (list) => (await send(GET({ "if-none-match": list }))).status);
  expect(await Promise.all(statuses)).toEqual([304, 200]);
});
