import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { lockNumber } from "../../src/postgres/locks.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { eventually } from "../support/waiting.ts";
import { ask, expectNothingHeld, open, startProxy } from "./support.ts";

const DAY = 86_400_000;
const RECORD = {
  fingerprint: "f",
  status: 201,
  headers: { location: "/é", "set-cookie": ["a=1", "b='2'"] },
  body: Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)),
};
const refusal = new Error("refused");

function openKeys(url, settings?) {
  const opened = open(url, settings);
  const { keys } = opened.database;
  /** Gives what the claim found. If that is nothing, it runs `work` and saves a record. */
  async function keyed(key, { work = async () => {}, record = RECORD, ttl = DAY } = {}) {
    let found: unknown;
    const claiming = async () => {
      found = await keys.claim(key);
      if (found === undefined) await work().then(() => keys.save(key, record, ttl));
    };
    await opened.write(claiming, { isKeyed: true });
    return found;
  }
  return { ...opened, keyed, apart: opened.database.keysApart };
}

function fill(url, count, expires) {
  return ask(
    url,
    `INSERT INTO pointsman_keys (key, fingerprint, status, headers, expires)
    SELECT md5(random()::text), 'f', 204, '{}', now() + $2::interval FROM generate_series(1, $1)`,
    [count, expires],
  );
}

describe.skipIf(!POSTGRES)("keys in PostgreSQL", () => {
  let url: string;
  beforeAll(async () => {
    url = await createDatabase();
  });

  test.each([
    ["bytes", RECORD.body],
    ["a view of a larger buffer", new Uint8Array([1, 2, 3, 4]).subarray(1, 3)],
    ["an empty body", Buffer.alloc(0)],
    ["no body", null],
  ])("a record with %s comes back whole, whatever parsers the app has given pg", async (_, body) => {
    const { keyed } = openKeys(url, {
      types: { getTypeParser: () => () => "mangled" },
      options: "-c bytea_output=escape",
    });
    const key = randomUUID();
    expect(await keyed(key, { record: { ...RECORD, body }, ttl: Number.POSITIVE_INFINITY })).toBeUndefined();
    expect(await keyed(key)).toEqual({ ...RECORD, body: body && Buffer.from(body) });
  });

  test("a key is in flight for other processes while its write runs, and free after a rollback", async () => {
    const [first, second, key] = [openKeys(url), openKeys(url), randomUUID()];
    const work = async () => {
      expect([await second.keyed(key), await second.apart.claim(key)]).toEqual(["inFlight", "inFlight"]);
      throw refusal;
    };
    await expect(first.keyed(key, { work })).rejects.toBe(refusal);
    expect(await second.keyed(key)).toBeUndefined();
  });

  test("of many that race under one key, one writes", async () => {
    const all = [openKeys(url, { max: 4 }), openKeys(url, { max: 4 })];
    for (let round = 0; round < 10; round++) {
      const key = randomUUID();
      const found = await Promise.all(Array.from({ length: 16 }, (_, index) => all[index % 2].keyed(key)));
      expect(found.filter((one) => one === undefined)).toHaveLength(1);
    }
  });

  test("a write may change its search_path", async () => {
    const { keyed, query } = openKeys(url);
    const key = randomUUID();
    await keyed(key, { work: () => query("SET LOCAL search_path = ''") });
    expect(await keyed(key)).toEqual(RECORD);
  });

  test("the store refuses to work outside a transaction, or with a key that is no hash", async () => {
    const { database, keyed } = openKeys(url);
    await expect(database.keys.claim("a")).rejects.toThrow("own transaction");
    await expect(keyed("a' OR true --")).rejects.toThrow("letters, digits");
  });

  test("an expired key runs again, and saves remove the others that have expired", async () => {
    const url = await createDatabase();
    const { keyed } = openKeys(url);
    await keyed("again", { ttl: 0.001 });
    await fill(url, 40, "-1 s");
    await fill(url, 5, "1 h");
    expect(await keyed("again", { record: { ...RECORD, status: 200 } })).toBeUndefined();
    for (const key of ["a", "b"]) await keyed(key);
    expect(await ask(url, "SELECT count(*)::int FROM pointsman_keys")).toEqual([{ count: 8 }]);
    expect(await keyed("again")).toMatchObject({ status: 200 });
  });

  test("neither finding nor saving a key reads the table through", async () => {
    const url = await createDatabase();
    const { write, query, database } = openKeys(url, { max: 1 });
    await database.migrate();
    await fill(url, 10_000, "1 h");
    await fill(url, 10_000, "-1 h");
    await write(async () => {
      await database.keys.claim("a");
      await database.keys.save("a", RECORD, DAY);
      const counts =
        "SELECT (seq_tup_read + idx_tup_fetch)::int AS read FROM pg_stat_xact_user_tables WHERE relname = 'pointsman_keys'";
      const [{ read }] = (await query(counts)).rows;
      expect(read).toBeGreaterThan(0);
      expect(read).toBeLessThan(50);
    });
  });

  describe("for a write with no transaction", () => {
    const age = (key) => ask(url, "UPDATE pointsman_keys SET running_until = now() WHERE key = $1", [key]);

    test("a key is reserved, and then saved or released, with no connection held", async () => {
      const [first, second, key] = [openKeys(url), openKeys(url), randomUUID()];
      const found = await Promise.all([first, second, first, second].map(({ apart }) => apart.claim(key)));
      expect(found.sort()).toEqual(["inFlight", "inFlight", "inFlight", undefined]);
      expect(await second.keyed(key)).toBe("inFlight");
      await expectNothingHeld(url, first.pool);
      await first.apart.release(key);
      expect(await second.apart.claim(key)).toBeUndefined();
      await second.apart.save(key, RECORD, DAY);
      expect(await first.apart.claim(key)).toEqual(RECORD);
    });

    test("the reservation of a process that has died is an unknown outcome, for as long as a record lasts", async () => {
      const [first, second, key] = [openKeys(url), openKeys(url), randomUUID()];
      await first.apart.claim(key, undefined, 7 * DAY);
      await first.database.close();
      await age(key);
      expect([await second.apart.claim(key), await second.keyed(key)]).toEqual(["unknown", "unknown"]);
      expect(
        await ask(url, "SELECT 1 FROM pointsman_keys WHERE key = $1 AND expires > now() + '6 days'", [key]),
      ).toHaveLength(1);
      await ask(url, "UPDATE pointsman_keys SET expires = now() WHERE key = $1", [key]);
      expect(await second.apart.claim(key)).toBeUndefined();
    });

    test("a write that takes long stays in flight, however short its ttl", async () => {
      const [first, second, key] = [openKeys(url), openKeys(url), randomUUID()];
      vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
      onTestFinished(() => void vi.useRealTimers());
      await first.apart.claim(key, undefined, 0.001);
      expect(await second.apart.claim(key)).toBe("inFlight");
      await age(key);
      vi.advanceTimersToNextTimer();
      await eventually(async () => expect(await second.apart.claim(key)).toBe("inFlight"));
      await first.apart.release(key);
      expect(vi.getTimerCount()).toBe(0);
    });
  });
});

describe.skipIf(!POSTGRES)("the pointsman_ tables", () => {
  const COLUMNS = `SELECT table_name, column_name, data_type, is_nullable, collation_name FROM information_schema.columns
    WHERE table_name LIKE 'pointsman%' ORDER BY 1, 2`;
  const INDEXES = "SELECT indexdef FROM pg_indexes WHERE tablename LIKE 'pointsman%' ORDER BY 1";

  test("are made for the first key, by one of the processes that start together", async () => {
    const url = await createDatabase();
    const all = Array.from({ length: 4 }, () => openKeys(url));
    await all[0].write(() => all[0].query("SELECT 1"), { lock: "a" });
    expect(await ask(url, COLUMNS)).toEqual([]);
    await Promise.all(all.map(({ keyed }) => keyed(randomUUID())));
    expect(await ask(url, "SELECT * FROM pointsman_migrations")).toEqual([{ version: 1 }]);
  });

  test("of format 1 open whole, and end up as fresh ones are", async () => {
    const [stored, fresh] = [await createDatabase(), await createDatabase()];
    await ask(stored, readFileSync(new URL("fixtures/version-1.sql", import.meta.url), "utf8"));
    const { keyed, apart } = openKeys(stored);
    expect(await keyed("saved")).toEqual({
      fingerprint: "n4bQgYhMfWWaL-qgxVrQFaO_TxsrC4Is0V1sFbDwCgg",
      status: 201,
      headers: { "content-type": "application/json", "set-cookie": ["a=1", "b=2"] },
      body: Buffer.from('{"id":1}'),
    });
    expect(await keyed("empty")).toMatchObject({ status: 204, body: null });
    expect([await apart.claim("abandoned"), await keyed("expired")]).toEqual(["unknown", undefined]);
    await open(fresh).database.migrate();
    for (const shape of [COLUMNS, INDEXES]) expect(await ask(stored, shape)).toEqual(await ask(fresh, shape));
  });

  test("of a later release are refused", async () => {
    const url = await createDatabase();
    await open(url).database.migrate();
    await ask(url, "INSERT INTO pointsman_migrations VALUES (99)");
    await expect(openKeys(url).keyed("a")).rejects.toThrow("at version 99, which is newer");
  });

  test("are tried again after a failure", async () => {
    const proxy = Object.assign(await startProxy(await createDatabase()), { isRefusing: true });
    const { keyed, database } = openKeys(proxy.url);
    await expect(keyed("a")).rejects.toSatisfy(database.isUnavailable);
    proxy.isRefusing = false;
    expect(await keyed("a")).toBeUndefined();
  });

  test("are each schema's own, and a role that may not create them uses them once they are migrated", async () => {
    const [url, role] = [await createDatabase(), `role_${randomUUID().slice(0, 8)}`];
    await ask(url, `CREATE ROLE ${role}; REVOKE CREATE ON SCHEMA public FROM public; CREATE SCHEMA "A tenant"`);
    const limited = openKeys(url, { options: `-c role=${role}` });
    await expect(limited.keyed("a")).rejects.toThrow("Run database.migrate() once with a role that may");
    await open(url).database.migrate();
    await ask(url, `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role}`);
    expect([await limited.keyed("a"), await limited.keyed("a")]).toEqual([undefined, RECORD]);
    expect(await openKeys(url, { options: '-c search_path="A\\ tenant",public' }).keyed("a")).toBeUndefined();
  });
});

test("every release takes the same lock for a name, so that two can run side by side", () => {
  expect(lockNumber("write", "/notes/:id 1:7")).toBe("x'78219835a5d29faf'::bigint");
});
