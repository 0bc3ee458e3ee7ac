import fc from "fast-check";
import { CamelCasePlugin, DummyDriver, Kysely, MysqlDialect, ParseJSONResultsPlugin, sql } from "kysely";
import { createApp, resource } from "pointsman";
import { keyset } from "pointsman/kysely";
import { beforeAll, expect, test } from "vitest";
import { z } from "zod";
import { PAGE_SOURCE } from "../../src/base/paging.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { onEachDatabase } from "./support.ts";

const orderOf = (sort) =>
  sort.map((key) => ({ key: key.replace("-", ""), direction: key[0] === "-" ? "desc" : "asc" }));

const Value = z.union([z.string(), z.number(), z.date()]);

/** Serves a list, and follows its links. */
async function* pages(handle, sort, size, nullable = []) {
  const shape = orderOf(sort).map(({ key }) => [key, nullable.includes(key) ? Value.nullable() : Value]);
  const list = resource({
    output: z.looseObject(Object.fromEntries(shape)),
    GET: { paging: { sorts: { only: sort }, size }, handle: (ctx) => handle(ctx.page) },
  });
  const errors = [];
  const app = createApp({ "/": list }, { onError: (error) => errors.push(error) });
  for (let count = 0, path = "/"; path !== undefined; count++) {
    expect(count).toBeLessThan(100);
    const response = await app.fetch(path);
    if (!response.ok) throw errors[0] ?? new Error(await response.text());
    yield await response.json();
    path = /<(.*)>/.exec(response.headers.get("link"))?.[1];
  }
}

async function all(...given) {
  const rows = [];
  for await (const page of pages(...given)) rows.push(...page);
  return rows;
}

const TEXTS = [
  "",
  " ",
  "a",
  "A",
  "a ",
  "é",
  "e\u0301",
  "ß",
  "日本",
  "😀",
  "\uffff",
  "'; --",
  "\\",
  "[1]",
  "null",
  "007",
  "7",
];
const BIG = [-(2n ** 63n), -1n, 0n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 53n + 2n, 2n ** 63n - 2n, 2n ** 63n - 1n];
const TIMES = [
  "1969-12-31 23:59:59.999999",
  ...["000000", "000001", "000999", "001000", "001001"].map((part) => `2024-03-31 01:00:00.${part}`),
];
const REALS = [-1e308, 0, 5e-324, 0.1 + 0.2, 0.3, 1, 1 + 2 ** -52, 2 ** 60];

/** Few values, so that there are ties, and close ones, which a Date or a number would not tell apart. */
const COLUMNS = {
  rank: { postgres: "integer NOT NULL", sqlite: "integer NOT NULL", values: [1, 2, 3] },
  title: { postgres: 'text COLLATE "und-x-icu"', sqlite: "text COLLATE NOCASE", values: [...TEXTS, null, null] },
  at: { postgres: "timestamptz NOT NULL", sqlite: "text NOT NULL", values: TIMES },
  due: { postgres: "timestamp", sqlite: "text", values: [...TIMES, null, null, null] },
  big: { postgres: "bigint", sqlite: "integer", values: [...BIG, null] },
  score: { postgres: "double precision", sqlite: "real", values: [...REALS, null] },
  odd: { postgres: "real", sqlite: "", values: [0.1, 0.3, 7, "7", "7.0", null] },
  price: { postgres: "numeric", sqlite: "numeric", values: ["0.10", "0.1", "0.100000000000000000001", null] },
  owner: { postgres: "integer", sqlite: "integer", values: [1, 2, 3, null] },
};
const NULLABLE = ["title", "due", "big", "score", "odd", "price", "owner", "name"];

const row = fc.record(
  Object.fromEntries(Object.entries(COLUMNS).map(([name, { values }]) => [name, fc.constantFrom(...values)])),
);
const signed = (keys) => fc.tuple(fc.constantFrom("", "-"), fc.constantFrom(...keys)).map((parts) => parts.join(""));
const sorts = fc
  .tuple(
    fc.uniqueArray(signed([...Object.keys(COLUMNS), "name"]), {
      maxLength: 3,
      selector: (key) => key.replace("-", ""),
    }),
    signed(["id"]),
  )
  .map(([first, last]) => [...first, last]);

onEachDatabase((place) => {
  const run = async (text) => (await sql.raw(text).execute(place.db)).rows;

  beforeAll(async () => {
    const columns = Object.entries(COLUMNS).map(([name, types]) => `${name} ${types[place.kind]}`);
    await run(`CREATE TABLE items (id integer PRIMARY KEY, ${columns})`);
    await run("CREATE TABLE people (id integer PRIMARY KEY, full_name text, rank integer)");
    await run("INSERT INTO people VALUES (1, 'Zoë', 9), (2, '[1]', 9), (3, NULL, 9), (4, 'Zoë', 8)");
  });

  test("a row that stays put is seen exactly once, and in order, while others come and go", async () => {
    const { db } = place;
    const queries = {
      plain: () => db.selectFrom("items").selectAll().select("title as name"),
      joined: () =>
        db
          .selectFrom("items")
          .leftJoin("people", "people.id", "items.owner")
          .selectAll("items")
          .select("people.full_name as name"),
    };
    const changes = fc.array(
      fc.record({ add: fc.array(row, { maxLength: 2 }), remove: fc.option(fc.nat(30)), removesLast: fc.boolean() }),
      { maxLength: 6 },
    );
    const drawn = fc.record({
      rows: fc.array(row, { minLength: 1, maxLength: 24, size: "max" }),
      sort: sorts,
      size: fc.integer({ min: 1, max: 5 }),
      query: fc.constantFrom(...Object.keys(queries)),
      isMapped: fc.boolean(),
      changes,
    });
    const property = fc.asyncProperty(drawn, async ({ rows, sort, size, query, isMapped, changes }) => {
      let count = 0;
      // Scattered, so that a new row can fall anywhere among its ties.
      const insert = (values) =>
        db
          .insertInto("items")
          .values(values.map((value) => ({ ...value, id: (++count * 37) % 101 })))
          .execute();
      await run("DELETE FROM items");
      await insert(rows);
      const by = orderOf(sort).map(({ key, direction }) => `${key} IS NULL, ${key} ${direction}`);
      const ordered = await db
        .selectFrom(queries[query]().as("list"))
        .select("id")
        .orderBy(sql.raw(by.join()))
        .execute();
      const staying = new Set(ordered.map(({ id }) => id));

      const handle = async (page) => {
        const found = await keyset(queries[query](), page).execute();
        return isMapped
          ? found.map((item) => ({ ...item, at: new Date(item.at), title: item.title?.trim() ?? null }))
          : found;
      };
      const seen = [];
      let turn = 0;
      for await (const page of pages(handle, sort, size, NULLABLE)) {
        seen.push(...page.map(({ id }) => id));
        const { add = [], remove, removesLast } = changes[turn++] ?? {};
        if (add.length > 0) await insert(add);
        for (const id of [ordered[remove]?.id, removesLast && seen.at(-1)].filter(Boolean)) {
          staying.delete(id);
          await db.deleteFrom("items").where("id", "=", id).execute();
        }
      }
      expect(seen.filter((id) => staying.has(id))).toEqual([...staying]);
      expect(new Set(seen).size).toBe(seen.length);
    });
    await fc.assert(property, fuzzing(120));
  });

  test("rows have their own columns, and no others", async () => {
    const handle = (page) =>
      keyset(place.db.selectFrom("people").select(["id", "rank"]).where("id", "<", 3), page).execute();
    expect(await all(handle, ["rank", "-id"], 1)).toEqual([
      { id: 2, rank: 9 },
      { id: 1, rank: 9 },
    ]);
  });

  test.each([
    [
      "a group",
      (db) =>
        db
          .selectFrom("people")
          .select(["rank as id", db.fn.countAll().as("n")])
          .groupBy("rank"),
      [9, 8],
    ],
    [
      "a union",
      (db) =>
        db
          .selectFrom("people")
          .select(["id", "rank as n"])
          .union(db.selectNoFrom([sql`7`.as("id"), sql`9`.as("n")])),
      [1, 2, 3, 7, 4],
    ],
    [
      "a `with`",
      (db) =>
        db
          .with("some", (db) => db.selectFrom("people").selectAll().where("id", ">", 1))
          .selectFrom("some")
          .select(["id", "rank as n"]),
      [2, 3, 4],
    ],
    ["an `or`", (db) => db.selectFrom("people").select(["id", "rank as n"]).where(sql`id = 1 or id = 4`), [1, 4]],
    ["an order", (db) => db.selectFrom("people").select(["id", "rank as n"]).orderBy("id", "desc"), [1, 2, 3, 4]],
    [
      "a subquery that has a limit",
      (db) =>
        db
          .selectFrom(db.selectFrom("people").select(["id", "rank as n"]).orderBy("id", "desc").limit(2).as("top"))
          .selectAll(),
      [3, 4],
    ],
  ])("a query with %s is paged by the columns of its rows", async (_, query, ids) => {
    const rows = await all((page) => keyset(query(place.db), page).execute(), ["-n", "id"], 1);
    expect(rows.map(({ id }) => id)).toEqual(ids);
  });

  test("a limit or an offset of the query's own is an error, since the list would end early", async () => {
    const people = place.db.selectFrom("people").selectAll();
    for (const paged of [
      (page) => keyset(people.limit(1), page),
      (page) => keyset(people.offset(1), page),
      (page) => keyset(people.fetch(1), page),
      (page) => keyset(people, page).limit(page.limit),
    ]) {
      await expect(all((page) => paged(page).execute(), ["id"], 1)).rejects.toThrow("a limit or an offset of its own");
    }
  });

  test("plugins may rename the columns, and parse what looks like JSON", async () => {
    const db = place.db.withPlugin(new CamelCasePlugin()).withPlugin(new ParseJSONResultsPlugin());
    const handle = async (page) =>
      (await keyset(db.selectFrom("people").select(["id", "fullName"]), page).execute()).map(({ id, fullName }) => ({
        id,
        fullName: fullName && String(fullName),
      }));
    expect((await all(handle, ["-fullName", "id"], 1, ["fullName"])).map(({ id }) => id)).toEqual([2, 1, 4, 3]);
  });

  test("a page that the app has made itself works by its values alone", async () => {
    const page = { sort: "x", order: orderOf(["full_name", "id"]), after: { full_name: "Zoë", id: 1n }, limit: 9 };
    const rows = await keyset(place.db.selectFrom("people").selectAll(), page).execute();
    expect(rows.map(({ id }) => id)).toEqual([4, 2, 3]);
  });

  test("a null where the sort allows none is an error, and so is a key that is no column", async () => {
    const handle = (page) => keyset(place.db.selectFrom("people").selectAll(), page).execute();
    await expect(all(handle, ["full_name", "id"], 9)).rejects.toThrow('"full_name" is null, so pages would lose rows');
    await expect(all(handle, ["missing", "id"], 9)).rejects.toThrow(/column.*missing/);
  });

  test("whatever values a cursor has, they reach SQL as parameters, and fail only as class 22", async () => {
    const value = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.constantFrom("i", "i99999999999999999999", "i9223372036854775808", "rNaN", "rInfinity", "b0", "b", "t\0"),
      fc.double(),
      fc.bigInt(),
      fc.boolean(),
      fc.date(),
      fc.constant(null),
    );
    const values = fc.record({ title: value, id: value }, { requiredKeys: [] });
    const property = fc.asyncProperty(values, values, async (after, stored) => {
      const page = {
        sort: "x",
        order: orderOf(["-title", "id"]),
        after,
        limit: 3,
        [PAGE_SOURCE]: { nullable: new Set(["title"]), stored },
      };
      const outcome = await Promise.resolve()
        .then(() => keyset(place.db.selectFrom("items").selectAll(), page).execute())
        .then(
          () => "rows",
          (error) => error.code ?? error,
        );
      expect(outcome).toMatch(/^rows$|^22/);
    });
    await fc.assert(property, fuzzing(200));
    const page = { sort: "x", order: orderOf(["title", "id"]), after: { title: "'; --", id: 12_345 }, limit: 3 };
    expect(keyset(place.db.selectFrom("items").selectAll(), page).compile().sql).not.toMatch(/--|12345/);
  });

  test("every page seeks an index, through ties, nulls, mixed directions and a join", async () => {
    const { db, kind } = place;
    await run("CREATE TABLE many (id integer PRIMARY KEY, org integer NOT NULL, rank integer NOT NULL, due integer)");
    await run(`INSERT INTO many WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 30000)
      SELECT i, 1 + i % 7 / 6, i % 3, nullif(i % 5, 0) FROM n`);
    for (const [index, columns] of ["org, rank, id", "org, rank DESC, id", "org, due, id"].entries()) {
      await run(`CREATE INDEX many_${index} ON many (${columns})`);
    }
    await run("ANALYZE");
    const joined = db
      .selectFrom("many")
      .innerJoin("people", "people.id", "many.org")
      .selectAll("many")
      .select("full_name")
      .where("org", "=", 1);
    const read = (node) =>
      (node["Relation Name"] === "many" ? node["Actual Rows"] + (node["Rows Removed by Filter"] ?? 0) : 0) +
      (node.Plans ?? []).reduce((sum, inner) => sum + read(inner), 0);

    for (const sort of [["-id"], ["rank", "id"], ["-rank", "-id"], ["-rank", "id"], ["due", "id"]]) {
      for (const after of [undefined, { id: 15_000, rank: 1, due: 2 }, { id: 15_000, rank: 2, due: null }]) {
        const page = {
          sort: "x",
          order: orderOf(sort),
          after,
          limit: 21,
          [PAGE_SOURCE]: { nullable: new Set(["due"]) },
        };
        const query = keyset(joined, page);
        const where = JSON.stringify([sort, after]);
        if (kind === "postgres") {
          const [{ "QUERY PLAN": plans }] = await query.explain("json", sql`analyze`);
          expect(read(plans[0].Plan), where).toBeLessThan(200);
        } else {
          const { sql: text, parameters } = query.compile();
          const { rows } = await db.executeQuery({ sql: `explain query plan ${text}`, parameters });
          const plan = rows.map(({ detail }) => detail).join(" | ");
          // Nothing is sorted, and the ties are entered at the last row's id.
          expect(plan, where).not.toContain("TEMP B-TREE");
          if (after) expect(plan, where).toMatch(/^(?!.*SCAN many).*id[<>]\?\)/);
        }
      }
    }
  });
});

test("a mistake in the call says what to give", () => {
  const db = new Kysely({ dialect: Object.assign(new MysqlDialect({}), { createDriver: () => new DummyDriver() }) });
  const page = { sort: "x", order: orderOf(["id"]), after: undefined, limit: 2 };
  expect(() => keyset(db.selectFrom("a").selectAll(), page)).toThrow("Only SQLite and PostgreSQL");
  expect(() => keyset(db.selectFrom("a").selectAll(), undefined)).toThrow("if it has `paging`");
  expect(() => keyset(Promise.resolve([]), page)).toThrow("call execute() on what keyset returns");
});
