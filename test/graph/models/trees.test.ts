// A child is reached only by a caller who may GET each parent. The oracle is the same resources with no `parents`: each level
// is mounted by itself in the child's groups, and the child must answer as one of those that refuses, or else as itself. Where
// the parents are mounted outside some of those groups, it is their own routes.
import fc from "fast-check";
import { createApp, halt, resource, werrorWith, withDefaults } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { fuzzing } from "../../support/fuzzing.ts";
import { HOSTS, whole } from "./stage.ts";

// Entries are drawn from a few functions, so that several levels often name the same one. "open" is the constant that admits.
const entry = (...names) => fc.option(fc.constantFrom(...names), { nil: undefined, freq: 2 });
const guards = fc.record({
  isAuthorized: entry("ann", "bob", "cy", "anyone", "open"),
  forbidden: entry("f1", "f2", "f3", "f4", "open"),
  entityForbidden: entry("e1", "e2", "e3", "open"),
});
const level = fc.record({
  own: guards,
  block: fc.option(guards, { nil: undefined }),
  above: fc.subarray([0, 1, 2]),
  params: fc.constantFrom("none", "loose", "strict"),
  needsHeader: fc.boolean(),
});
const trees = fc.record({
  defaults: guards,
  // The innermost is first.
  groups: fc.array(fc.record({ guards, hasSchema: fc.boolean() }), { maxLength: 2 }),
  // How many of those the parents are mounted outside of. With none, they are not mounted at all.
  outside: fc.constantFrom(0, 0, 1, 2),
  // The last is the child.
  levels: fc.array(level, { minLength: 2, maxLength: 4 }),
  isAsync: fc.boolean(),
});

const NAMES = ["l0", "l1", "l2", "l3"];
const FAULTS = [
  ...["ann", "bob", "cy", "anyone", "f1", "f2", "f3", "f4"],
  ...NAMES.flatMap((name) => ["e1", "e2", "e3", "missing", "gone", "param", "header"].map((what) => `${what} ${name}`)),
];
const callers = fc.record({
  faults: fc.array(fc.oneof(fc.constantFrom(...FAULTS.slice(0, 8)), fc.constantFrom(...FAULTS)), {
    minLength: 1,
    maxLength: 2,
  }),
  manner: fc.constantFrom("answers", "answers", "throws", "halts", "problem"),
});
const NO_HEADERS = z.object({});
const WELCOME = { faults: [] };

const SWITCHING = "HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n";
const HANDSHAKE = {
  connection: "upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
};
const WRITE = { headers: { "content-type": "application/json", "idempotency-key": "k" }, body: "{}" };
const REQUESTS = {
  GET: { method: "GET" },
  HEAD: { method: "HEAD" },
  OPTIONS: { method: "OPTIONS" },
  "a revalidation": { method: "GET", headers: { "if-none-match": '"1"' } },
  "a watch": { method: "GET", headers: { accept: "text/event-stream" }, isEndless: true },
  "a handshake": { method: "GET", headers: HANDSHAKE, isEndless: true, host: "node" },
  ...Object.fromEntries(
    ["QUERY", "POST", "PUT", "PATCH", "DELETE", "PURGE"].map((method) => [method, { method, ...WRITE }]),
  ),
};

class World {
  caller = WELCOME;
  /** The callbacks that come after the guards, and the loads, in the order in which they ran. */
  ran = [];
  /** What the child's `handle` saw. */
  seen;
  #entries = new Map();

  constructor(tree) {
    this.tree = tree;
    this.child = tree.levels.length - 1;
    this.ancestors = [...new Set(this.#ancestorsOf(this.child))];
  }

  parentsOf(index) {
    const named = this.tree.levels[index].above.filter((other) => other < index);
    return named.length === 0 && index === this.child ? [index - 1] : named;
  }

  #ancestorsOf(index) {
    return this.parentsOf(index).flatMap((parent) => [...this.#ancestorsOf(parent), parent]);
  }

  #answer(fault, refusal, admission) {
    const decide = () => {
      if (!this.caller.faults.includes(fault)) return admission;
      if (this.caller.manner === "throws") throw new Error(fault);
      if (this.caller.manner === "problem") throw werrorWith(451, fault);
      return this.caller.manner === "halts" ? halt(418) : refusal;
    };
    return this.tree.isAsync ? Promise.resolve().then(decide) : decide();
  }

  #guards(drawn = {}) {
    const make = {
      isAuthorized: (name) => () => {
        this.ran.push(`asked ${name}`);
        return this.#answer(name, false, name === "anyone" || { id: name });
      },
      // One goes by a header, which a schema may hide from it.
      forbidden: (name) => (ctx) => (name !== "f4" || "x-f4" in ctx.headers) && this.#answer(name, true, false),
      entityForbidden: (name) => (ctx) => this.#answer(`${name} ${ctx.entity.name}`, true, false),
    };
    const named = Object.entries(drawn).filter(([, name]) => name !== undefined);
    for (const [key, name] of named) if (!this.#entries.has(name)) this.#entries.set(name, make[key](name));
    return Object.fromEntries(
      named.map(([key, name]) => [key, name === "open" ? key === "isAuthorized" : this.#entries.get(name)]),
    );
  }

  #after(name, answer) {
    return (ctx) => {
      this.ran.push(`child ${name}`);
      if (name === "handle") this.seen = { parents: ctx.parents, params: ctx.params, principal: ctx.principal };
      return answer;
    };
  }

  #methods(block) {
    const read = { ...block, handle: this.#after("handle", { secret: true }) };
    const input = z.object({}).refine(this.#after("input", true));
    const write = { ...block, idempotency: { scope: () => "all" }, handle: this.#after("handle", undefined) };
    return {
      generateETag: this.#after("generateETag", "1"),
      lockKey: this.#after("lockKey", "lock"),
      transaction: (ctx, run) => this.#after("transaction", run)(ctx)(),
      reuseBodies: true,
      GET: { ...read, live: true, upgrade: (ctx, _req, socket) => this.#after("upgrade", socket)(ctx).end(SWITCHING) },
      QUERY: { ...read, input },
      POST: { ...write, input },
      PUT: { ...write, input },
      PATCH: { ...write, input },
      DELETE: write,
      extensionMethods: { PURGE: write },
    };
  }

  #definition(index, isNested) {
    const { own, block, params, needsHeader } = this.tree.levels[index];
    const name = NAMES[index];
    // A level that is mounted is at a route with every param.
    const object = params === "strict" && isNested && this.tree.outside === 0 ? z.strictObject : z.object;
    const methods =
      block === undefined && isNested && this.tree.outside === 0
        ? {}
        : { GET: { ...this.#guards(block), handle: () => ({}) } };
    return {
      ...this.#guards(own),
      ...(params !== "none" && { params: object({ [name]: z.number() }) }),
      ...(needsHeader && { headers: z.object({ [`x-${name}`]: z.string() }) }),
      resourceExists: () => {
        this.ran.push(index === this.child ? "child resourceExists" : `loaded ${name}`);
        return !this.caller.faults.includes(`gone ${name}`) && this.#answer(`missing ${name}`, undefined, { name });
      },
      previouslyExisted: () => this.caller.faults.includes(`gone ${name}`),
      ...(index === this.child ? this.#methods(this.#guards(block)) : methods),
    };
  }

  /** The levels whose params are in the route. A strict schema would rightly refuse one that no level declares. */
  get #declaring() {
    return [...this.ancestors, this.child]
      .filter((index) => this.tree.levels[index].params !== "none")
      .map((index) => NAMES[index]);
  }

  pathOf(start) {
    return [start, ...this.#declaring.map((name) => (this.caller.faults.includes(`param ${name}`) ? "x" : "7"))].join(
      "/",
    );
  }

  get params() {
    return Object.fromEntries(this.#declaring.map((name) => [name, 7]));
  }

  app() {
    const routeOf = (start) => [start, ...this.#declaring.map((name) => `:${name}`)].join("/");
    const nested = [];
    let routes = {};
    for (const index of [...this.ancestors, this.child]) {
      const parents = Object.fromEntries(this.parentsOf(index).map((parent) => [NAMES[parent], nested[parent]]));
      nested[index] = resource({
        ...(this.parentsOf(index).length > 0 && { parents }),
        ...this.#definition(index, true),
      });
      routes[routeOf(`/alone${index}`)] = resource(this.#definition(index, false));
    }
    routes[routeOf("/child")] = nested[this.child];
    const { groups, outside } = this.tree;
    const within = (list, inner) =>
      list.reduce(
        (all, { guards, hasSchema }) =>
          withDefaults({ ...this.#guards(guards), ...(hasSchema && { headers: NO_HEADERS }) }, all),
        inner,
      );
    const mounted = outside === 0 ? [] : this.ancestors.map((index) => [routeOf(`/parent${index}`), nested[index]]);
    routes = within(groups.slice(outside), {
      ...within(groups.slice(0, outside), routes),
      ...Object.fromEntries(mounted),
    });
    return createApp(routes, { defaults: this.#guards(this.tree.defaults), onError() {} });
  }
}

async function ask(world, client, start, { method, headers, body, isEndless } = REQUESTS.GET) {
  const present = NAMES.filter((name) => !world.caller.faults.includes(`header ${name}`));
  const all = { ...headers, "x-f4": "1", ...Object.fromEntries(present.map((name) => [`x-${name}`, "1"])) };
  world.ran = [];
  const sent = client.send({ method, path: world.pathOf(start), headers: all, body });
  const { status } = await (isEndless ? sent.answer : whole(sent));
  if (isEndless) await sent.leave();
  return status;
}

async function checkWelcome(world, client, name, request) {
  world.caller = WELCOME;
  const alone = await ask(world, client, `/alone${world.child}`, request);
  expect(alone, name).toBeLessThan(400);
  world.seen = undefined;
  expect(await ask(world, client, "/child", request), name).toBe(alone);
  if (request.isEndless) return;
  const once = world.ran.filter((step) => !step.startsWith("child"));
  expect(once, `${name}: nothing is asked or loaded twice`).toEqual([...new Set(once)]);
  const order = once.filter((step) => step.startsWith("loaded")).map((step) => Number(step.at(-1)));
  for (const index of order)
    for (const parent of world.parentsOf(index)) expect(order.indexOf(parent)).toBeLessThan(order.indexOf(index));
  if (world.seen === undefined) return;
  expect(world.seen.parents).toEqual(
    Object.fromEntries(world.ancestors.map((index) => [NAMES[index], { name: NAMES[index] }])),
  );
  expect(world.seen.params).toEqual(world.params);
}

/** Gives whether a parent refused. */
async function checkCaller(world, client, name, request) {
  const isMounted = world.tree.outside > 0;
  const refusals = [];
  for (const index of world.ancestors)
    refusals.push(await ask(world, client, `/${isMounted ? "parent" : "alone"}${index}`));
  const alone = await ask(world, client, `/alone${world.child}`, request);
  const status = await ask(world, client, "/child", request);
  if (refusals.every((one) => one === 200)) {
    // The groups that a mounted parent is outside of may still refuse it.
    if (!isMounted || status < 400) expect(status, `${name}: parents that admit change nothing`).toBe(alone);
    return false;
  }
  // With two faults, the child's own bad params or its groups' refusal may come first.
  if (!isMounted) expect([...refusals, alone], name).toContain(status);
  expect(status, name).toBeGreaterThanOrEqual(400);
  expect(
    world.ran.filter((step) => step.startsWith("child")),
    name,
  ).toEqual([]);
  return true;
}

test.each(Object.keys(HOSTS))(
  "on %s, whoever a parent's GET refuses gets nothing of a child, by any method",
  async (host) => {
    const names = Object.keys(REQUESTS).filter((name) => (REQUESTS[name].host ?? host) === host);
    const visits = fc.array(fc.tuple(fc.constantFrom(...names), fc.array(callers, { minLength: 3, maxLength: 3 })), {
      minLength: 2,
      maxLength: 2,
    });
    const refused = new Set();
    const property = fc.asyncProperty(trees, visits, async (tree, drawn) => {
      const world = new World(tree);
      const client = await HOSTS[host](world.app());
      try {
        for (const [name, others] of new Map(drawn)) {
          // This leaves a record under the key, and a body to reuse, for those who are then refused.
          await checkWelcome(world, client, name, REQUESTS[name]);
          for (const caller of others) {
            world.caller = caller;
            if (await checkCaller(world, client, name, REQUESTS[name])) refused.add(name);
          }
        }
      } finally {
        await client.close();
      }
    });
    await fc.assert(property, {
      ...fuzzing(host === "node" ? 50 : 120),
      endOnFailure: true,
      includeErrorInReport: true,
    });
    expect([...refused].sort()).toEqual(names.toSorted());
  },
);
