// Against servers that misbehave on cue. live.test.ts has real live resources.
import { createClient } from "pointsman/client";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { eventually } from "../support/waiting.ts";
import { all, cut, EVENTS, open, scripted, status, whole } from "./support.ts";

const state = (n) => `id: "${n}"\ndata: {"n":${n}}\n\n`;
const problem = (code) => `event: pointsman-problem\ndata: {"status":${code}}\n\n`;
const shown = ({ data, problem }) => data?.n ?? problem.status;
const next = async (watch) => shown((await watch.next()).value);

/** Shortens the random waits between connections. */
function hurry() {
  const random = vi.spyOn(Math, "random").mockReturnValue(0.01);
  onTestFinished(() => random.mockRestore());
}

describe("a watch", () => {
  test("outlasts every failure but a 4xx, from where it was, and gives no state twice", async () => {
    hurry();
    const lost = (res) => res.socket.destroy();
    const outage = [
      cut(state(1)),
      ...Array(12).fill(lost),
      status(500),
      status(502),
      whole(problem(500)),
      whole(state(1)),
    ];
    const { api, requests } = await scripted([...outage, whole(state(2)), status(403)], { retries: 0 });
    const results = await all(api.watch("/"));
    expect(results).toMatchObject([
      { ok: true, status: 200, etag: '"1"', data: { n: 1 } },
      { etag: '"2"' },
      { ok: false, problem: { status: 403 } },
    ]);
    expect(requests.map(({ headers }) => headers["last-event-id"])).toEqual([
      undefined,
      ...Array(17).fill('"1"'),
      '"2"',
    ]);
  });

  test.each([
    ["401", [status(401)], [401], 2],
    [
      "401 each time that its token expires",
      [status(401), whole(problem(401)), whole(state(1)), whole(problem(401)), status(401)],
      [1, 401],
      5,
    ],
    ["429", [status(429)], [429], 3],
    ["429 for an hour", [status(429, { "retry-after": "3600" })], [429], 1],
    ["404 in an event", [open(problem(404))], [404], 1],
  ])("that gets %s ends when it must, with fresh headers for each try", async (_, answers, results, times) => {
    hurry();
    let token = 0;
    const { api, requests } = await scripted(answers, { headers: () => ({ authorization: `${token++}` }) });
    expect((await all(api.watch("/"))).map(shown)).toEqual(results);
    expect(requests.map(({ headers }) => Number(headers.authorization))).toEqual([...Array(times).keys()]);
  });

  test("outlasts a failure of headers() when it reconnects", async () => {
    hurry();
    const headers = vi.fn().mockReturnValueOnce({}).mockRejectedValueOnce(new Error("Offline."));
    const { api } = await scripted([cut(state(1)), status(404)], { headers });
    expect((await all(api.watch("/"))).map(shown)).toEqual([1, 404]);
  });

  test("has no etag where the id is only a hash", async () => {
    const watch = (await scripted([open("id: abc\ndata: 1\n\n")])).api.watch("/");
    expect((await watch.next()).value).toMatchObject({ data: 1, etag: undefined });
    await watch.return();
  });
});

describe("in time", () => {
  /** Gives the times at which watches of different URLs connect, within so many ms. */
  async function connections(count, respond, ms) {
    vi.useFakeTimers({ now: 0 });
    onTestFinished(() => void vi.useRealTimers());
    const times = [];
    const api = createClient("", { fetch: async () => times.push(Date.now()) && respond() });
    const stopper = new AbortController();
    const watches = Array.from({ length: count }, (_, n) => all(api.watch(`/${n}`, { signal: stopper.signal })));
    await vi.advanceTimersByTimeAsync(ms);
    stopper.abort();
    await Promise.allSettled(watches);
    await vi.advanceTimersByTimeAsync(0);
    expect(vi.getTimerCount()).toBe(0);
    return times;
  }

  test("watches that failed together come back apart, and not before Retry-After", async () => {
    const times = await connections(8, () => new Response("", { status: 503, headers: { "retry-after": "5" } }), 7000);
    expect([times.length, times[8] >= 5000, new Set(times.slice(8)).size > 3]).toEqual([16, true, true]);
  });

  test("a watch obeys retry", async () => {
    const times = await connections(1, () => new Response("retry: 30000\n\n", { headers: EVENTS }), 50_000);
    expect([times.length, times[1] >= 30_000]).toEqual([2, true]);
  });

  test("a connection that is silent for a minute is given up, but not one with a heartbeat", async () => {
    let beats = 4;
    async function pull(controller) {
      if (beats-- <= 0) return new Promise(() => {});
      await new Promise((resolve) => setTimeout(resolve, 15_000));
      controller.enqueue(Buffer.from(":\n\n"));
    }
    const times = await connections(1, () => new Response(new ReadableStream({ pull }), { headers: EVENTS }), 150_000);
    expect(times).toEqual([0, 120_000]);
  });
});

describe("watches with the same URL and headers", () => {
  test("share a stream until the last has left, and each has data of its own", async () => {
    const { api, requests } = await scripted([open(state(1))]);
    const stopper = new AbortController();
    const [first, second, late] = [api.watch("/", { signal: stopper.signal }), api.watch("/"), api.watch("/")];
    const [{ value }] = await Promise.all([first.next(), second.next()]);
    value.data.n = 9;
    expect(await next(late)).toBe(1);
    stopper.abort(new Error("Stop."));
    await second.return();
    requests[0].res.write(state(2));
    expect([await next(late), requests.length]).toEqual([2, 1]);
    await late.return();
    await eventually(() => expect(requests[0].res.closed).toBe(true));
    await expect(first.next()).rejects.toThrow("Stop.");
  });

  test("don't wait for a slow one, which gets only the latest", async () => {
    const { api, requests } = await scripted([open(state(1))]);
    const [quick, slow] = [api.watch("/"), api.watch("/")];
    await Promise.all([quick.next(), slow.next()]);
    for (const n of [2, 3, 4]) {
      requests[0].res.write(state(n));
      expect(await next(quick)).toBe(n);
    }
    expect(await next(slow)).toBe(4);
    requests[0].res.write(problem(410));
    expect([(await all(quick)).map(shown), (await all(slow)).map(shown)]).toEqual([[410], [410]]);
  });

  test("are the only ones that share, even after a stream has reconnected as another user", async () => {
    hurry();
    let user = "1";
    const mine = (res, req) => open(state(req.headers.authorization))(res);
    const { api, requests } = await scripted([mine], { headers: () => ({ authorization: user }) });
    const watches = [api.watch("/"), api.watch("/", { headers: { authorization: "2" } }), api.watch("/")];
    expect([await next(watches[0]), await next(watches[1])]).toEqual([1, 2]);
    user = "3";
    requests[0].res.end();
    expect(await next(watches[0])).toBe(3);
    user = "1";
    expect(await next(watches[2])).toBe(1);
    await Promise.all(watches.map((watch) => watch.return()));
  });
});
