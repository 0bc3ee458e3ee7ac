// Watchers among random writes, rollbacks, slow readers, reconnections and withdrawn access. Every watcher ends on the current
// state, none sees a state that was not committed, and none gets data from a walk that began after it lost access.
import { AsyncLocalStorage } from "node:async_hooks";
import fc from "fast-check";
import { createApp, resource, werrorWith } from "pointsman";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { fuzzing } from "../../support/fuzzing.ts";
import { Gate, HOSTS, settle, stopClock, until, whole } from "./stage.ts";

const users = fc.constantFrom("ann", "bob");
const ids = fc.constantFrom(1, 2);
// Two spellings of one id, and no id for the list.
const paths = fc.constantFrom("/notes", "/notes?all=1", "/notes/1", "/notes/01", "/notes/2");
const step = (weight, kind, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
const watch = step(3, "watch", { user: users, path: paths });
const steps = fc.oneof(
  watch,
  step(6, "write", {
    id: ids,
    ends: fc.constantFrom("commit", "commit", "commit", "refusal", "failed commit"),
    isHeld: fc.boolean(),
  }),
  step(1, "job", { id: ids }),
  step(1, "clear"),
  step(1, "withdraw", { user: users, isReported: fc.boolean() }),
  step(2, "holdReads", { at: fc.constantFrom("guard", "load", "handle") }),
  step(3, "open", { which: fc.nat(3) }),
  ...["pause", "resume", "reconnect", "leave"].map((kind) => step(1, kind, { which: fc.nat(3) })),
  step(3, "wait", { ms: fc.constantFrom(1, 40, 600) }),
);
const apps = fc.record({ hasETag: fc.boolean(), guard: fc.constantFrom("parent", "forbidden", "entityForbidden") });

/** The request that is running. A read in the context of a write sees what that has staged, as on its connection. */
const context = new AsyncLocalStorage();

class World {
  notes = { 1: 0, 2: 0 };
  committed = new Set([0]);
  members = new Set(["ann", "bob"]);
  /** Those whose loss of access nobody reported, and who may so be left waiting for the next refresh. */
  unreported = new Set();
  watchers = [];
  writes = [];
  gates = [];
  broken = [];
  #version = 0;
  #readGates = {};

  constructor({ hasETag, guard }) {
    const isOut = (ctx) => this.#at("guard", ctx.request.method === "GET" && !this.members.has(ctx.principal.id));
    const team = resource({ resourceExists: async (ctx) => !(await isOut(ctx)) });
    const shared = (read) => ({
      ...(guard === "parent" ? { parents: { team } } : { [guard]: isOut }),
      resourceExists: (ctx) => this.#at("load", ctx.request.method !== "GET" || read(ctx, this.#visible(ctx))),
      ...(hasETag && { generateETag: (ctx) => Object.values(ctx.entity).join("-") || "none", lockKey: false }),
      transaction: (_ctx, run) => this.#transact(run),
      GET: {
        live: { paths: () => ["/members"] },
        output: z.object({ notes: z.record(z.string(), z.number()), hadAccess: z.boolean() }),
        handle: (ctx) => this.#at("handle", { notes: ctx.entity, hadAccess: ctx.principal.hadAccess, secret: 1 }),
      },
    });
    const stage = (change) => () => {
      const write = context.getStore();
      write.staged = change(write);
      if (write.ends === "refusal") throw werrorWith(409, "No.");
    };
    const routes = {
      "/notes": resource({
        ...shared((_ctx, notes) => notes),
        DELETE: { handle: stage(() => ({ 1: this.#next(), 2: this.#next() })) },
      }),
      "/notes/:id": resource({
        ...shared(({ params: { id } }, notes) => ({ [id]: notes[id] })),
        params: z.object({ id: z.number() }),
        POST: { handle: stage(({ id }) => ({ [id]: this.#next() })) },
      }),
    };
    const isAuthorized = (ctx) => {
      const id = ctx.request.headers.get("x-user");
      return { id, hadAccess: this.members.has(id) };
    };
    const ownerOf = ({ request: { headers } }) =>
      this.writes[headers.get("x-write")] ?? { watch: headers.get("x-watch") };
    this.app = createApp(routes, {
      defaults: { isAuthorized },
      around: (ctx, run) => context.run(ownerOf(ctx), run),
      onError: (error) => error.message === "commit" || this.broken.push(error),
    });
  }

  #next() {
    return ++this.#version;
  }

  #visible(ctx) {
    const owner = context.getStore();
    if (owner?.watch !== ctx.request.headers.get("x-watch")) this.broken.push("a walk ran in another's async context");
    return { ...this.notes, ...owner?.staged };
  }

  /** Holds a watcher's walk after it has read, so that what it has may go stale. */
  async #at(place, answer) {
    if (context.getStore()?.watch) await this.#readGates[place]?.pass();
    return answer;
  }

  #commit(change) {
    Object.assign(this.notes, change);
    for (const version of Object.values(change)) this.committed.add(version);
  }

  async #transact(run) {
    const write = context.getStore();
    await run();
    await write.gate?.pass();
    if (write.ends === "failed commit") throw Object.assign(new Error("commit"), { code: "40001" });
    this.#commit(write.staged);
  }

  #gate() {
    this.gates.push(new Gate());
    return this.gates.at(-1);
  }

  #connect(watcher) {
    const last = watcher.events.findLast((event) => event.id)?.id;
    const headers = {
      accept: "text/event-stream",
      "x-user": watcher.user,
      "x-watch": `w${this.#next()}`,
      ...(last && { "last-event-id": last }),
    };
    const sent = this.client.send({ method: "GET", path: watcher.path, headers });
    Object.assign(watcher, { sent, body: undefined, status: undefined, hasEnded: false, hasLeft: false });
    sent.answer.then((answer) => {
      if (watcher.sent !== sent || answer === undefined) return;
      Object.assign(watcher, { status: answer.status, body: answer.body });
      let text = "";
      answer.body.on("end", () => (watcher.hasEnded ||= watcher.sent === sent));
      answer.body.on("data", (chunk) => {
        const blocks = (text + chunk).split("\n\n");
        text = blocks.pop();
        const events = blocks.map((block) =>
          Object.fromEntries(block.split("\n").map((line) => line.split(/: ?(.*)/, 2))),
        );
        if (watcher.sent === sent) watcher.events.push(...events.filter((event) => event.data));
      });
    });
  }

  #watcher(which) {
    return this.watchers[which % this.watchers.length];
  }

  watch({ user, path }) {
    this.watchers.push({ user, path, events: [] });
    this.#connect(this.watchers.at(-1));
  }

  write({ id, ends, isHeld }, request = { method: "POST", path: `/notes/${id}` }) {
    const write = { id, ends, gate: isHeld ? this.#gate() : undefined };
    const headers = { "x-user": "admin", "x-write": String(this.writes.push(write) - 1) };
    write.done = whole(this.client.send({ ...request, headers }));
  }

  clear() {
    this.write({ ends: "commit" }, { method: "DELETE", path: "/notes" });
  }

  job({ id }) {
    this.#commit({ [id]: this.#next() });
    // From inside a write that will never commit, as a careless caller might.
    context.run({ staged: { [id]: -1 } }, () => this.app.changed(`/notes/${id}`));
  }

  withdraw({ user, isReported }) {
    if (!this.members.delete(user)) return;
    if (isReported) this.app.changed("/members");
    else this.unreported.add(user);
  }

  holdReads({ at }) {
    if (this.#readGates[at]?.isOpen !== false) this.#readGates[at] = this.#gate();
  }

  open({ which }) {
    const closed = this.gates.filter((gate) => !gate.isOpen);
    closed[which % closed.length]?.open();
  }

  pause({ which }) {
    this.#watcher(which).body?.pause();
  }

  resume({ which }) {
    this.#watcher(which).body?.resume();
  }

  leave({ which }) {
    this.#watcher(which).hasLeft = true;
    return this.#watcher(which).sent.leave();
  }

  async reconnect({ which }) {
    await this.leave({ which });
    this.#connect(this.#watcher(which));
  }

  wait({ ms }) {
    return vi.advanceTimersByTimeAsync(ms);
  }
}

const isProblem = (event) => event?.event === "pointsman-problem";

function checkEnd(world, watcher) {
  const last = watcher.events.at(-1);
  if (world.members.has(watcher.user)) {
    const id = Number(watcher.path.split("/")[2]);
    expect([watcher.status, watcher.hasEnded]).toEqual([200, false]);
    expect(JSON.parse(last.data), watcher.path).toEqual({
      notes: id ? { [id]: world.notes[id] } : world.notes,
      hadAccess: true,
    });
  } else if (!world.unreported.has(watcher.user)) {
    expect(watcher.hasEnded && (watcher.status >= 400 || isProblem(last)), `${watcher.user} is told`).toBe(true);
  }
}

function checkHistory(world, { events }) {
  const states = events.filter((event) => !isProblem(event));
  for (const [index, { id, data }] of states.entries()) {
    const { notes, ...rest } = JSON.parse(data);
    expect(rest).toEqual({ hadAccess: true });
    expect([...world.committed]).toEqual(expect.arrayContaining(Object.values(notes)));
    expect(id, "an event comes only when the id has changed").not.toBe(states[index - 1]?.id);
  }
  expect(events.slice(0, states.length), "nothing follows a problem").toEqual(states);
}

/** Lets a few seconds go by, which is far short of a refresh. */
async function calm(world) {
  for (let second = 0; second < 4; second++) {
    for (const watcher of world.watchers) watcher.body?.resume();
    await settle();
    await vi.advanceTimersByTimeAsync(1000);
  }
}

async function check(world) {
  for (const gate of world.gates) gate.open();
  await Promise.all(world.writes.map((write) => write.done));
  const staying = world.watchers.filter((watcher) => !watcher.hasLeft);
  await calm(world);
  await until(() => staying.map((watcher) => checkEnd(world, watcher)));
  if (world.unreported.size > 0) {
    world.unreported.clear();
    await vi.advanceTimersByTimeAsync(30_000);
    await calm(world);
    await until(() => staying.map((watcher) => checkEnd(world, watcher)));
  }
  for (const watcher of world.watchers) checkHistory(world, watcher);
  expect(world.broken).toEqual([]);
  expect(world.app.stats().watchers).toBe(staying.filter((watcher) => world.members.has(watcher.user)).length);
  for (const watcher of staying) await watcher.sent.leave();
  await until(() =>
    expect(world.app.stats()).toEqual({ requests: 0, waiting: 0, buffered: 0, streams: 0, watchers: 0 }),
  );
  await vi.advanceTimersByTimeAsync(1000);
  expect(vi.getTimerCount(), "timers left").toBe(0);
}

test.each(Object.keys(HOSTS))("on %s, a watcher ends on the current state, and sees only what it may", async (host) => {
  stopClock();
  const seen = new Set();
  const property = fc.asyncProperty(
    apps,
    watch.arbitrary,
    fc.array(steps, { minLength: 4, maxLength: 24, size: "max" }),
    fc.boolean(),
    async (drawn, first, script, isHurried) => {
      const world = new World(drawn);
      world.client = await HOSTS[host](world.app);
      try {
        for (const one of [first, ...script]) {
          await world[one.kind](one);
          await settle(isHurried ? 1 : 8);
        }
        await check(world);
      } finally {
        await world.client.close();
      }
      for (const { events } of world.watchers) seen.add(isProblem(events.at(-1)) ? "a problem" : events.length);
    },
  );
  await fc.assert(property, { ...fuzzing(host === "node" ? 60 : 90), endOnFailure: true, includeErrorInReport: true });
  expect([...seen]).toEqual(expect.arrayContaining(["a problem", 0, 1, 2, 3]));
});
