import { pageOf, resource } from "pointsman";
import { z } from "zod";
import { GET, never, POST } from "../../support/rules.ts";

const handle = () => 1;
const under = (parent, more = {}) => ({ parents: { up: resource(parent) }, GET: { handle: never }, ...more });
const paged = { paging: { sorts: { a: ["id"] } }, handle: (ctx) => pageOf([{ id: 1 }], ctx.page) };
const unknown = { claim: () => "unknown", save: never };

export default [
  ["a parent's headers are checked", under({ headers: z.object({ "x-a": z.string() }) }), GET(), 400],
  [
    "a parent's isAuthorized challenges",
    under({ isAuthorized: "Basic" }),
    GET(),
    { status: 401, headers: { "www-authenticate": "Basic" } },
  ],
  ["a parent's forbidden is 403", under({ forbidden: true, resourceExists: never }), GET(), 403],
  [
    "a missing parent is 404, whatever allowMissingPut says",
    under({ resourceExists: false, allowMissingPut: true }),
    GET(),
    404,
  ],
  ["a parent that is gone is 410", under({ resourceExists: false, previouslyExisted: true }), GET(), 410],
  ["a parent's entityForbidden is 403", under({ entityForbidden: true }), GET(), 403],
  [
    "parents that admit lead to the child",
    { parents: { a: resource({}), b: resource({}) }, GET: { handle } },
    GET(),
    { status: 200, json: 1 },
  ],
  ["a page of no size is 400", { GET: paged }, { ...GET(), path: "/?size=0" }, 400],
  [
    "a watcher too many is 503",
    { limits: { watchers: 0 }, GET: { live: true, handle } },
    GET({ accept: "text/event-stream" }),
    { status: 503, headers: { "retry-after": "1" } },
  ],
  [
    "a key whose process died has no known outcome",
    { POST: { idempotency: { store: unknown }, handle: never } },
    POST({ "idempotency-key": "a" }),
    { status: 409, json: { type: "urn:pointsman:problem:idempotency-outcome-unknown" } },
  ],
];
