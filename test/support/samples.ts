// Definitions and requests that many tests share. This imports no test runner, so other runtimes can load it.

export const MODIFIED = "Tue, 03 Mar 2020 10:00:00 GMT";
export const EARLIER = "Tue, 03 Mar 2020 09:59:59 GMT";

export const plain = { contentTypesProvided: { "text/plain": "tea" } };

/** A resource that takes every method, has both validators, and stores nothing. */
export const full = {
  allowedMethods: ["GET", "PUT", "POST", "PATCH", "DELETE"],
  resourceExists: () => ({ title: "Tea", version: 7 }),
  generateETag: (ctx) => ctx.entity.version,
  lastModified: new Date("2020-03-03T10:00:00.900Z"),
  contentTypesProvided: { "application/json, application/xml": (ctx) => ctx.entity },
  contentTypesAccepted: { "application/json": () => {} },
  patchTypesAccepted: { "application/json": () => {} },
  deleteResource: () => {},
};

/** The full resource, with one function performing every write. */
export function performing(perform, more = {}) {
  const table = { "application/json": perform };
  return { ...full, contentTypesAccepted: table, patchTypesAccepted: table, deleteResource: perform, ...more };
}

const reading =
  (method) =>
  (headers = {}) => ({ method, headers });
const writing =
  (method) =>
  (headers = {}, json = { title: "Coffee" }) => ({ method, headers, json });

export const [GET, HEAD, DELETE, OPTIONS] = ["GET", "HEAD", "DELETE", "OPTIONS"].map(reading);
export const [PUT, POST, PATCH] = ["PUT", "POST", "PATCH"].map(writing);

export function never() {
  throw new Error("This callback must not be asked.");
}
