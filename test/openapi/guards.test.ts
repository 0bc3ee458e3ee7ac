// What can refuse a request before its handler: guards, rate limits, idempotency, origins and time.
import { createApp, optionalAuth, problemType, rateLimit, resource, withDefaults } from "pointsman";
import { openapi } from "pointsman/openapi";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { documentOf, expectValid, INFO, operationsOf, statusesOf } from "./support.ts";

const handle = () => {};
const having = ({ responses }, header) => Object.keys(responses).filter((key) => responses[key].headers?.[header]);
const guardOf = (...names) => {
  const security = Object.fromEntries(names.map((name) => [name, { type: "apiKey", in: "header", name }]));
  return Object.assign(() => true, { docs: { security } });
};

describe("security", () => {
  test("optionalAuth is optional and still has 401, and a block's own guard replaces it", async () => {
    const key = guardOf("key");
    const { get, put, post } = await operationsOf({
      isAuthorized: optionalAuth(key),
      GET: { handle },
      PUT: { isAuthorized: key, handle },
      POST: { isAuthorized: true, handle },
    });
    expect([get, put, post].map(({ security }) => security)).toEqual([[{ key: [] }, {}], [{ key: [] }], undefined]);
    expect([get, put, post].map(({ responses }) => 401 in responses)).toEqual([true, true, false]);
  });

  const inGroup = async (group, own) => {
    const document = openapi(createApp(withDefaults(group, { "/": resource({ ...own, GET: { handle } }) })), INFO);
    await expectValid(document);
    return document.paths["/"].get;
  };

  test.each([
    ["alone", guardOf("a"), {}, [["a"]]],
    [
      "with the resource's",
      guardOf("a", "b"),
      { isAuthorized: guardOf("c") },
      [
        ["a", "c"],
        ["b", "c"],
      ],
    ],
    ["with one that takes the same", guardOf("a", "b"), { isAuthorized: guardOf("a", "b") }, [["a"], ["b"]]],
    ["over an optional one", guardOf("a"), { isAuthorized: optionalAuth(guardOf("a")) }, [["a"]]],
    ["over a public one", () => true, { isAuthorized: guardOf("c"), docs: { public: true } }, [["bearer"]]],
    ["over a constant", () => true, { isAuthorized: true }, [["bearer"]]],
    ["that is optional", optionalAuth(guardOf("a")), {}, [["a"], []]],
  ])("a group's guard %s", async (_, isAuthorized, own, ways) => {
    const { security, responses } = await inGroup({ isAuthorized }, own);
    expect([security.map(Object.keys), 401 in responses]).toEqual([ways, true]);
  });

  test("a group's forbidden brings 403, with what it says of itself", async () => {
    const forbidden = Object.assign(() => false, { docs: { responses: { 403: "Not an admin." } } });
    expect((await inGroup({ forbidden }, { forbidden: () => false })).responses[403].description).toBe("Not an admin.");
  });
});

describe("headers", () => {
  const limit = () => rateLimit(new RateLimiterMemory({ points: 1, duration: 1 }));
  const guarded = { isAuthorized: () => true, GET: { handle } };

  test("a rate limit's are on each response that can follow it", async () => {
    const early = (await operationsOf({ ...guarded, throttled: limit() })).get;
    const late = (await operationsOf({ ...guarded, rateLimited: limit() })).get;
    expect(having(early, "X-RateLimit-Remaining")).toEqual(["200", "401", "406", "429", "default"]);
    expect(having(late, "X-RateLimit-Remaining")).toEqual(["200", "406", "429", "default"]);
    expect(having(late, "Retry-After")).toEqual(["429"]);
  });

  test("docs.headers are on successes, and X-Request-Id is on everything where it is sent", async () => {
    const definition = { ...guarded, docs: { headers: { Link: "The next page." } } };
    const { get } = await operationsOf(definition, { requestId: true });
    expect([having(get, "Link"), having(get, "X-Request-Id")]).toEqual([["200"], ["200", "401", "406", "default"]]);
    expect(having((await operationsOf(definition)).get, "X-Request-Id")).toEqual([]);
  });
});

test("idempotency brings its key, 400, 409 with its type, 422 and Idempotent-Replayed, to writes alone", async () => {
  const { paths, schemas } = await documentOf({
    "/": {
      idempotency: true,
      GET: { handle },
      POST: { idempotency: { required: true }, success: [201], handle },
      DELETE: { success: [204], handle },
    },
  });
  const { get, post, delete: remove } = paths["/"];
  expect([get, post, remove].map(({ parameters }) => parameters?.[0].required)).toEqual([undefined, true, false]);
  expect(statusesOf(remove)).toEqual([204, 400, 409, 422]);
  expect(remove.responses[422].description).toBe("The Idempotency-Key was used before with another request body.");
  expect([having(post, "Idempotent-Replayed"), having(post, "Retry-After")]).toEqual([["201", "409"], ["409"]]);
  expect(schemas.IdempotencyKeyInFlightProblem.properties.type.const).toMatch(/idempotency-key-in-flight$/);
});

test.each([
  ["sameOrigin", { sameOrigin: true, DELETE: { success: [204], handle } }, [204, 403]],
  ["limits.callbacks", { limits: { callbacks: 9 }, GET: { handle } }, [200, 406, 503]],
  ["upgrade", { GET: { upgrade: handle } }, [101, 403, 406, 426]],
  ["upgrade beside handle", { sameOrigin: false, GET: { upgrade: handle, handle } }, [101, 200, 406]],
])("%s has its statuses", async (_, definition, statuses) => {
  expect(Object.values(await operationsOf(definition)).map(statusesOf)).toEqual([statuses]);
});

describe("the body of an error", () => {
  const renderProblem = () => ({});
  const typesOf = async (definition, options) =>
    Object.keys((await operationsOf({ GET: { handle }, ...definition }, options)).get.responses[406].content);

  test("is problemOutput, for a typed problem and for default too", async () => {
    const problemOutput = {
      schema: z.object({ message: z.string() }).meta({ id: "Oops" }),
      type: "application/x+json",
    };
    const errors = [problemType({ status: 409, type: "/taken", title: "Taken" })];
    const { paths, schemas } = await documentOf({ "/": { errors, GET: { handle } } }, { renderProblem, problemOutput });
    for (const status of [406, 409, "default"]) {
      expect(paths["/"].get.responses[status].content).toEqual({
        "application/x+json": { schema: { $ref: "#/components/schemas/Oops" } },
      });
    }
    expect(Object.keys(schemas)).toEqual(["Oops"]);
  });

  test("is JSON by default, or a problem if it may have the status", async () => {
    const withMember = (name) => ({ renderProblem, problemOutput: { schema: z.object({ [name]: z.int() }) } });
    expect(await typesOf(withMember("code"))).toEqual(["application/json"]);
    expect(await typesOf(withMember("status"))).toEqual(["application/json", "application/problem+json"]);
    expect(await typesOf({ renderProblem }, withMember("code"))).toEqual(["application/problem+json"]);
  });

  test("is also XML or HTML where the operation provides those", async () => {
    const GET = { provides: ["text/html", "application/xml"], handle };
    expect(await typesOf({ GET })).toEqual(["application/problem+json", "application/problem+xml", "text/html"]);
  });
});

test("Authorization, Accept and Content-Type are never parameters, and the first becomes a security requirement", async () => {
  const headers = z.object({
    authorization: z.string(),
    accept: z.string(),
    "content-type": z.string(),
    a: z.string(),
  });
  const GET = { headers, handle: () => 1 };
  const { paths, document } = await documentOf({ "/": { GET }, "/guarded": { isAuthorized: () => true, GET } });
  expect(paths["/"].get.parameters.map(({ name }) => name)).toEqual(["a"]);
  expect([paths["/"].get.security, paths["/guarded"].get.security]).toEqual([
    [{ authorization: [] }],
    [{ bearer: [] }],
  ]);
  expect(document.components.securitySchemes.authorization).toEqual({
    type: "apiKey",
    in: "header",
    name: "Authorization",
  });
});
