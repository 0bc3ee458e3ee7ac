import { createApp, halt, postCreate, resource, updated, werrorWith } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";

test.each([
  [{ isAuthorised: true }, /"isAuthorised".*Did you mean "isAuthorized"/],
  [{ contentTypesProvided: { json: "" } }, /contentTypesProvided: "json" is not a media type/],
  [{ contentTypesProvided: { "text/*": "" } }, /contentTypesProvided: text\/\* cannot be sent/],
  [{ contentTypesProvided: { "a/b, A/B": "" } }, /listed twice/],
  [{ contentTypesAccepted: { "a/b": "" } }, /contentTypesAccepted: a\/b has no acceptor/],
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
  [{ lockKey: "a" }, /lockKey: Give a function/],
])("a mistake throws by the time createApp returns: %#", (definition, message) => {
  expect(() => createApp({ "/a": resource(definition) })).toThrow(message);
});

test.each([
  [() => halt(100), /200 to 599/],
  [() => werrorWith(200, "fine"), /400 to 599/],
  [() => postCreate([".."]), /segments/],
  [() => updated(Promise.resolve(1)), /Await it/],
])("a mistaken call says what it wants: %#", (call, message) => {
  expect(call).toThrow(message);
});
