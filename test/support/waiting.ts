import { vi } from "vitest";

/** `Promise.withResolvers`, which Node 20 lacks. */
export function withResolvers() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** Repeats an assertion until it holds. The timeout only ends a test that has failed. */
export function eventually(assertion) {
  return vi.waitFor(assertion, { timeout: 20_000, interval: 10 });
}
