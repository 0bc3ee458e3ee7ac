import { anyAuth, createApp, optionalAuth, problemType, resource, withDefaults } from "pointsman";
import { openapi } from "pointsman/openapi";
import { expect, test } from "vitest";
import { z } from "zod";
import { expectValid, INFO, statusesOf } from "./support.ts";

const GET = { handle: () => 1 };
const guardOf = (name, docs) =>
  Object.assign(() => ({}), { docs: { security: { [name]: { type: "apiKey", in: "header", name } }, ...docs } });
const [a, b, c] = ["a", "b", "c"].map((name) => guardOf(name));
const shown = ({ parameters }) => parameters.map((one) => [one.in, one.name, one.schema.type, one.required].join(" "));

async function operationsAt(routes) {
  const document = openapi(createApp(routes), INFO, { onWarning: expect.fail });
  await expectValid(document);
  return Object.values(document.paths)[0];
}

const under = (parent, own = {}) =>
  operationsAt({ "/:org/:id": resource({ parents: { org: resource(parent) }, GET, ...own }) });

test("a child has the params and headers of each parent, and not a parent's query", async () => {
  const org = resource({
    params: z.object({ org: z.int() }),
    GET: { ...GET, headers: z.object({ "x-tenant": z.string() }), query: z.object({ full: z.boolean().optional() }) },
  });
  const project = resource({ parents: { org }, params: z.object({ project: z.boolean() }) });
  const headers = z.object({ "x-tenant": z.string().optional() });
  const issue = resource({ parents: { project }, params: z.object({ id: z.number() }), headers, GET });
  expect(shown((await operationsAt({ "/:org/:project/:id": issue })).get)).toEqual([
    "path org integer true",
    "path project boolean true",
    "path id number true",
    "header x-tenant string true",
  ]);
});

test("a resource has the parameters that its group's guard needs, beside its own", async () => {
  const group = { query: z.object({ tenant: z.string() }), forbidden: () => false };
  const routes = withDefaults(group, { "/": resource({ query: z.object({ word: z.string().optional() }), GET }) });
  expect(shown((await operationsAt(routes)).get)).toEqual(["query tenant string true", "query word string false"]);
});

test.each([
  [{}, []],
  [{ params: z.object({ org: z.int() }) }, [400]],
  [{ isAuthorized: a }, [401]],
  [{ isAuthorized: guardOf("a", { GET: { public: true } }) }, []],
  [{ GET: { ...GET, forbidden: () => false } }, [403]],
  [{ resourceExists: () => true, previouslyExisted: () => true, entityForbidden: () => false }, [403, 404, 410]],
  [{ generateETag: () => 1, rateLimited: () => false, POST: { ...GET, forbidden: () => false } }, []],
])("the parent %o adds the statuses %j", async (parent, added) => {
  expect(statusesOf((await under(parent)).get).filter((status) => ![200, 406].includes(status))).toEqual(added);
});

test("a child lists the errors of its parent's guards, and not those of the parent's handle", async () => {
  const [Unpaid, Locked] = [402, 423].map((status) => problemType({ status, type: `/${status}`, title: `E${status}` }));
  const forbidden = Object.assign(() => false, { docs: { summary: "Of the parent", responses: { 451: "Withheld." } } });
  const { get } = await under({ forbidden, errors: [Unpaid], GET: { ...GET, errors: [Locked] } });
  expect([statusesOf(get), get.summary]).toEqual([[200, 402, 403, 406, 451], "Get by org by id"]);
});

test.each([
  ["the parent's", { isAuthorized: a }, {}, ["a"]],
  ["both", { isAuthorized: a }, { isAuthorized: b }, ["a b"]],
  ["the parent's, under a public child", { isAuthorized: a }, { isAuthorized: true, docs: { public: true } }, ["a"]],
  ["the child's, under an optional parent", { isAuthorized: optionalAuth(a) }, { isAuthorized: a }, ["a"]],
  ["optional", { isAuthorized: optionalAuth(a) }, {}, ["a", ""]],
  ["from the parent's docs", { isAuthorized: () => true, docs: b.docs }, {}, ["b"]],
  ["each alternative of anyAuth", { isAuthorized: anyAuth(a, b) }, { isAuthorized: c }, ["a c", "b c"]],
])("security is %s", async (_, parent, own, ways) => {
  const { get } = await under(parent, own);
  expect(get.security.map((way) => Object.keys(way).join(" "))).toEqual(ways);
});

test("a parent's guard applies GET's rule to a child's write", async () => {
  const { post } = await under({ isAuthorized: guardOf("a", { GET: { public: true } }) }, { POST: GET });
  expect(post.security).toBeUndefined();
});

test("deprecated marks the operation, and lists its headers on every response", async () => {
  const deprecated = { since: new Date(0), sunset: new Date(1000), successor: "/v2" };
  const { get, post } = await operationsAt({ "/": resource({ GET: { ...GET, deprecated }, POST: GET }) });
  expect([get.deprecated, post.deprecated]).toEqual([true, undefined]);
  for (const { headers } of Object.values(get.responses)) {
    expect(Object.keys(headers)).toEqual(["Deprecation", "Sunset", "Link"]);
  }
});
