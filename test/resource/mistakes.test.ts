import { createApp, halt, ok, postCreate, resource, updated, werrorWith } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/http.ts";
import { DELETE, full, GET, PUT, performing } from "../support/rules.ts";

test.each([
  [{ isAuthorised: true }, /"isAuthorised".*Did you mean "isAuthorized"/],
  [{ contentTypesProvided: { json: "" } }, /contentTypesProvided: "json" is not a media type/],
  [{ contentTypesProvided: { "text/*": "" } }, /contentTypesProvided: text\/\* cannot be sent/],
  [{ contentTypesProvided: { "a/b, A/B": "" } }, /listed twice/],
  [{ contentTypesAccepted: { "a/b": "" } }, /contentTypesAccepted: a\/b needs a function/],
  [{ allowedMethods: ["TRACE"] }, /allowedMethods: .*no path for "TRACE"/],
  [{ allowedMethods: ["get"] }, /in capitals/],
  [{ allowedMethods: ["PUT"] }, /Nothing performs PUT.*contentTypesAccepted/],
  [{ allowedMethods: ["PATCH"] }, /Nothing performs PATCH.*patchTypesAccepted/],
  [{ allowedMethods: ["DELETE"] }, /Nothing performs DELETE.*deleteResource/],
  [{ allowedMethods: ["POST"], postAction: postCreate("a") }, /Nothing performs POST/],
  [{ input: z.string() }, /input: .*contentTypesAccepted/],
  [{ query: { a: z.string() } }, /query: Give a Standard Schema/],
  [{ encodingsProvided: ["zip"] }, /encodingsProvided: "zip".*br, gzip, deflate/],
  [{ charsetsProvided: ["koi8-r"] }, /charsetsProvided: "koi8-r"/],
  [{ languagesProvided: ["en_GB"] }, /languagesProvided: /],
  [{ cors: { origins: "*", credentials: true } }, /cors: .*List the origins/],
  [{ cors: { origins: ["https://a.test/"] } }, /cors: .*not an origin/],
  [{ limits: { uploads: 1 } }, /limits: .*"upload"/],
  [{ get: () => "" }, /"get".*GET: \{ handle \}/],
  [{ POST: () => "" }, /POST: Give a block/],
  [{ lockKey: "a" }, /lockKey: Give a function/],
])("a mistake throws by the time createApp returns: %#", (definition, message) => {
  expect(() => createApp({ "/a": resource(definition) })).toThrow(message);
});

test.each([
  [() => halt(100), /200 to 599/],
  [() => werrorWith(200, "fine"), /400 to 599/],
  [() => postCreate([".."]), /segments/],
  [() => updated(Promise.resolve(1)), /await it/],
])("a mistaken call says what it wants: %#", (call, message) => {
  expect(call).toThrow(message);
});

const response = () => Response.json({ a: 1 }, { status: 409 });

test.each([
  ["a renderer", { contentTypesProvided: { "application/json": response } }, GET()],
  ["an acceptor", performing(response), PUT()],
  ["deleteResource", performing(response), DELETE()],
  ["a reply", performing(() => ok(response())), PUT()],
])("a web Response from %s is an error, not a success", async (_, definition, message) => {
  const { send, errors } = await serve(definition);
  expect((await send(message)).status).toBe(500);
  expect(errors[0].message).toMatch(/A Response cannot be sent/);
});

test("a params schema that misnames a parameter says what the route lacks", async () => {
  const { send } = await serve({ params: z.object({ id: z.number(), itemId: z.number() }) });
  const { errors } = (await send({ path: "/items/x" })).json;
  expect(errors.map(({ detail }) => /the route has no (:\w+)/.exec(detail)?.[1])).toEqual([undefined, ":itemId"]);
});

test.each([
  ["7", /malformed.*quotes/],
  ['W/"7"', /weak/],
  ['"6"', /Read the resource again/],
])("If-Match: %s is told its own mend", async (tag, mend) => {
  const { send } = await serve(full);
  expect((await send(PUT({ "if-match": tag }))).json).toMatchObject({
    status: 412,
    detail: expect.stringMatching(mend),
  });
});
