import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { pack, unpack } from "../../src/postgres/notices.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { PGBOUNCER, startPgBouncer } from "../support/pgbouncer.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { eventually } from "../support/waiting.ts";
import { ask, open, startProxy } from "./support.ts";

/** Resolves once it listens. `heard` starts empty. */
async function listening(url, settings?, options?) {
  const opened = open(url, settings, options);
  const [heard, errors] = [[], []];
  const stop = opened.database.subscribe(
    (change) => heard.push(change),
    (error) => errors.push(error.message),
  );
  await eventually(() => expect(heard).toEqual([undefined]));
  heard.length = 0;
  return { ...opened, heard, errors, stop };
}

test("payloads are short ASCII, and carry every change, or else say that anything may have changed", () => {
  const changes = fc.array(
    fc.oneof(
      fc.string({ unit: "binary" }),
      fc.nat(9000).map((length) => "x".repeat(length)),
    ),
  );
  const property = fc.property(changes, (sent) => {
    const payloads = pack("me", sent);
    for (const payload of payloads) expect(payload).toMatch(/^[ -~]{1,7999}$/);
    const heard = payloads.flatMap((payload) => unpack("you", payload));
    expect(heard).toEqual(sent.map((change, index) => (change.length > 7800 && !heard[index] ? undefined : change)));
    expect(payloads.flatMap((payload) => unpack("me", payload))).toEqual([]);
  });
  fc.assert(property, fuzzing(100));
});

describe.skipIf(!POSTGRES)("changes", () => {
  let url: string;
  beforeAll(async () => {
    url = await createDatabase();
  });
  const LISTENERS = "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";

  test("reach every process once, this one too", async () => {
    const [first, second] = [await listening(url), await listening(url)];
    first.database.publish("/a/'é\0\ud800");
    expect(first.heard).toHaveLength(1);
    await eventually(() => expect(second.heard).toEqual(["/a/'é\0\ud800"]));
    second.database.publish("/b");
    await eventually(() => expect(first.heard).toEqual(second.heard));
  });

  test("go in a few batches, beside a pool that is used up, and never in a write's transaction", async () => {
    const proxy = await startProxy(url);
    const [sender, receiver] = [open(proxy.url, { max: 1 }), await listening(url)];
    const paths = Array.from({ length: 2000 }, (_, index) => `/notes/${index}`);
    await sender.write(async () => {
      await sender.query("SELECT 1");
      for (const path of [...paths, paths.at(-1)]) sender.database.publish(path);
      await eventually(() => expect(receiver.heard).toEqual(paths));
    });
    expect(proxy.sent.filter((text) => text.includes("pg_notify"))).toHaveLength(2);
  });

  test("that are too long, or not ours, wake everyone", async () => {
    const { heard } = await listening(url);
    open(url).database.publish("x".repeat(8000));
    await ask(url, "NOTIFY pointsman; NOTIFY pointsman, '{}'; NOTIFY pointsman, '[\"them\",7]'");
    await eventually(() => expect(heard).toEqual([undefined, undefined, undefined, undefined]));
  });

  test("are listened for on one connection, and only while someone has subscribed", async () => {
    const count = async () => (await ask(url, `SELECT 1 ${LISTENERS}`)).length;
    await eventually(async () => expect(await count()).toBe(0));
    const { database, pool, stop } = await listening(url);
    const stopSecond = database.subscribe(() => {});
    stop();
    expect([await count(), pool.totalCount]).toEqual([1, 0]);
    stopSecond();
    await eventually(async () => expect(await count()).toBe(0));
    database.subscribe(() => {});
    await database.close();
    await eventually(async () => expect(await count()).toBe(0));
  });

  test("outlast an outage: the sender tries again, and the listener wakes everyone once it is back", async () => {
    const proxy = await startProxy(url);
    const [cutOff, other] = [await listening(proxy.url), await listening(url)];
    proxy.isRefusing = true;
    proxy.cut();
    cutOff.database.publish("/late");
    await eventually(() =>
      expect(cutOff.errors.sort()).toEqual([/cannot listen/, /cannot tell/].map((text) => expect.stringMatching(text))),
    );
    expect(cutOff.heard).toEqual(["/late"]);
    proxy.isRefusing = false;
    await eventually(() => expect([cutOff.heard, other.heard]).toEqual([["/late", undefined], ["/late"]]));
    expect(cutOff.errors).toHaveLength(2);
  });

  test("are listened for again when the connection has gone silent", async () => {
    const proxy = await startProxy(url);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const { heard, errors } = await listening(url, {}, { listen: proxy.url });
    // Time runs out before the answer can be read.
    vi.advanceTimersByTime(26_000);
    await eventually(() => expect(heard).toContain(undefined));
    expect(errors).toContainEqual(expect.stringContaining("cannot listen"));
  });

  test("that wait are sent by close()", async () => {
    const [{ database }, { heard }] = [open(url), await listening(url)];
    for (const path of ["/a", "/b"]) database.publish(path);
    await database.close();
    await eventually(() => expect(heard).toEqual(["/a", "/b"]));
  });

  test.skipIf(!PGBOUNCER)("pass PgBouncer with `listen`, and without it the mistake is reported", async () => {
    const bouncer = await startPgBouncer(url);
    onTestFinished(bouncer.stop);
    const right = await listening(bouncer.url, {}, { listen: { connectionString: url } });
    const wrong = await listening(bouncer.url);
    wrong.database.publish("/a");
    await eventually(() => expect(wrong.errors).toEqual([expect.stringContaining("postgres(pool, { listen })")]));
    expect([right.heard, right.errors]).toEqual([["/a"], []]);
  });
});
