import { etagFromBody, ok, updated } from "pointsman";
import { expect, test } from "vitest";
import { serve } from "../support/http.ts";
import { EARLIER, full, GET, MODIFIED, PATCH, PUT, performing } from "../support/rules.ts";

/** RFC 9110 §13.2.2, step by step, for an entity with the tag "7" that was last changed at MODIFIED. */
function oracle(method, exists, { match, noneMatch, unmodifiedSince, modifiedSince }) {
  const reads = method === "GET" || method === "HEAD";
  if (!exists && method !== "PUT") return 404;
  const changedAfter = (date) => Date.parse(MODIFIED) > Date.parse(date);
  const isDate = (date) => exists && date?.endsWith("GMT");
  const lists = (list, tags) => exists && (list === "*" || list.split(", ").some((tag) => tags.includes(tag)));

  if (match !== undefined) {
    if (!lists(match, ['"7"'])) return 412;
  } else if (isDate(unmodifiedSince) && changedAfter(unmodifiedSince)) return 412;
  if (noneMatch !== undefined) {
    if (lists(noneMatch, ['"7"', 'W/"7"'])) return reads ? 304 : 412;
  } else if (reads && isDate(modifiedSince) && !changedAfter(modifiedSince)) return 304;
  return reads ? 200 : exists ? 204 : 201;
}

const TAGS = [undefined, "*", '"6", "7"', 'W/"7"', '"6"'];
const DATES = [undefined, EARLIER, MODIFIED, "2040"];
const conditions = TAGS.flatMap((match) =>
  TAGS.flatMap((noneMatch) =>
    DATES.flatMap((unmodifiedSince) =>
      DATES.map((modifiedSince) => ({ match, noneMatch, unmodifiedSince, modifiedSince })),
    ),
  ),
);

test.each(["GET", "HEAD", "PUT", "POST", "PATCH", "DELETE"])(
  "%s follows RFC 9110 §13.2.2 for every mix of preconditions",
  async (method) => {
    for (const exists of [true, false]) {
      const { url } = await serve({ ...full, resourceExists: exists && { version: 7 } });
      for (const condition of conditions) {
        const headers = Object.entries({
          "content-type": "application/json",
          "if-match": condition.match,
          "if-none-match": condition.noneMatch,
          "if-unmodified-since": condition.unmodifiedSince,
          "if-modified-since": condition.modifiedSince,
        }).filter(([, value]) => value !== undefined);
        const response = await fetch(url, { method, headers, body: method.startsWith("P") ? "1" : undefined });
        await response.arrayBuffer();
        expect(response.status, JSON.stringify({ exists, ...condition })).toBe(oracle(method, exists, condition));
      }
    }
  },
);

test("Last-Modified is never later than Date", async () => {
  const { send } = await serve({ ...full, lastModified: new Date("2999-01-01") });
  const { headers } = await send(GET());
  expect(headers["last-modified"]).toBe(headers.date);
});

test("with etagFromBody, the tag of any variant guards a write until the body changes", async () => {
  const entity = { title: "Tea" };
  const { send } = await serve(
    performing((ctx) => updated(Object.assign(entity, ctx.input)), {
      resourceExists: () => entity,
      generateETag: etagFromBody,
      encodingsProvided: ["gzip"],
    }),
  );
  const { etag } = (await send(GET({ accept: "application/xml", "accept-encoding": "gzip" }))).headers;
  const written = await send(PATCH({ "if-match": etag }));
  expect(written.status).toBe(200);
  expect(written.headers.etag).toBe((await send(GET())).headers.etag);
  expect((await send(PUT({ "if-match": etag }))).status).toBe(412);
});

test("each callback is asked at most once, and in the graph's order", async () => {
  const asked = [];
  const answers = {
    serviceAvailable: true,
    uriTooLong: false,
    allowedMethods: ["PUT"],
    malformedRequest: false,
    isAuthorized: true,
    forbidden: false,
    rateLimited: false,
    validContentHeaders: true,
    knownContentType: true,
    contentTypesAccepted: { "application/json": () => ok(1) },
    validEntityLength: true,
    contentTypesProvided: { "application/json": 1 },
    languagesProvided: ["en"],
    charsetsProvided: ["utf-8"],
    encodingsProvided: ["br"],
    variances: [],
    lockKey: "k",
    resourceExists: true,
    entityForbidden: false,
    preconditionRequired: true,
    lastModified: new Date(MODIFIED),
    generateETag: 1,
    isConflict: false,
    finishRequest: undefined,
  };
  const { send } = await serve(
    Object.fromEntries(Object.entries(answers).map(([key, value]) => [key, () => asked.push(key) && value])),
  );
  expect((await send(PUT({ "if-unmodified-since": MODIFIED }))).status).toBe(200);
  expect(asked).toEqual(Object.keys(answers));
});
