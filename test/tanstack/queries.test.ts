import { dehydrate, hydrate, InfiniteQueryObserver } from "@tanstack/query-core";
import { resource, updated } from "pointsman";
import { createClient, ProblemError } from "pointsman/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { open, scripted, status } from "../client/support.ts";
import { serveRoutes } from "../support/http.ts";
import { eventually } from "../support/waiting.ts";
import { frontEnd } from "./support.ts";

const json = (data) => (res) => res.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(data));
const hang = () => {};

describe("keys", () => {
  const keyOf = (kind, route, call, base = "") => frontEnd(createClient(base)).queries[kind](route, call).queryKey;

  test("are the same for the same request, whatever the origin and the order, and survive JSON", () => {
    const query = { at: new Date(0), big: 2n ** 60n, tags: ["a"] };
    const key = keyOf("get", "/:id", { params: { id: 1n }, query: { ...query, z: 1 }, headers: { a: 1, b: 2 } });
    const again = { params: { id: "1" }, query: { z: 1, none: undefined, ...query }, headers: { b: 2, a: 1 } };
    expect(JSON.parse(JSON.stringify(key))).toEqual(keyOf("get", "/:id", again, "http://inside"));
  });

  test("differ wherever the data may, and hold no token", () => {
    const keys = [
      ...["get", "list", "watch"].map((kind) => keyOf(kind, "/a")),
      ...[{ query: { a: 1 } }, { sort: "a" }, { size: 1 }].map((call) => keyOf("list", "/a", call)),
      ...[1, "1", { a: 1n }].map((input) => keyOf("list", "/a", { method: "QUERY", input })),
      ...["secret1", "secret2"].map((token) => keyOf("get", "/a", { headers: { "x-api-key": token } })),
    ].map((key) => JSON.stringify(key));
    expect([new Set(keys).size, /secret/.test(`${keys}`)]).toEqual([keys.length, false]);
  });

  test("can be made before a param is known, and running the query then says what it lacks", async () => {
    const { queries, queryClient } = frontEnd(createClient(""));
    await expect(queryClient.fetchQuery(queries.get("/:id", { params: {} }))).rejects.toThrow(/param id/);
  });

  test("let a page that a server rendered start with no request", async () => {
    const { url, requests } = await scripted([json([1])]);
    const [server, page] = [frontEnd(createClient(url)), frontEnd(createClient(""))];
    await server.queryClient.prefetchQuery(server.queries.get("/a"));
    hydrate(page.queryClient, JSON.parse(JSON.stringify(dehydrate(server.queryClient))));
    await page.observe({ ...page.queries.get("/a"), staleTime: 60_000 }).shows({ data: [1], isFetching: false });
    expect(requests).toHaveLength(1);
  });
});

describe("a query", () => {
  test.each([
    [404, status(404), 1],
    [503, status(503), 3],
    [0, (res) => res.socket.destroy(), 3],
  ])("that fails with the status %i is retried by the client alone", async (code, answer, times) => {
    const { api, requests } = await scripted([answer]);
    const { queries, observe } = frontEnd(api);
    const { shows, observer } = observe(queries.get("/"));
    await shows({ error: expect.any(ProblemError) });
    expect([observer.getCurrentResult().error.problem.status, requests.length]).toEqual([code, times]);
  });

  test("of a list is fetched again after its data has been frozen, as Immer does", async () => {
    const page = (items, cursor) => (res) => json(items)(res.setHeader("link", `</?cursor=${cursor}>; rel="next"`));
    const { api, requests } = await scripted([page([1], "a"), page([2], "b"), json([3])]);
    const { queries, observe } = frontEnd(api);
    const { shows, observer } = observe(queries.list("/"), InfiniteQueryObserver);
    await shows({ data: { pages: [[1]] } });
    observer.getCurrentResult().data.pageParams.forEach(Object.freeze);
    expect(await observer.refetch()).toMatchObject({ error: null, data: { pages: [[2]] } });
    expect(await observer.fetchNextPage()).toMatchObject({ hasNextPage: false, data: { pages: [[2], [3]] } });
    expect(requests[2].res.req.url).toBe("/?cursor=b");
  });

  test("with no body has the data null", async () => {
    const { queries, observe } = frontEnd((await scripted([status(204)])).api);
    await observe(queries.get("/")).shows({ status: "success", data: null });
  });

  test.each(["get", "watch"])("by %s is aborted when it is unmounted", async (kind) => {
    const { api, requests } = await scripted([hang]);
    const { queries, observe } = frontEnd(api);
    const { unmount } = observe(queries[kind]("/"));
    await eventually(() => expect(requests).toHaveLength(1));
    unmount();
    await eventually(() => expect(requests[0].res.closed).toBe(true));
  });
});

describe("a mutation", () => {
  const PATHS = ["/", "/a", "/a/é 1", "/a/é 1/b", "/a/é 12", "/ab"];

  async function staleAfter(act, answer = status(204)) {
    const front = frontEnd((await scripted([answer])).api);
    const options = PATHS.map((path) =>
      front.queries.get("/*", { params: { "*": path.slice(1) }, query: { q: "/x" } }),
    );
    for (const { queryKey } of options) front.queryClient.setQueryData(queryKey, 1);
    await act(front).catch(() => {});
    return PATHS.filter((_, at) => front.queryClient.getQueryState(options[at].queryKey).isInvalidated);
  }
  const by =
    (verb) =>
    ({ mutate, queries }) =>
      mutate(queries[verb]("/a/:id"), { params: { id: "é 1" } });

  test("invalidates its path and those above it, and a DELETE those below too", async () => {
    expect(await staleAfter(by("put"))).toEqual(PATHS.slice(0, 3));
    expect(await staleAfter(by("delete"))).toEqual(PATHS.slice(0, 4));
    expect(await staleAfter(by("patch"), status(412))).toEqual(PATHS.slice(0, 3));
    expect(await staleAfter(by("post"), status(422))).toEqual([]);
    expect(await staleAfter(({ queries }) => queries.invalidate("/a/é 1/?b"))).toEqual(PATHS.slice(0, 3));
  });

  test("is sent once, even for a 503", async () => {
    const { api, requests } = await scripted([status(503)]);
    const { queries, mutate } = frontEnd(api);
    await expect(mutate(queries.post("/"))).rejects.toBeInstanceOf(ProblemError);
    expect(requests).toHaveLength(1);
  });

  test("refreshes the item and its list, and after a 412 and a rollback shows the other's change", async () => {
    let note = { n: 1 };
    const item = resource({
      resourceExists: () => note,
      generateETag: () => note.n,
      GET: { handle: () => note },
      PUT: { input: z.object({ n: z.number() }), handle: (ctx) => updated(Object.assign(note, ctx.input)) },
    });
    const { url } = await serveRoutes({ "/notes": resource({ GET: { handle: () => [note] } }), "/notes/1": item });
    const { queries, queryClient, observe, mutate } = frontEnd(createClient(url));
    const [one, list] = [observe(queries.get("/notes/1")), observe(queries.get("/notes"))];
    await one.shows({ data: { n: 1 } });
    await mutate({ ...queries.put("/notes/1"), onSuccess() {} }, { input: { n: 2 } });
    await Promise.all([one.shows({ data: { n: 2 } }), list.shows({ data: [{ n: 2 }] })]);

    note = { n: 3 };
    const onError = () => queryClient.setQueryData(queries.get("/notes/1").queryKey, { n: 2 });
    const stale = mutate({ ...queries.put("/notes/1"), onError }, { input: { n: 9 }, ifMatch: '"2"' });
    await expect(stale).rejects.toMatchObject({ problem: { status: 412 } });
    await one.shows({ data: { n: 3 } });
  });

  test("is not undone by a first fetch that began before it", async () => {
    const { api, requests } = await scripted([hang, status(204), json("new")]);
    const { queries, observe, mutate } = frontEnd(api);
    const { shows } = observe(queries.get("/a"));
    await eventually(() => expect(requests).toHaveLength(1));
    await mutate(queries.post("/a"));
    json("old")(requests[0].res);
    await shows({ data: "new" });
  });
});

describe("a watch", () => {
  const state = (n) => `id: "${n}"\ndata: ${n}\n\n`;

  test("has one stream for all its observers, until the last has gone or is disabled", async () => {
    const { api, requests } = await scripted([json(1), open(state(2)), open(state(4))]);
    const { queries, observe } = frontEnd(api);
    const [first, second] = [observe(queries.watch("/")), observe(queries.watch("/"))];
    await first.shows({ data: 2, isFetching: false });
    first.unmount();
    requests[1].res.write(state(3));
    await second.shows({ data: 3 });
    second.observer.setOptions({ ...queries.watch("/"), enabled: false });
    await eventually(() => expect(requests[1].res.closed).toBe(true));
    const again = observe(queries.watch("/"));
    await again.shows({ data: 4 });
    again.unmount();
    await eventually(() => expect(requests.map(({ res }) => res.closed)).toEqual([true, true, true]));
  });

  test("opens no stream for a prefetch, and opens one for a page that was hydrated", async () => {
    const { api, requests } = await scripted([json(1), open(state(2))]);
    const [server, page] = [frontEnd(api), frontEnd(api)];
    await server.queryClient.prefetchQuery(server.queries.watch("/"));
    hydrate(page.queryClient, JSON.parse(JSON.stringify(dehydrate(server.queryClient))));
    await page.observe(page.queries.watch("/")).shows({ data: 2 });
    expect(requests.map(({ headers }) => headers.accept.includes("event-stream"))).toEqual([false, true]);
  });

  test("never puts an older state over a newer one, from a stream that lags", async () => {
    const { api, requests } = await scripted([
      open(state(1)),
      json(1),
      open(state(1)),
      status(204),
      json(3),
      open(state(4)),
    ]);
    // Another part of the page has the same watch, whose stream stays behind.
    const other = api.watch("/");
    await other.next();
    const { queries, observe, mutate } = frontEnd(api);
    const { seen, shows } = observe(queries.watch("/"));
    await eventually(() => expect(requests).toHaveLength(3));
    await mutate(queries.put("/"));
    for (const at of [0, 2]) requests[at].res.write(state(2));
    await shows({ data: 4 });
    expect(seen).toEqual([1, 3, 4]);
    await other.return();
  });

  test("ends with the problem of a 4xx, and starts again with a refetch", async () => {
    const barred = open('event: pointsman-problem\ndata: {"status":403}\n\n');
    const { api, requests } = await scripted([json(1), barred, json(2), open(state(3))]);
    const { queries, observe } = frontEnd(api);
    const { shows, observer } = observe(queries.watch("/"));
    await shows({ status: "error", error: { problem: { status: 403 } } });
    expect(requests).toHaveLength(2);
    observer.refetch();
    await shows({ status: "success", data: 3 });
  });

  test("recovers by itself from a server that was down", async () => {
    const { queries, observe } = frontEnd((await scripted([status(502), open(state(1))])).api);
    await observe(queries.watch("/")).shows({ status: "success", data: 1, errorUpdateCount: 1 });
  });
});
