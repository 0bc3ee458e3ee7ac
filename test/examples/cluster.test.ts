import { once } from "node:events";
import { chmodSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { createClient } from "pointsman/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Postgres } from "../../examples/cluster/postgres.ts";
import { ask } from "../postgres/support.ts";
import { request } from "../support/http.ts";
import { POSTGRES, startPostgres } from "../support/postgres.ts";
import { run, scratch, startServer } from "../support/processes.ts";
import { findTool } from "../support/tools.ts";

const START = "examples/cluster/start.ts";
const CYCLES = process.env.FULL_COUNTS ? 1000 : 100;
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
async function race(cluster, disturb) {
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
      if (acknowledged.length >= 0.2 * CYCLES) disturbance ??= disturb();
      if (acknowledged.length >= 0.8 * CYCLES) await disturbance;
      const { status } = await cycle(paths[index % paths.length]);
      statuses.add(status);
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));

  expect(acknowledged.length).toBeGreaterThanOrEqual(CYCLES);
  for (const path of paths) {
    const { json, headers } = await cluster.send({ path });
    const words = json.text.trim().split(" ");
    const lost = acknowledged.filter((write) => write.path === path && !words.includes(write.word));
    expect(lost.map((write) => write.word)).toEqual([]);
    expect(headers.etag).toBe(`"${words.length + 1}"`);
  }
  return {
    statuses: [...statuses].sort(),
    lastWriters: new Set(acknowledged.slice(-0.2 * CYCLES).map((write) => write.by)),
  };
}

describe.skipIf(!POSTGRES || !findTool("nginx"))("the cluster example", { timeout: 180_000 }, () => {
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.stop());

  test("clients that race to call update leave the count of their successes", async () => {
    const cluster = await startCluster();
    const params = { id: (await cluster.create("0")).split("/").at(-1) };
    async function client() {
      const api = createClient(cluster.url, { attempts: 200 });
      for (let call = 0; call < CYCLES / 20; call++) {
        const { ok } = await api.update("/notes/:id", { params }, (note) => ({
          ...note,
          text: `${Number(note.text) + 1}`,
        }));
        expect(ok).toBe(true);
      }
    }
    await Promise.all(Array.from({ length: 20 }, client));
    expect((await cluster.send({ path: `/notes/${params.id}` })).json.text).toBe(`${CYCLES}`);
  });

  test("racing cycles lose no update when a process is killed, and no client notices", async () => {
    const cluster = await startCluster();
    const [victim] = cluster.processes();
    const { statuses, lastWriters } = await race(cluster, async () => {
      process.kill(Number(victim.pid), "SIGKILL");
      await vi.waitFor(() => expect(cluster.processes()).toHaveLength(4), PATIENCE);
    });
    // nginx repeats a GET or a PUT on another process.
    expect(statuses).toEqual([200, 412]);
    expect(lastWriters.size).toBe(3);
  });

  test("a write reaches the watchers of every process, and they catch up after a kill and after a crash of the database", async () => {
    const cluster = await startCluster();
    const path = await cluster.create("first");
    const leaving = new AbortController();
    onTestFinished(() => leaving.abort());
    const watchers = Array.from({ length: 24 }, () => ({ text: undefined, by: undefined, tries: [] }));
    const watching = watchers.map(async (watcher) => {
      const api = createClient(cluster.url, {
        async fetch(...args) {
          watcher.tries.push(performance.now());
          const response = await fetch(...args);
          watcher.by = response.headers.get("x-served-by").split(", ").at(-1);
          return response;
        },
      });
      const options = { params: { id: path.split("/").at(-1) }, signal: leaving.signal };
      for await (const result of api.watch("/notes/:id", options))
        watcher.text = result.ok ? result.data.text : result.status;
    });
    for (const watch of watching) watch.catch(() => {});
    // Well within the 30 s after which a watcher looks anyway.
    const allSee = (text) =>
      vi.waitFor(() => expect(watchers.map((watcher) => watcher.text)).toEqual(watchers.map(() => text)), {
        timeout: 20_000,
      });
    const put = (text) =>
      cluster.send({ method: "PUT", path, headers: { "if-match": "*" }, json: { title: "A note", text } });

    await allSee("first");
    expect(new Set(watchers.map(({ by }) => by)).size).toBe(3);
    await put("second");
    await allSee("second");

    const [victim] = cluster.processes();
    const orphans = watchers.filter(({ by }) => by === victim.address);
    process.kill(Number(victim.pid), "SIGKILL");
    await put("after the kill");
    await allSee("after the kill");
    const returns = orphans.map(({ tries }) => tries[1]);
    expect(Math.max(...returns) - Math.min(...returns)).toBeGreaterThan(50);
    await vi.waitFor(() => expect(cluster.processes()).toHaveLength(4), PATIENCE);

    await postgres.restart(async () => {
      for (const message of [{ path: "/health" }, { method: "DELETE", path }]) {
        expect(await cluster.send(message)).toMatchObject({
          status: 503,
          headers: { "retry-after": expect.any(String) },
        });
      }
    });
    await vi.waitFor(async () => expect((await put("after the crash")).status).toBe(200), PATIENCE);
    await allSee("after the crash");
    expect(cluster.processes()).toHaveLength(4);

    await cluster.send({ method: "DELETE", path, headers: { "if-match": "*" } });
    await allSee(404);
  });

  test("a key that a store of the app's own has kept is still replayed", async () => {
    const post = {
      method: "POST",
      path: "/notes",
      headers: { host: "notes.test", "idempotency-key": "kept" },
      json: { title: "Once", text: "" },
    };
    const env = { DATABASE_URL: postgres.url, PROCESSES: "1" };
    const first = await (await startCluster(env)).send(post);
    await ask(
      postgres.url,
      `CREATE TABLE idempotency_keys AS SELECT key, fingerprint, status, headers::json, body, expires FROM pointsman_keys;
      DROP TABLE pointsman_keys, pointsman_migrations`,
    );
    expect(await (await startCluster(env)).send(post)).toMatchObject({ status: 201, json: first.json });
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
