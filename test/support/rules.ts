import { expect } from "vitest";

export * from "./samples.ts";

/** A rule is [name, definition, request, expected]. `expected` is a status, or { status, headers, text, json }. */
export function expectAnswer(answer, expected) {
  const { headers = {}, ...rest } = typeof expected === "number" ? { status: expected } : expected;
  expect(answer).toMatchObject(rest);
  for (const [name, value] of Object.entries(headers)) {
    if (value instanceof RegExp) expect(answer.headers[name], name).toMatch(value);
    else expect(answer.headers[name], name).toEqual(value);
  }
}
