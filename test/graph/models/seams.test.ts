// Writes where the features meet: a refused caller reaches no `handle`, a key runs at most one write that may have committed,
// and every lock, key and file is released. The app's callbacks note what really happened, and the rules are read from that.
import { AsyncLocalStorage } from "node:async_hooks";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { createApp, resource, werrorWith, withDefaults } from "pointsman";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { fuzzing } from "../../support/fuzzing.ts";
import { Gate, HOSTS, settle, stopClock, until, whole } from "./stage.ts";

const LIMIT = 1000;
const GUARDS = ["group", "parent", "parent's entity", "resource", "entity"];
const BEFORE_HANDLE = ["group", "parent", "resource", "begin", "claim", "load"];
const often = (usual, ...rare) => fc.constantFrom(...rare.map(() => usual), ...rare);

const apps = fc.record({
  guards: fc.subarray(GUARDS),
  isInBlock: fc.boolean(),
  isLocked: fc.boolean(),
  isTimed: often(true, false),
  isUpload: fc.constantFrom(...Array(9).fill(false), true),
  // A store that is `joined` is part of the transaction, and one that is `apart` is not.
  storage: fc.constantFrom(
    ...[undefined, "own"].flatMap((transaction) => ["memory", "apart"].map((store) => ({ transaction, store }))),
    { transaction: "own", store: "joined" },
    { transaction: "database", store: "joined" },
    { transaction: "both", store: "memory" },
  ),
});
const writes = fc.record({
  refusedBy: fc
    .option(fc.constantFrom(...GUARDS), { nil: undefined, freq: 2 })
    .chain((guard) => often(undefined, guard)),
  key: fc.constantFrom("a", "a", "a", "b", undefined),
  text: fc.constantFrom("x", "x", "x", "y"),
  heldAt: fc.constantFrom(undefined, ...BEFORE_HANDLE, "handle", "handle", "handle", "save", "commit"),
  handle: often("returns", "throws", "refuses", "obeys its signal", "breaks output"),
  commit: often("succeeds", "is refused", "is lost", "loses its reply"),
  save: fc.constantFrom("succeeds", "succeeds", "succeeds", "succeeds", "fails"),
});
const steps = fc.oneof(
  { weight: 4, arbitrary: fc.record({ send: writes }) },
  { weight: 2, arbitrary: fc.record({ open: fc.nat(3) }) },
  { weight: 2, arbitrary: fc.record({ leave: fc.nat(3) }) },
  { weight: 2, arbitrary: fc.constant({ wait: LIMIT * 1.2 }) },
  { weight: 1, arbitrary: fc.constant({ close: true }) },
);
const PLAIN = { text: "x", handle: "returns", commit: "succeeds", save: "succeeds" };

/** The write that is running. There is one for all runs, since each that has been used slows every promise. */
const context = new AsyncLocalStorage();

class World {
  writes = [];
  broken = [];
  records = new Map();
  claims = new Set();
  #writing = 0;

  constructor(drawn, spoolDir) {
    Object.assign(this, drawn, drawn.storage, { spoolDir });
    const guard = (name, entries) => (this.guards.includes(name) ? entries : {});
    const refuses = (name) => (ctx) =>
      this.#at(name, () => this.#write.refusedBy === name && ctx.principal.id === "ann");
    const parent = resource({
      resourceExists: () => this.#write.refusedBy !== "parent's entity" || !this.guards.includes("parent's entity"),
      ...guard("parent", { forbidden: refuses("parent") }),
    });
    const entries = {
      ...guard("resource", { forbidden: refuses("resource") }),
      ...guard("entity", { entityForbidden: refuses("entity") }),
      idempotency: this.transaction === "database" ? true : { store: this.#store() },
      lockKey: this.isLocked && (() => "lock"),
      ...(["own", "both"].includes(this.transaction) && {
        transaction: (_ctx, run) => (this.transaction === "own" ? this.#transact(run) : run()),
      }),
    };
    const child = resource({
      ...(this.guards.some((name) => name.startsWith("parent")) && { parents: { parent } }),
      resourceExists: () => this.#at("load", () => true),
      ...(!this.isInBlock && entries),
      POST: {
        ...(this.isInBlock && entries),
        ...(this.isUpload && { accepts: ["application/octet-stream"] }),
        output: z.object({ by: z.number() }),
        handle: (ctx) => this.#handle(ctx),
      },
    });
    this.app = createApp(withDefaults(guard("group", { forbidden: refuses("group") }), { "/": child }), {
      defaults: { isAuthorized: () => ({ id: "ann" }) },
      around: (ctx, run) => {
        const write = this.writes[ctx.request.headers.get("x-write")];
        write.isWalking = true;
        return context.run(write, run).then(() => Object.assign(write, { isWalking: false }));
      },
      limits: { lockWait: 3 * LIMIT, ...(this.isTimed && { callbacks: LIMIT }) },
      ...(["database", "both"].includes(this.transaction) && { database: this.#database() }),
      spoolDir,
      onError() {},
    });
    if (this.transaction === "both") this.store = "joined";
  }

  /** For the server too, which goes on after a client has left. */
  get isAnswered() {
    return this.writes.every((write) => write.isDone && !write.isWalking);
  }

  get #write() {
    return context.getStore();
  }

  #at(place, then) {
    const write = this.#write;
    return write.heldAt === place ? write.gate.pass().then(then) : then();
  }

  async #handle(ctx) {
    const write = this.#write;
    if (this.guards.includes(write.refusedBy))
      this.broken.push(`${write.id} began, though ${write.refusedBy} refused it`);
    if (write.isOver) this.broken.push(`${write.id} began after ${write.isOver}`);
    if (this.#writing++ > 0 && this.isLocked) this.broken.push(`${write.id} began while another had the lock`);
    write.hadFile = this.isUpload && filesIn(this.spoolDir).length > 0;
    write.began = (write.began ?? 0) + 1;
    ctx.afterCommit(() => write.tasks++);
    const { signal } = ctx.request;
    await this.#at("handle", () => {});
    this.#writing--;
    if (signal.aborted && write.key && !write.isLate && !write.isCut)
      this.broken.push(`${write.id} was aborted by its client`);
    const fails =
      ["throws", "refuses"].includes(write.handle) || (write.handle === "obeys its signal" && signal.aborted);
    if (this.transaction === undefined) write.outcome = fails ? (signal.aborted ? "unknown" : undefined) : "committed";
    if (fails) throw write.handle === "refuses" ? werrorWith(409, "No.") : new Error("handle");
    return { by: write.handle === "breaks output" ? "nobody" : write.id };
  }

  async #transact(run) {
    const write = this.#write;
    try {
      await this.#at("begin", run);
      await this.#at("commit", () => {});
      if (write.commit === "is refused") throw Object.assign(new Error("commit"), { code: "23505" });
      if (write.commit !== "is lost" && write.staged) this.records.set(...write.staged);
      if (write.began) write.outcome = write.commit === "succeeds" ? "committed" : "unknown";
      if (write.commit !== "succeeds") throw Object.assign(new Error("commit"), { code: "ECONNRESET" });
    } finally {
      write.isClosed = true;
      if (this.store === "joined") this.claims.delete(write.claimed);
    }
  }

  #store(kind = this.store) {
    if (kind === "memory") return undefined;
    const claim = (key) =>
      this.#at("claim", () => {
        if (this.records.has(key) || this.claims.has(key)) return this.records.get(key) ?? "inFlight";
        // A transaction that has ended holds nothing.
        if (kind === "joined" && this.#write.isClosed) return undefined;
        this.claims.add(key);
        this.#write.claimed = key;
      });
    const save = async (key, record) => {
      const write = this.#write;
      await this.#at("save", () => {});
      if (write.save === "fails") throw new Error("save");
      if (kind === "joined") write.staged = [key, record];
      else this.records.set(key, record) && this.claims.delete(key);
    };
    const release = (key) => [this.claims, this.records].map((kept) => kept.delete(key));
    return { claim, save, ...(kind === "apart" && { release }) };
  }

  #database() {
    const keys = this.#store("joined");
    return {
      transaction: (_write, work) => this.#transact(work),
      keys,
      keysApart: keys,
      outside: (work) => work(),
      isUnavailable: () => false,
    };
  }

  send(client, drawn) {
    const write = { ...drawn, id: this.writes.length, gate: new Gate(), tasks: 0 };
    this.writes.push(write);
    const type = this.isUpload ? "application/octet-stream" : "application/json";
    const headers = {
      "content-type": type,
      "x-write": String(write.id),
      ...(write.key && { "idempotency-key": write.key }),
    };
    const sent = client.send({
      method: "POST",
      path: "/",
      headers,
      body: JSON.stringify(write.text.repeat(this.isUpload ? SPOOLED : 1)),
    });
    write.leave = sent.leave;
    write.done = whole(sent).then((answer) => {
      Object.assign(write, { answer, isDone: true });
      if (answer?.status === 503) write.isOver = "its 503";
      return answer;
    });
    return write;
  }

  /** The writes under a key that stand, or may. Where the record commits with the write, a lost commit is known to have failed. */
  standing(key) {
    const isUndone = (write) => this.store === "joined" && write.commit === "is lost";
    return this.writes.filter((write) => write.key === key && write.outcome !== undefined && !isUndone(write));
  }
}

/** Long enough to go to a file. */
const SPOOLED = 2 ** 20;

function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
}

async function pass(world, ms) {
  for (const write of world.writes) write.isLate = true;
  await vi.advanceTimersByTimeAsync(ms);
  await settle();
}

async function play(world, host, script) {
  let client = await HOSTS[host](world.app);
  for (const step of script) {
    const pending = world.writes.filter((write) => !write.gate.isOpen);
    const chosen = pending[(step.open ?? step.leave) % pending.length];
    if (step.send) world.send(client, step.send);
    else if (step.wait) await pass(world, step.wait);
    else if ("open" in step) chosen?.gate.open();
    else if ("leave" in step && chosen) {
      // Node does not hear of it from a socket that it has stopped reading, as it has while an upload waits for the guards.
      const isHeard = host !== "node" || !world.isUpload;
      await chosen.leave(isHeard);
      if (isHeard) chosen.isOver ??= "its client had left";
    } else if (step.close && host === "node") {
      for (const write of world.writes) write.isCut = true;
      await client.close();
      for (const write of world.writes) write.isOver ??= "close() had cut it";
      client = await HOSTS[host](world.app);
    }
    await settle(world.isUpload ? 40 : 8);
  }
  return client;
}

/** What is left of the table of outcomes, once all is quiet: the answer to a repeat. */
async function checkRepeat(world, client, key) {
  const [first, ...more] = world.standing(key);
  expect(more, `the writes after the first under ${key}`).toEqual([]);
  const repeat = world.send(client, { ...PLAIN, key, text: first?.text ?? "x" });
  await until(() => expect(repeat.isDone, "a repeat does not wait").toBe(true));
  const { status, text } = repeat.answer;
  expect(repeat.began, `a repeat of ${key}, which got ${text}`).toBe(first === undefined ? 1 : undefined);
  if (first === undefined) return expect(status).toBe(200);
  const isKnown = world.store === "joined" || (first.outcome === "committed" && first.handle !== "breaks output");
  if (isKnown) expect([status, text]).toEqual([200, `{"by":${first.id}}`]);
  else expect([status, JSON.parse(text).type]).toEqual([409, "urn:pointsman:problem:idempotency-outcome-unknown"]);
}

/** Writes that hang before `handle` give up the lock and their keys with their 503s. */
async function checkHanging(world, client) {
  await until(async () => {
    await pass(world, 5 * LIMIT);
    expect(world.isAnswered).toBe(true);
  });
  const isStuck = (write) => write.gate.isReached && !write.gate.isOpen && !BEFORE_HANDLE.includes(write.heldAt);
  if (!world.writes.some(isStuck)) await checkRepeat(world, client, "a");
}

async function check(world, client, spoolDir) {
  if (world.isTimed) await checkHanging(world, client);
  for (const write of world.writes) write.gate.open();
  const idle = { requests: 0, waiting: 0, buffered: 0, streams: 0, watchers: 0 };
  await until(() => expect([world.isAnswered, world.app.stats()]).toEqual([true, idle]));
  await settle();
  for (const key of ["a", "b"]) await checkRepeat(world, client, key);
  await until(() => expect(filesIn(spoolDir)).toEqual([]));
  expect(world.broken).toEqual([]);
  for (const write of world.writes) {
    const status = write.answer?.status;
    const isRefused = world.guards.includes(write.refusedBy) && write.refusedBy !== "entity";
    if (isRefused) expect(status, `${write.id} was refused`).not.toBe(200);
    if (status === 200 && write.began) expect(write.outcome, `${write.id} got 200`).toBe("committed");
    expect(write.began ?? 1, `the runs of ${write.id}`).toBe(1);
    expect(write.tasks, `afterCommit of ${write.id}`).toBe(write.outcome === "committed" ? 1 : 0);
  }
}

test.each(Object.keys(HOSTS))(
  "on %s, no guard fails open, no write runs twice, and nothing is left held",
  async (host) => {
    const spoolDir = mkdtempSync(join(tmpdir(), "seams-"));
    onTestFinished(() => rmSync(spoolDir, { recursive: true }));
    stopClock();
    const outcomes = new Set();
    const property = fc.asyncProperty(
      apps,
      writes,
      fc.array(steps, { minLength: 2, maxLength: 8 }),
      async (drawn, first, script) => {
        const world = new World(drawn, spoolDir);
        const client = await play(world, host, [{ send: first }, ...script]);
        await check(world, client, spoolDir).finally(client.close);
        for (const write of world.writes)
          outcomes
            .add(write.outcome)
            .add(write.answer?.status)
            .add(write.hadFile && "a file");
      },
    );
    await fc.assert(property, {
      ...fuzzing(host === "node" ? 120 : 160),
      endOnFailure: true,
      includeErrorInReport: true,
    });
    expect([...outcomes]).toEqual(
      expect.arrayContaining(["committed", "unknown", "a file", 200, 403, 404, 409, 422, 500, 503]),
    );
  },
);
