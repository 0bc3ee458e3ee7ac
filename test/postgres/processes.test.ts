// Real processes, one for each library, while all that can fail does. FULL_COUNTS=1 gives 1,000 updates and 5,000 POSTs.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { request } from "../support/http.ts";
import { PGBOUNCER, startPgBouncer } from "../support/pgbouncer.ts";
import { POSTGRES, startPostgres } from "../support/postgres.ts";
import { ROOT, startProgram } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";
import { ask, isCommit, startProxy } from "./support.ts";

const [UPDATES, POSTS, TIMEOUT] = process.env.FULL_COUNTS ? [1000, 5000, 1_800_000] : [100, 500, 180_000];
const LISTS = [1, 2];

const TABLES = `DROP SCHEMA public CASCADE; CREATE SCHEMA public;
  CREATE TABLE lists (id int PRIMARY KEY, words text NOT NULL DEFAULT '', version int NOT NULL DEFAULT 0);
  INSERT INTO lists (id) SELECT unnest(ARRAY[${LISTS}]);
  CREATE TABLE orders (id int GENERATED ALWAYS AS IDENTITY, name text)`;

function startProcess(DATABASE_URL, LIBRARY) {
  const env = { ...process.env, DATABASE_URL, LIBRARY, PORT: "0" };
  return startProgram(process.execPath, ["test/postgres/fixtures/server.mjs"], { cwd: ROOT, env });
}

describe.skipIf(!POSTGRES)("several processes", { tags: "once", timeout: TIMEOUT }, () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server?.stop());

  async function weather(url) {
    await ask(server.url, TABLES);
    const proxy = await startProxy(url);
    let commits = 0;
    proxy.dropsReply = (text) => isCommit(text) && ++commits % 25 === 0;
    const libraries = ["pg", "kysely", "drizzle"];
    const processes = await Promise.all(libraries.map((library) => startProcess(proxy.url, library)));

    const statuses = new Set();
    let turn = 0;
    /** To each process in turn. 0 is the status of no answer. */
    async function send(message) {
      const headers = { host: "api.test", ...message.headers };
      const answer = await request(processes[turn++ % 3].url, { ...message, headers }).catch(() => ({ status: 0 }));
      statuses.add(answer.status);
      if (answer.status === 503) expect(answer.headers["retry-after"]).toBeDefined();
      if ([0, 409, 503].includes(answer.status)) await sleep(25);
      return answer;
    }

    async function replace(index) {
      processes[index].child.kill("SIGKILL");
      processes[index] = await startProcess(proxy.url, libraries[index]);
    }
    const troubles = [() => replace(0), () => server.restart(() => sleep(200)), () => replace(1), () => replace(2)];
    const begun = [];
    /** Each trouble starts in the midst of its own fifth of the work, and the next fifth waits for its end. */
    async function reach(share) {
      const fifth = Math.min(Math.floor(5 * share), troubles.length);
      for (let index = 0; index < fifth; index++) {
        if (index > 0) await begun[index - 1];
        begun[index] ??= troubles[index]();
      }
    }

    const acknowledged = [];
    let words = 0;
    async function update(_, client) {
      const path = `/lists/${LISTS[client % LISTS.length]}`;
      while (acknowledged.length < UPDATES) {
        await reach(acknowledged.length / UPDATES);
        const [read, word] = [await send({ path }), `w${words++}`];
        if (read.status !== 200) continue;
        const json = { words: `${read.json.words} ${word}` };
        const { status } = await send({ method: "PUT", path, headers: { "if-match": read.headers.etag }, json });
        if (status === 204) acknowledged.push(word);
      }
    }

    const ids = new Map();
    let orders = 0;
    async function untilAnswered(name) {
      for (let attempt = 0; attempt < 2000; attempt++) {
        const answer = await send({
          method: "POST",
          path: "/orders",
          headers: { "idempotency-key": name },
          json: { name },
        });
        if (answer.status === 201) return answer.json.id;
        if (answer.status === 409) expect(answer.json.type).toContain("in-flight");
      }
      throw new Error(`${name} was never answered.`);
    }
    async function post() {
      for (let index = orders++; index < POSTS; index = orders++) {
        // In step with the updates, so that both meet every trouble.
        while (index / POSTS > acknowledged.length / UPDATES + 0.05) await sleep(10);
        await reach(index / POSTS);
        const name = `order-${index}`;
        // Some go to two processes at once.
        const answers = await Promise.all(Array.from({ length: index % 4 === 0 ? 2 : 1 }, () => untilAnswered(name)));
        expect(answers.at(-1)).toBe(answers[0]);
        ids.set(name, answers[0]);
      }
    }

    await Promise.all([...Array.from({ length: 6 }, update), ...Array.from({ length: 10 }, post)]);
    await Promise.all(begun);

    const lists = await ask(server.url, "SELECT * FROM lists");
    const stored = lists.flatMap((list) => list.words.split(" ").slice(1));
    expect(acknowledged.filter((word) => !stored.includes(word))).toEqual([]);
    expect(stored).toHaveLength(lists.reduce((sum, { version }) => sum + version, 0));
    const rows = await ask(server.url, "SELECT name, id FROM orders");
    expect([rows.length, new Map(rows.map(({ name, id }) => [name, id]))]).toEqual([POSTS, ids]);

    expect([begun.length, proxy.dropped > UPDATES / 10]).toEqual([troubles.length, true]);
    expect([...statuses].filter((status) => status !== 409).sort()).toEqual([0, 200, 201, 204, 412, 503]);
    expect(processes.map(({ child }) => child.exitCode)).toEqual([null, null, null]);
  }

  test("lose no update and double no POST, while they are killed, the database crashes, and replies to COMMIT are lost", () =>
    weather(server.url));

  test.skipIf(!PGBOUNCER)("do the same through PgBouncer in transaction mode", async () => {
    const bouncer = await startPgBouncer(server.url, { default_pool_size: 5 });
    onTestFinished(bouncer.stop);
    await weather(bouncer.url);
  });

  test("a write whose process is killed runs again if it had a transaction, and never if it had none", async () => {
    await ask(server.url, TABLES);
    const [doomed, other] = await Promise.all([startProcess(server.url, "pg"), startProcess(server.url, "pg")]);
    const post = ({ url }, path, hangs) =>
      request(url, {
        method: "POST",
        path,
        headers: { host: "api.test", "idempotency-key": "a" },
        json: { name: path, hangs },
      });
    for (const path of ["/orders", "/loose"]) post(doomed, path, true).catch(() => {});
    await eventually(() => expect(doomed.output().match(/hanging/g)).toHaveLength(2));
    for (const path of ["/orders", "/loose"]) expect((await post(other, path, true)).json.type).toContain("in-flight");

    doomed.child.kill("SIGKILL");
    await eventually(async () => expect((await post(other, "/orders")).status).toBe(201));
    // In place of waiting for the reservation to lapse.
    await ask(server.url, "UPDATE pointsman_keys SET running_until = now() WHERE status IS NULL");
    expect(await post(other, "/loose", true)).toMatchObject({
      status: 409,
      json: { type: "urn:pointsman:problem:idempotency-outcome-unknown" },
    });
    expect(await ask(server.url, "SELECT name FROM orders ORDER BY name")).toEqual([
      { name: "/loose" },
      { name: "/orders" },
    ]);
  });
});
