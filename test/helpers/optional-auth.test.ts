import { optionalAuth } from "pointsman";
import { expect, test } from "vitest";
import { serve } from "../support/http.ts";

const security = (place, name) => ({ security: { key: { type: "apiKey", in: place, name } } });
const HEADER = [(key) => ({ headers: { "x-api-key": key } }), (ctx) => ctx.request.headers.get("x-api-key")];
const QUERY = [(key) => ({ path: `/?key=${key}` }), (ctx) => ctx.query.key];
const COOKIE = [(key) => ({ headers: { cookie: `key=${key}` } }), (ctx) => ctx.request.cookies.key];

test.each([
  ["a header", security("header", "X-API-Key"), HEADER, 401, "Authorization, X-API-Key"],
  ["one method's header", { GET: security("header", "X-API-Key") }, HEADER, 401, "Authorization, X-API-Key"],
  ["a query key", security("query", "key"), QUERY, 401, "Authorization"],
  ["a cookie", security("cookie", "key"), COOKIE, "visitor", "Authorization, Cookie"],
])("where docs.security names %s, only a bad cookie is a visitor", async (_, docs, [sending, read], bad, vary) => {
  const guard = Object.assign((ctx) => read(ctx) === "good" && { id: "ann" }, { docs });
  const { send } = await serve({
    isAuthorized: optionalAuth(guard),
    GET: { handle: (ctx) => ctx.principal?.id ?? "visitor" },
  });
  const answers = [await send(), await send(sending("good")), await send(sending("bad")), await send(sending(""))];
  expect(answers.map(({ status, json }) => (status === 200 ? json : status))).toEqual(["visitor", "ann", bad, bad]);
  for (const { headers } of answers) expect(headers.vary).toContain(vary);
});
