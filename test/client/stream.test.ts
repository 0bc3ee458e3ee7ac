import fc from "fast-check";
import { createApp, event, halt, resource } from "pointsman";
import { createClient, ProblemError } from "pointsman/client";
import { describe, expect, test } from "vitest";
import { fuzzing } from "../support/fuzzing.ts";
import { all, cut, EVENTS, open, scripted, served, status, whole } from "./support.ts";

describe("stream", () => {
  async function* flaky({ request }) {
    const last = Number(request.headers.get("last-event-id") ?? 0);
    yield event({ text: `é\u2028${last + 1}` }, { id: last + 1 });
    await new Promise((resolve) => setTimeout(resolve, 20));
    if (last < 3) throw new Error("cut");
  }

  test("resumes events after the last id", async () => {
    const { api } = await served({ GET: { provides: ["application/x-ndjson", "text/event-stream"], handle: flaky } });
    expect(await all(api.stream("/"))).toEqual([1, 2, 3, 4].map((n) => ({ text: `é\u2028${n}` })));
  });

  test("outlasts a restart behind a proxy, but not more failures than retries", async () => {
    const app = createApp(
      { "/": resource({ GET: { provides: ["text/event-stream"], handle: flaky } }) },
      { onError() {} },
    );
    function clientOf(options) {
      const outage = [undefined, 502, "refused", 504];
      async function fetch(url, init) {
        const status = outage.shift();
        if (status === "refused") throw new TypeError("fetch failed");
        return status === undefined ? app.fetch(url, init) : new Response("", { status });
      }
      return createClient("", { fetch, ...options });
    }
    expect(await all(clientOf().stream("/"))).toHaveLength(4);
    await expect(all(clientOf({ retries: 1 }).stream("/"))).rejects.toMatchObject({ problem: { status: 502 } });
  });

  test("a quiet connection that lasted does not count as a failure", async () => {
    let connections = 0;
    async function* handle() {
      if (++connections === 3) return yield 1;
      await new Promise((resolve) => setTimeout(resolve, 1200));
      throw new Error("cut");
    }
    const { api } = await served({ GET: { provides: ["text/event-stream"], handle } }, { retries: 1 });
    expect(await all(api.stream("/"))).toEqual([1]);
  });

  test("throws where lines are cut off, or are refused", async () => {
    const { api } = await served({ GET: { provides: ["application/x-ndjson"], handle: flaky } });
    await expect(all(api.stream("/"))).rejects.toThrow();
    await expect(all((await served({ forbidden: () => halt(402) })).api.stream("/"))).rejects.toMatchObject({
      problem: { status: 402 },
    });
  });

  test("closes the server's generator when the loop is left", async () => {
    const closed = [];
    async function* handle() {
      try {
        for (;;) yield 1;
      } finally {
        closed.push(true);
      }
    }
    for await (const _ of createClient("", {
      fetch: createApp({ "/": resource({ GET: { provides: ["application/jsonl"], handle } }) }).fetch,
    }).stream("/"))
      break;
    await expect.poll(() => closed).toEqual([true]);
  });
});

describe("the format of events", () => {
  function read(chunks) {
    const fetch = async () => new Response(ReadableStream.from(chunks), { headers: EVENTS });
    return all(createClient("", { fetch }).events("/"));
  }

  test.each([
    [
      "a line ends with CR, LF or both",
      "data: 1\r\rdata: 2\n\ndata: [\r\ndata: 3]\r\n\r\n",
      [1, 2, [3]].map((data) => ({ data })),
    ],
    ["only the first byte-order mark is dropped", "\uFEFFdata: 1\n\n\uFEFFdata: 2\n\n", [{ data: 1 }]],
    [
      "comments and unknown fields are ignored",
      ": a\nDATA: 1\n data: 2\ndata : 3\ndatas: 4\n\ndata:5\n\n",
      [{ data: 5 }],
    ],
    [
      "an id and a name are one event's",
      'id:  é\nevent: a\ndata: "茶"\n\nevent:\ndata: 2\n\n',
      [{ data: "茶", id: " é", name: "a" }, { data: 2 }],
    ],
    ["an id with NUL is ignored", "id: 1\nid: 2\0\ndata: 1\n\n", [{ data: 1, id: "1" }]],
    ["an event with no data is no item", "event: a\n\nid: 1\n\ndata\n\ndata: 1\n\n", [{ data: 1 }]],
    ["an unfinished event is dropped", "data: 1\n\ndata: 2\n", [{ data: 1 }]],
  ])("%s, wherever the chunks end", async (_, text, events) => {
    const bytes = Buffer.from(text);
    const isSame = async (points) => {
      const ends = [...points.sort((a, b) => a - b), bytes.length];
      expect(await read(ends.map((end, at) => bytes.subarray(ends[at - 1] ?? 0, end)))).toEqual(events);
    };
    await isSame([...bytes.keys()]);
    await fc.assert(fc.asyncProperty(fc.array(fc.nat(bytes.length), { maxLength: 6 }), isSame), fuzzing(20));
  });

  test("an event that ends with CR is given before more arrives", async () => {
    const items = (await scripted([open("data: 1\r\r")])).api.stream("/");
    expect((await items.next()).value).toBe(1);
    await items.return();
  });
});

describe("after a lost connection", () => {
  test.each([
    ["its last id", "id: 1\ndata: 1\n\n", "1"],
    ["an id that came alone", "data: 1\n\nid: 7\n\n", "7"],
    ["the id of the last whole event", "id: 1\ndata: 1\n\nid: 2\ndata: 2\n", "1"],
    ["an id beyond ASCII, as UTF-8", "id: 茶\ndata: 1\n\n", Buffer.from("茶").toString("latin1")],
  ])("a stream goes on from %s", async (_, text, id) => {
    const { api, requests } = await scripted([cut(text), cut(":\n\n"), whole("data: 9\n\n")]);
    expect(await all(api.stream("/"))).toEqual([1, 9]);
    expect(requests.map(({ headers }) => headers["last-event-id"])).toEqual([undefined, id, id]);
  });

  test.each([
    ["its last item had no id", "id: 1\ndata: 1\n\ndata: 2\n\n", {}],
    ["its id was emptied", "id: 1\ndata: 1\n\nid\n\n", {}],
    ["it is a POST's", "id: 1\ndata: 1\n\n", { method: "POST", idempotencyKey: true, retries: 5 }],
  ])("a stream throws if %s", async (_, text, call) => {
    const { api, requests } = await scripted([cut(text)]);
    await expect(all(api.stream("/", call))).rejects.toThrow();
    expect(requests).toHaveLength(1);
  });

  test("a stream waits for as long as the last valid retry says", async () => {
    const { api, requests } = await scripted([cut("retry: 0400\nretry: 9x\nretry\n"), status(204)]);
    await all(api.stream("/"));
    expect(requests[1].at - requests[0].at).toBeGreaterThan(395);
  });

  test("a QUERY is sent again with its body", async () => {
    const echo = (answer) => async (res, req) => answer(`id: 1\ndata: ${Buffer.concat(await all(req))}\n\n`)(res);
    const { api } = await scripted([echo(cut), echo(whole)]);
    expect(await all(api.stream("/", { method: "QUERY", input: { a: 1 } }))).toEqual([{ a: 1 }, { a: 1 }]);
  });
});

test("a problem in a stream is thrown, and nothing is resumed", async () => {
  const { api, requests } = await scripted([
    cut('id: 1\ndata: 1\n\nevent: pointsman-problem\ndata: {"status":503,"left":0}\n\n'),
  ]);
  const error = await all(api.stream("/")).catch((thrown) => thrown);
  expect([error instanceof ProblemError, error.problem, requests.length]).toMatchObject([
    true,
    { status: 503, left: 0 },
    1,
  ]);
});

test("an abort ends a quiet stream through app.fetch, and closes its generator", async () => {
  const closed = [];
  async function* handle({ request }) {
    yield 1;
    await new Promise((resolve) => request.signal.addEventListener("abort", resolve));
    closed.push(true);
  }
  const { fetch } = createApp({ "/": resource({ GET: { provides: ["text/event-stream"], handle } }) });
  const stopper = new AbortController();
  const items = createClient("", { fetch }).stream("/", { signal: stopper.signal });
  await items.next();
  const next = items.next();
  stopper.abort(new Error("Stop."));
  await expect(next).rejects.toThrow("Stop.");
  await expect.poll(() => closed).toEqual([true]);
});
