import { DELETE, full, GET, HEAD, never, PATCH, POST, PUT } from "../../support/rules.ts";

const missing = { ...full, resourceExists: () => null, generateETag: never, lastModified: never };
const gone = { ...missing, previouslyExisted: true };
const busy = { ...full, lockKey: () => undefined };

export default [
  ...[0, ""].map((entity) => [
    `${JSON.stringify(entity)} is an entity`,
    { resourceExists: entity, contentTypesProvided: { "application/json": (ctx) => [ctx.entity] } },
    GET(),
    { json: [entity] },
  ]),
  ...[GET, HEAD, PATCH, DELETE, POST].map((make) => [
    `${make().method} of a missing resource is 404, whatever its preconditions`,
    missing,
    make({ "if-match": '"7"' }),
    404,
  ]),
  [
    "a barred entity is 403, and shows no validator",
    { ...full, entityForbidden: true },
    GET({ "if-none-match": '"7"' }),
    { status: 403, headers: { etag: undefined, "last-modified": undefined } },
  ],
  ["entityForbidden fails closed", { ...full, entityForbidden: () => undefined }, GET(), 500],
  ["PUT creates a missing resource", missing, PUT(), 201],
  ["PUT is no way around entityForbidden", { ...missing, entityForbidden: never }, PUT(), 404],
  ["unless the author allows it", { ...missing, entityForbidden: never, allowMissingPut: true }, PUT(), 201],
  [
    "PUT is redirected before it creates",
    { ...missing, movedPermanently: "/new" },
    PUT(),
    { status: 301, headers: { location: "/new" } },
  ],
  ["PUT that may not create is like any other method", { ...gone, allowMissingPut: () => false }, PUT(), 410],
  ["a resource that once existed is 410", gone, GET(), 410],
  ["one that never did is not asked where it went", { ...missing, movedPermanently: never }, GET(), 404],
  [
    "a permanent move is 301, to an encoded URI",
    { ...gone, movedPermanently: "/thé au lait" },
    GET(),
    { status: 301, headers: { location: "/th%C3%A9%20au%20lait", "content-type": undefined } },
  ],
  [
    "a permanent move keeps a POST a POST",
    { ...gone, movedPermanently: new URL("https://new.test/a") },
    POST(),
    { status: 308, headers: { location: "https://new.test/a" } },
  ],
  [
    "a temporary move is 307",
    { ...gone, movedTemporarily: () => "/b" },
    POST(),
    { status: 307, headers: { location: "/b" } },
  ],
  [
    "a line break in a location stays in the location",
    { ...gone, movedTemporarily: "/b\r\nx: 1" },
    GET(),
    { headers: { location: "/b%0D%0Ax:%201", x: undefined } },
  ],
  ["POST to what is gone is 410", gone, POST(), 410],
  ["allowMissingPost lets POST go on", { ...gone, allowMissingPost: true }, POST(), 204],
  ["a lockKey that is no key is 500, rather than no lock", busy, PUT(), 500],
];
