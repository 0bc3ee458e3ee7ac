import { once } from "node:events";
import { chmodSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import pg from "pg";
import { createClient } from "pointsman/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Database } from "../../examples/cluster/database.ts";
import type { Postgres } from "../../examples/cluster/postgres.ts";
import { request } from "../support/http.ts";
import { POSTGRES, startPostgres } from "../support/postgres.ts";
import { run, scratch, startServer } from "../support/processes.ts";
import { findTool } from "../support/tools.ts";

const START = "examples/cluster/start.ts";
const CYCLES = 1000;
const CLIENTS = 6;
const PATIENCE = { timeout: 30_000, interval: 20 };

let postgres: Postgres;

async function startCluster(env = { DATABASE_URL: postgres.url }) {
  const cluster = await startServer(START, env);
  onTestFinished(() => cluster.stop());
  const send = (message) => request(cluster.url, message);
  return {
    ...cluster,
    send,
    create: async (text = "") =>
      (await send({ method: "POST", path: "/notes", json: { title: "A note", text } })).headers.location,
    processes: () =>
      [...cluster.output().matchAll(/Process (\d+) serves (\S+)/g)].map(([, pid, address]) => ({ pid, address })),
  };
}

/** A temporary folder for the cluster's own, which PostgreSQL's and nginx's users can enter. */
function openScratch() {
  const folder = scratch();
  chmodSync(folder, 0o755);
  return folder;
}

function leftIn(folder) {
  return readdirSync(folder).filter((name) => name.startsWith("pointsman-"));
}

/**
 * Clients race to add a word each to two notes, until CYCLES writes are acknowledged. `disturb` runs beside them, once
 * a fifth are done, and the last fifth wait for it. Whatever happens, no acknowledged word may be lost.
 */
async function race(cluster, disturb = async (_statuses) => {}) {
  const paths = [await cluster.create(), await cluster.create()];
  const acknowledged = [];
  const statuses = new Set();
  let attempts = 0;
  let disturbance: Promise<void> | undefined;

  async function cycle(path) {
    const word = `w${attempts++}`;
    const read = await cluster.send({ path });
    if (read.status !== 200) return read;
    const json = { title: "A note", text: `${read.json.text} ${word}` };
    const written = await cluster.send({ method: "PUT", path, headers: { "if-match": read.headers.etag }, json });
    if (written.status === 200) acknowledged.push({ path, word, by: written.headers["x-served-by"] });
    return written;
  }

  async function client(_, index) {
    while (acknowledged.length < CYCLES && attempts < 50 * CYCLES) {
      if (acknowledged.length >= 0.2 * CYCLES) disturbance ??= disturb(statuses);
      if (acknowledged.length >= 0.8 * CYCLES) await disturbance;
      const { status } = await cycle(paths[index % paths.length]);
      statuses.add(status);
      if (status >= 500) await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));

  expect(acknowledged.length).toBeGreaterThanOrEqual(CYCLES);
  let stored = 0;
  for (const path of paths) {
    const { json, headers } = await cluster.send({ path });
    const words = json.text.trim().split(" ");
    const lost = acknowledged.filter((write) => write.path === path && !words.includes(write.word));
    expect(lost.map((write) => write.word)).toEqual([]);
    expect(headers.etag).toBe(`"${words.length + 1}"`);
    stored += words.length;
  }
  return {
    statuses: [...statuses].sort(),
    unacknowledged: stored - acknowledged.length,
    lastWriters: new Set(acknowledged.slice(-0.2 * CYCLES).map((write) => write.by)),
  };
}

describe.skipIf(!POSTGRES || !findTool("nginx"))("the cluster example", { timeout: 180_000 }, () => {
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.stop());

  test("twenty clients that each call update fifty times leave the count of their successes", async () => {
    const cluster = await startCluster();
    const params = { id: (await cluster.create("0")).split("/").at(-1) };
    let successes = 0;
    async function client() {
      const api = createClient(cluster.url, { attempts: 200 });
      for (let call = 0; call < 50; call++) {
        const { ok } = await api.update("/notes/:id", { params }, (note) => ({
          ...note,
          text: `${Number(note.text) + 1}`,
        }));
        successes += Number(ok);
      }
    }
    await Promise.all(Array.from({ length: 20 }, client));
    expect([(await cluster.send({ path: `/notes/${params.id}` })).json.text, successes]).toEqual(["1000", 1000]);
  });

  test("1,000 POSTs, each sent three times while a process is killed and the database restarts, make 1,000 rows", async () => {
    const cluster = await startCluster();
    const api = createClient(cluster.url, { retries: 0 });
    const failures = new Set();
    let next = 0;
    let disturbance: Promise<void> | undefined;
    async function untilAnswered(index) {
      for (let attempt = 0; attempt < 600; attempt++) {
        const answer = await api.post("/notes", {
          input: { title: "Once", text: `${index}` },
          idempotencyKey: `key-${index}`,
        });
        if (answer.ok) return answer.data.id;
        failures.add(answer.status);
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
      throw new Error(`POST ${index} was never answered.`);
    }
    async function client() {
      for (let index = next++; index < CYCLES; index = next++) {
        if (index === 200) process.kill(Number(cluster.processes()[0].pid), "SIGKILL");
        if (index === 500)
          disturbance = postgres.restart(() => vi.waitFor(() => expect(failures).toContain(503), PATIENCE));
        if (index === 900) await disturbance;
        const together = await Promise.all([untilAnswered(index), untilAnswered(index)]);
        expect(new Set([...together, await untilAnswered(index)]).size).toBe(1);
      }
    }
    await Promise.all(Array.from({ length: 16 }, client));
    const database = new Database(postgres.url);
    onTestFinished(() => database.close());
    const sql =
      "SELECT count(*) AS rows, count(DISTINCT content->>'text') AS texts FROM notes WHERE content::text LIKE '%Once%'";
    expect(await database.query(sql)).toEqual([{ rows: "1000", texts: "1000" }]);
    expect([409, 502, 503]).toEqual(expect.arrayContaining([...failures]));
  });

  describe("1,000 racing cycles lose no acknowledged update", () => {
    test("across three processes", async () => {
      const { statuses, unacknowledged, lastWriters } = await race(await startCluster());
      expect(statuses).toEqual([200, 412]);
      expect(unacknowledged).toBe(0);
      expect(lastWriters.size).toBe(3);
    });

    test("when a process is killed, which is then replaced", async () => {
      const cluster = await startCluster();
      const [victim] = cluster.processes();
      const { statuses, lastWriters } = await race(cluster, async () => {
        process.kill(Number(victim.pid), "SIGKILL");
        await vi.waitFor(() => expect(cluster.processes()).toHaveLength(4), PATIENCE);
      });
      // nginx repeats a GET or a PUT on another process, so no client sees the failure.
      expect(statuses).toEqual([200, 412]);
      expect(lastWriters).toContain(victim.address);
    });

    test("when the database crashes: 503, and then the same processes recover", async () => {
      const cluster = await startCluster();
      const { statuses } = await race(cluster, (seen) =>
        postgres.restart(async () => {
          await vi.waitFor(() => expect(seen).toContain(503), PATIENCE);
          for (const message of [{ path: "/health" }, { method: "DELETE", path: "/notes/1" }]) {
            expect(await cluster.send(message)).toMatchObject({
              status: 503,
              headers: { "retry-after": "1", "content-type": "application/problem+json" },
            });
          }
        }),
      );
      expect(statuses).toEqual([200, 412, 503]);
      expect((await cluster.send({ path: "/health" })).status).toBe(204);
      expect(cluster.processes()).toHaveLength(3);
    });
  });

  test("a write that waits too long for a note's lock is 503, while reads and other notes go on", async () => {
    const { send, create } = await startCluster();
    const [held, free] = [await create(), await create()];
    const remove = (path) => send({ method: "DELETE", path, headers: { "if-match": '"1"' } });
    const holder = new pg.Client(postgres.url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query("SELECT pg_advisory_lock($1)", [held.split("/").at(-1)]);

    const waiting = remove(held);
    expect((await remove(free)).status).toBe(204);
    expect((await send({ path: held })).status).toBe(200);
    expect((await waiting).status).toBe(503);
    await holder.query("SELECT pg_advisory_unlock_all()");
    expect((await remove(held)).status).toBe(204);
  });

  test("a transaction that fails is rolled back and rejects, even if the failure was caught", async () => {
    const database = new Database(postgres.url);
    onTestFinished(() => database.close());
    await database.query("CREATE TABLE marks (mark int)");
    const markThen = (next) => database.transaction(1, () => database.query("INSERT INTO marks VALUES (1)").then(next));
    await expect(markThen(() => database.query("SELEC"))).rejects.toThrow("syntax error");
    await expect(markThen(() => database.query("SELEC").catch(() => {}))).rejects.toThrow("rolled back");
    expect(await database.query("SELECT * FROM marks")).toEqual([]);
  });

  test("nginx keeps each variant of a note, revalidates it before every use, and so never serves it stale", async () => {
    const { send, create } = await startCluster();
    const path = await create("long ".repeat(400));
    const variants = ["application/json", "application/xml", "text/html"].flatMap((accept) =>
      ["identity", "gzip"].map((coding) => ({ accept, "accept-encoding": coding })),
    );
    async function readAll(outcome) {
      const answers = [];
      for (const headers of variants) {
        const { headers: got, bytes } = await send({ path, headers });
        expect(got["content-type"]).toContain(headers.accept);
        expect(got["content-encoding"] ?? "identity").toBe(headers["accept-encoding"]);
        expect(got["x-cache"]).toMatch(outcome);
        answers.push({ tag: got.etag, body: bytes.toString("latin1") });
      }
      return answers;
    }

    const first = await readAll("MISS");
    expect(new Set(first.map(({ tag }) => tag)).size).toBe(variants.length);
    expect(await readAll("REVALIDATED")).toEqual(first);
    expect((await send({ path, headers: { ...variants[0], "if-none-match": first[0].tag } })).status).toBe(304);

    const change = { method: "PATCH", path, headers: { "if-match": first[3].tag }, json: { title: "Changed" } };
    expect((await send(change)).status).toBe(200);
    const second = await readAll(/EXPIRED|MISS/);
    for (const { tag } of second) expect(tag).toMatch(/^"2/);
    expect(second[0].body).toContain("Changed");

    await send({ method: "DELETE", path, headers: { "if-match": '"2"' } });
    expect((await send({ path, headers: variants[0] })).status).toBe(404);
  });

  test("one command starts it all, and SIGTERM leaves no process and no file", async () => {
    const folder = openScratch();
    const cluster = await startCluster({ DATABASE_URL: "", PROCESSES: "2", TMPDIR: folder });
    const text = "'; -- \0 \ud800 é";
    const path = await cluster.create(text);
    expect((await cluster.send({ path: "/notes" })).json).toMatchObject({ items: [{ id: 1, text }], pages: 1 });
    expect((await cluster.send({ path: `/notes/${Number.MAX_SAFE_INTEGER}` })).status).toBe(404);
    expect((await cluster.send({ method: "DELETE", path })).status).toBe(428);
    expect(leftIn(folder)).toHaveLength(2);
    expect(cluster.processes()).toHaveLength(2);

    expect(await cluster.stop()).toBe(0);
    expect(leftIn(folder)).toEqual([]);
    for (const { pid } of cluster.processes()) expect(() => process.kill(Number(pid), 0)).toThrow("ESRCH");
    await expect(cluster.send({ path })).rejects.toThrow("ECONNREFUSED");
  });

  test("nothing outlives a start script that is killed", async () => {
    const cluster = await startCluster({ DATABASE_URL: postgres.url, PROCESSES: "1", TMPDIR: openScratch() });
    cluster.child.kill("SIGKILL");
    for (const url of [cluster.url, `http://${cluster.processes()[0].address}`]) {
      await vi.waitFor(() => expect(request(url)).rejects.toThrow("ECONNREFUSED"), PATIENCE);
    }
  });

  test("a start that fails says why, and leaves nothing behind", async () => {
    const folder = openScratch();
    const taken = createServer().listen(0, "127.0.0.1");
    await once(taken, "listening");
    onTestFinished(() => void taken.close());
    const start = (env) =>
      run(process.execPath, ["--import", "tsx", START], {
        env: { ...process.env, DATABASE_URL: postgres.url, PROCESSES: "1", TMPDIR: folder, ...env },
      });

    for (const [env, reason] of [
      [{ PROCESSES: "many" }, 'PROCESSES must be a whole number from 1 to 9, not "many".'],
      [{ DATABASE_URL: `${postgres.url}_missing` }, 'database "postgres_missing" does not exist'],
      [{ PORT: String(taken.address().port) }, "Address already in use"],
    ]) {
      expect(await start(env)).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
    }
    expect(leftIn(folder)).toEqual([]);
  });
});
