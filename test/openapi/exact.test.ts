import { openapi } from "pointsman/openapi";
import { expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { probe } from "./exact/probe.ts";
import { operationsIn } from "./exact/requests.ts";
import { HINTS, OPTIONS, shopRoutes } from "./exact/shop.ts";
import { expectValid, INFO } from "./support.ts";

async function serveShop(version = "3.2") {
  const served = await serveRoutes(shopRoutes(), OPTIONS);
  const warnings = [];
  const document = openapi(served.app, INFO, { version, onWarning: (text) => warnings.push(text) });
  return { ...served, document, warnings };
}

test("an app that uses every feature sends only what its document lists, and all of its statuses and headers", async () => {
  const { url, document, warnings, errors } = await serveShop();
  await expectValid(document);
  const { faults, statuses, headers } = await probe(url, document, { ...HINTS, each: 60 });
  expect({ faults, warnings, errors }).toEqual({ faults: [], warnings: [], errors: [] });

  const responses = operationsIn(document).flatMap((operation) => Object.entries(operation.responses));
  const names = responses.flatMap(([, response]) => Object.keys(response.headers ?? {}));
  expect(statuses).toEqual([...new Set(responses.map(([status]) => Number(status)).filter(Boolean))].sort());
  expect(names.filter((name) => !headers.includes(name.toLowerCase()))).toEqual([]);
});

test("its 3.1 document is valid too, and true of the operations that it has", async () => {
  const { url, document, warnings } = await serveShop("3.1");
  await expectValid(document);
  expect(warnings).toEqual([
    expect.stringMatching(/^\/items: QUERY is left out/),
    expect.stringMatching(/^\/items: PURGE/),
  ]);
  expect((await probe(url, document, { ...HINTS, each: 10 })).faults).toEqual([]);
});

test.each([
  ["GET /items/{id} 410: the status is not listed", "/items/{id}", ({ responses }) => delete responses[410]],
  ["GET /items 200: the header link is not listed", "/items", ({ responses }) => delete responses[200].headers.Link],
  [
    "GET /items/{id} 200: a body of application/json is not listed",
    "/items/{id}",
    ({ responses }) => delete responses[200].content["application/json"],
  ],
  [
    "GET /items 401: a body of application/problem+json is not listed",
    "/items",
    ({ responses }) => delete responses[401].content,
  ],
  [
    "GET /items 200: the body does not fit: data must be object",
    "/items",
    ({ responses }) => Object.assign(responses[200].content["application/json"].schema, { type: "object" }),
  ],
  [
    "GET /ticks 200: the body does not fit: data must have required property 'id'",
    "/ticks",
    ({ responses }) => responses[200].content["text/event-stream"].itemSchema.required.push("id"),
  ],
])("a document that is wrong is found out: %s", async (fault, path, spoil) => {
  const { url, document } = await serveShop();
  const { get } = document.paths[path];
  spoil(get);
  const { faults } = await probe(url, { ...document, paths: { [path]: { get } } }, { ...HINTS, each: 150 });
  expect(faults).toContain(fault);
});
