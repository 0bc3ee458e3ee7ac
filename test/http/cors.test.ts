import { expect, test } from "vitest";
import { serve } from "../support/http.ts";
import { full, GET, never, OPTIONS } from "../support/rules.ts";

const origin = "https://app.test";

async function corsFields(cors, message, more) {
  const { headers } = await (await serve({ ...full, contentTypesProvided: {}, cors, ...more })).send(message);
  const relevant = Object.entries(headers).filter(([name]) => /^(access-control|vary)/.test(name));
  return Object.fromEntries(relevant.map(([name, value]) => [name.replace("access-control-", ""), value]));
}

test("a preflight lists the methods and the headers", async () => {
  const cors = { origins: [origin], credentials: true, headers: ["X-Key"], maxAge: 60 };
  expect(await corsFields(cors, OPTIONS({ origin, "access-control-request-method": "PUT" }))).toEqual({
    vary: "Origin",
    "allow-origin": origin,
    "allow-credentials": "true",
    "allow-methods": "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS",
    "allow-headers": expect.stringMatching(/^Content-Type, Authorization, Prefer, If-Match, .*X-Key$/),
    "max-age": "60",
  });
});

test("* does not vary, and exposes the tag and the location", async () => {
  expect(await corsFields({ origins: "*", expose: ["Link"] }, GET())).toEqual({
    "allow-origin": "*",
    "expose-headers": "ETag, Location, Link",
  });
});

test.each([{}, { origin: `${origin}.evil.test` }, { origin: "null" }])(
  "%j is granted nothing, and still varies",
  async (headers) => {
    expect(await corsFields({ origins: [origin] }, GET(headers))).toEqual({ vary: "Origin" });
  },
);

test("a function decides, and its grant survives an exception", async () => {
  const cors = { origins: async (candidate) => candidate === origin };
  expect(await corsFields(cors, GET({ origin }), { finishRequest: never })).toMatchObject({ "allow-origin": origin });
  expect(await corsFields(cors, GET({ origin: "https://other.test" }))).toEqual({ vary: "Origin" });
});
