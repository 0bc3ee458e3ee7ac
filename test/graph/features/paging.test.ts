import fc from "fast-check";
import { createApp, etagFromBody, pageOf, resource, updated } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { readCursor, writeCursor } from "../../../src/graph/features/paging/cursor.ts";
import { fuzzing } from "../../support/fuzzing.ts";

const Item = z.object({ id: z.number().int(), name: z.string().nullable(), at: z.date(), big: z.bigint() });
const sorts = { oldest: ["id"], named: ["-name", "at", "big", "-id"] };
const rowsOf = (count) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    name: [null, "é", "a"][id % 3],
    at: new Date(id % 2),
    big: 2n ** 70n,
    hash: "x",
  }));

function appOf(rows, block = {}, more = {}, options = {}) {
  const GET = { paging: { sorts, size: 2 }, output: Item, handle: (ctx) => pageOf(rows, ctx.page), ...block };
  return createApp({ "/:list": resource({ GET, ...more }) }, { onError() {}, ...options });
}

const nextOf = (response) => /<([^>]*)>; rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
const detailOf = async (response) => `${response.status} ${(await response.json()).detail}`;

async function idsFrom(app, first, between = () => {}) {
  const ids = [];
  for (let path = first; path !== undefined; between()) {
    const response = await app.fetch(path);
    ids.push(...(await response.json()).map(({ id }) => id));
    path = nextOf(response);
  }
  return ids;
}

test("nulls come last, and a row that stays put is seen once while others come and go", async () => {
  const rows = rowsOf(7);
  expect(await idsFrom(appOf(rows), "/a?sort=named")).toEqual([4, 1, 2, 5, 6, 0, 3]);
  const change = () =>
    rows.splice(rows.findIndex(({ id }) => id === 4 || id < 0) >>> 0, 1, { ...rows[1], id: -1, name: "ü" });
  expect(await idsFrom(appOf(rows), "/a?sort=named", change)).toEqual([4, 1, 2, 5, 6, 0, 3]);
});

test("after has the last row's keys with their types, and the block's query sees none of paging's", async () => {
  const seen = [];
  const handle = (ctx) => seen.push([ctx.query, ctx.page]) && pageOf(rowsOf(7), ctx.page);
  for (const query of [undefined, z.strictObject({ q: z.string() })]) {
    const app = appOf([], { handle, query });
    await app.fetch(`${nextOf(await app.fetch("/a?q=1&sort=named"))}&size=3`);
    expect(seen.at(-1)).toEqual([
      { q: "1" },
      {
        sort: "named",
        order: expect.any(Array),
        after: { name: "é", at: new Date(1), big: 2n ** 70n, id: 1 },
        limit: 4,
      },
    ]);
  }
});

test("the link counts basePath, has no comma to be split at, and is exposed beside a successor", async () => {
  const more = { cors: { origins: "*" }, deprecated: { since: new Date(0), successor: "/v2" } };
  const { headers } = await appOf(rowsOf(3), {}, more, { basePath: "/api" }).fetch("/a,b?tag=x,y;z");
  expect(headers.get("link")).toMatch(
    /^<\/api\/a%2Cb\?tag=x%2Cy%3Bz&cursor=[\w-]+>; rel="next", <\/v2>; rel="successor-version"$/,
  );
  expect(headers.get("access-control-expose-headers")).toMatch(/Deprecation, Link/);
});

test("etagFromBody changes when only the link does", async () => {
  const tagOf = async (count) =>
    (await appOf(rowsOf(count), {}, { generateETag: etagFromBody }).fetch("/a")).headers.get("etag");
  expect([await tagOf(3), await tagOf(2)].map((tag, _, [first]) => tag === first)).toEqual([true, false]);
});

test("a cursor is for one path, sort, query and QUERY body", async () => {
  const handle = (ctx) => pageOf(rowsOf(5), ctx.page);
  const app = appOf(rowsOf(5), {}, { QUERY: { paging: { sorts, size: 2 }, input: z.number(), output: Item, handle } });
  const cursor = /cursor=.*/.exec(nextOf(await app.fetch("/a?x=1&y=2")))[0];
  expect((await app.fetch(`/a?y=2&size=1&${cursor}&x=1`)).status).toBe(200);
  for (const path of ["/b?x=1&y=2", "/a?x=1", "/a?x=1&y=2&sort=named"])
    expect(await detailOf(await app.fetch(`${path}&${cursor}`))).toMatch(/^400 .*start from the first page/);
  const query = (path, body) =>
    app.fetch(path, { method: "QUERY", headers: { "content-type": "application/json" }, body });
  const next = nextOf(await query("/a", "1"));
  expect([(await query(next, "1")).status, (await query(next, "2")).status]).toEqual([200, 400]);
});

test.each(["size=0", "size=-1", "size=1.5", "size=1e1", "size=1&size=2", "sort=constructor", "cursor=%FF"])(
  "?%s is 400",
  async (query) => {
    expect((await appOf([]).fetch(`/a?${query}`)).status).toBe(400);
  },
);

test("a cursor with any one change is refused", async () => {
  const app = appOf(rowsOf(5));
  const [path, cursor] = nextOf(await app.fetch("/a?sort=named")).split("cursor=");
  const edits = fc.tuple(fc.nat(cursor.length), fc.nat(2), fc.stringMatching(/^[\w=+/.-]{0,2}$/));
  await fc.assert(
    fc.asyncProperty(edits, async ([at, cut, text]) => {
      const changed = cursor.slice(0, at) + text + cursor.slice(at + cut);
      expect((await app.fetch(`${path}cursor=${encodeURIComponent(changed)}`)).status).toBe(
        changed === cursor ? 200 : 400,
      );
    }),
    fuzzing(300),
  );
});

test("a cursor that a client has made gives handle only what output could have", async () => {
  async function statusFor(id) {
    const lenient = appOf([], { output: undefined, handle: () => [{ id: 0 }, { id }, { id: "last" }] });
    return (await appOf(rowsOf(5)).fetch(nextOf(await lenient.fetch("/a")))).status;
  }
  expect(await statusFor(1)).toBe(200);
  for (const value of ["1", 1.5, true, 1n, new Date(0)]) expect(await statusFor(value)).toBe(400);
  fc.assert(
    fc.property(fc.array(fc.jsonValue(), { maxLength: 3 }), (values) => {
      const read = readCursor(writeCursor({ values }, [], ""), ["a"], "");
      const all = [...(read?.values ?? []), ...Object.values(read?.stored ?? {})];
      expect(all.filter((value) => typeof value === "object" && value !== null && !(value instanceof Date))).toEqual(
        [],
      );
    }),
    fuzzing(500),
  );
});

test("a value that the database refuses is the cursor's fault only where there is a cursor", async () => {
  const refused = Object.assign(new Error("out of range"), { code: "22003" });
  const app = appOf([], {
    handle: async (ctx) => (ctx.page.after || ctx.page.limit > 3 ? Promise.reject(refused) : rowsOf(3)),
  });
  expect([(await app.fetch(nextOf(await app.fetch("/a")))).status, (await app.fetch("/a?size=9")).status]).toEqual([
    400, 500,
  ]);
});

test("a handle that ignores ctx.page is a 500 that says so", async () => {
  expect(await detailOf(await appOf([], { handle: () => rowsOf(9) }).fetch("/a"))).toMatch(
    /^500 handle ignores ctx.page/,
  );
  const app = appOf([], { handle: (ctx) => rowsOf(9).slice(0, ctx.page.limit) });
  expect(await detailOf(await app.fetch(nextOf(await app.fetch("/a"))))).toMatch(/^500 handle ignores ctx.page/);
  expect(await detailOf(await appOf([], { handle: () => ({}) }).fetch("/a"))).toMatch(/^500 .*must return an array/);
});

test("a tie across the end of a page is a 500, where the next page would lose a row", async () => {
  const app = appOf(rowsOf(4), { paging: { sorts: { at: ["at"] } } });
  expect(await detailOf(await app.fetch("/a?size=1"))).toMatch(/^500 paging: Two rows have the same at, .* unique key/);
  expect(await idsFrom(app, "/a?size=2")).toEqual([0, 2, 1, 3]);
});

test("a page ends before a row whose link would be too long, and says so if it cannot", async () => {
  const named = (...names) => names.map((name, id) => ({ ...rowsOf(1)[0], id, name }));
  const long = "m".repeat(9000);
  expect(await idsFrom(appOf(named("z", long, "b", "a")), "/a?sort=named")).toEqual([0, 1, 2, 3]);
  expect(await detailOf(await appOf(named(long, long, long)).fetch("/a?sort=named"))).toMatch(/^500 .*limits.uri/);
});

test("updated sends the first page", async () => {
  const app = appOf(rowsOf(3), {}, { resourceExists: () => 1, PUT: { handle: () => updated(1) } });
  const response = await app.fetch("/a?force", { method: "PUT" });
  expect([(await response.json()).length, (await (await app.fetch(nextOf(response))).json()).length]).toEqual([2, 1]);
});

test.each([
  [{ paging: true }, /Give its sorts/],
  [{ paging: { sorts: {} } }, /at least one sort/],
  [{ paging: { sorts: { a: "id" } } }, /sorts: a: Give a list/],
  [{ paging: { sorts: { a: ["hash"] } } }, /output has no "hash"/],
  [{ paging: { sorts: { a: ["name"] } } }, /"name" be null/],
  [{ paging: { sorts: { a: ["id", "-id"] } } }, /extra "id"/],
  [{ paging: { sorts, size: 5, maxSize: 4 } }, /not be over maxSize/],
  [{ paging: { sorts, limit: 5 } }, /Unknown key "limit"/],
  [{ output: z.array(Item) }, /describes one item/],
  [{ query: z.object({ size: z.number() }) }, /\?size is paging's own/],
])("the mistake %# throws at start-up", (block, message) => {
  expect(() => appOf([], block)).toThrow(message);
});
