// Lists, watches and streams, against the real thing.
import { dehydrate, hydrate, InfiniteQueryObserver } from "@tanstack/query-core";
import { EventSource } from "eventsource";
import got from "got";
import { createApp, etagFromBody, event, ok, werrorWith } from "pointsman";
import { createClient, ProblemError } from "pointsman/client";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { serveRoutes } from "../support/http.ts";
import { eventually } from "../support/waiting.ts";
import { frontEnd } from "../tanstack/support.ts";
import { all, notesOf, served } from "./support.ts";

const idsOf = (items) => items.map(({ id }) => id);

async function start(count, more) {
  const { rows, routes } = notesOf(count, more);
  const statuses = [];
  const server = await serveRoutes(routes, { onResponse: (_, { status }) => statuses.push(status) });
  return { ...server, rows, routes, statuses, api: createClient(server.url) };
}

describe("a paged list", () => {
  test("is iterated a page at a time, with its sort, its query or its body", async () => {
    const { api, statuses } = await start(7);
    for await (const { id } of api.list("/notes")) if (id === 3) break;
    await eventually(() => expect(statuses).toEqual([200]));
    expect(idsOf(await all(api.list("/notes", { sort: "newest", size: 2, query: { over: 2 } })))).toEqual([
      7, 6, 5, 4, 3,
    ]);
    expect(idsOf(await all(api.list("/notes", { method: "QUERY", input: [1, 4, 7], size: 1 })))).toEqual([1, 4, 7]);
    await expect(all(api.list("/notes", { cursor: "x" }))).rejects.toBeInstanceOf(ProblemError);
  });

  test("has next, beside another link and after a 304, but not on its last page", async () => {
    const deprecated = { since: new Date(0), successor: "/v2?cursor=no" };
    const { api, statuses } = await start(4, { generateETag: etagFromBody, deprecated });
    const [first, again] = [await api.get("/notes"), await api.get("/notes")];
    const last = await api.get("/notes", { cursor: again.next });
    expect([again.next, idsOf(last.data), last.next]).toEqual([first.next, [4], undefined]);
    expect(statuses.slice(0, 2)).toEqual([200, 304]);
  });

  test("is followed by got", async () => {
    const { url } = await start(7);
    const items = await got.paginate.all(`${url}/notes?sort=newest&size=2&over=1`, {
      pagination: { requestLimit: 9 },
    });
    expect(idsOf(items)).toEqual([7, 6, 5, 4, 3, 2]);
  });

  test("in TanStack Query goes on after hydration and an edit, and finds its end anew after a write", async () => {
    const { api, rows } = await start(4);
    const [server, { queries, queryClient, observe, mutate }] = [frontEnd(api), frontEnd(api)];
    await server.queryClient.prefetchInfiniteQuery(server.queries.list("/notes"));
    hydrate(queryClient, JSON.parse(JSON.stringify(dehydrate(server.queryClient))));
    const list = queries.list("/notes");
    queryClient.setQueryData(list.queryKey, (data) => ({ ...data, pages: data.pages.map((page) => [...page]) }));
    const { observer, shows } = observe(
      { ...list, staleTime: 60_000, select: ({ pages }) => pages.map(idsOf) },
      InfiniteQueryObserver,
    );
    await shows({ data: [[1, 2, 3]], hasNextPage: true, isFetching: false });
    observer.fetchNextPage();
    await shows({ data: [[1, 2, 3], [4]], hasNextPage: false });
    rows.push(...[5, 6, 7, 8].map((id) => ({ id, title: "" })));
    await mutate(queries.delete("/notes/:id"), { params: { id: 2 } });
    await shows({
      data: [
        [1, 3, 4],
        [5, 6, 7],
      ],
      hasNextPage: true,
    });
  });
});

describe("a live resource", () => {
  const params = { id: 1 };

  test.each(["a socket", "app.fetch"])(
    "through %s gives each state, with an etag to write with, until it is gone",
    async (way) => {
      const { app, ...server } = await start(1);
      const api = way === "a socket" ? server.api : createClient("", { fetch: app.fetch });
      const seen = [];
      for await (const { data, etag, problem } of api.watch("/notes/:id", { params })) {
        if (seen.push(data?.title ?? problem.status) === 1)
          await api.put("/notes/:id", { params, ifMatch: etag, input: { title: "Tea" } });
        else if (data) await api.delete("/notes/:id", { params });
      }
      expect(seen).toEqual(["Note 1", "Tea", 404]);
      await eventually(() => expect(app.stats().watchers).toBe(0));
    },
  );

  test("that is paged gives what get does", async () => {
    const { api } = await start(4);
    const watch = api.watch("/notes", { sort: "newest" });
    const [{ value }, { data, next }] = [await watch.next(), await api.get("/notes", { sort: "newest" })];
    expect([value.data, value.next, value.etag]).toEqual([data, next, undefined]);
    await api.delete("/notes/:id", { params });
    expect((await watch.next()).value.next).toBeUndefined();
    await watch.return();
  });

  test("is caught up with after a restart, by the client and by a standard EventSource", async () => {
    const { api, url, rows, routes, close } = await start(1);
    const titles = [];
    const source = new EventSource(`${url}/notes/1`);
    onTestFinished(() => source.close());
    source.onmessage = ({ data }) => titles.push(JSON.parse(data).title);
    const watch = api.watch("/notes/:id", { params });
    await Promise.all([watch.next(), eventually(() => expect(titles).toHaveLength(1))]);
    await close();
    Object.assign(rows[0], { title: "Tea", version: 2 });
    const again = await createApp(routes).listen({ port: Number(new URL(url).port) });
    onTestFinished(() => again.close({ deadline: 0 }));
    expect((await watch.next()).value.data.title).toBe("Tea");
    await eventually(() => expect(titles).toEqual(["Note 1", "Tea"]));
    await watch.return();
  });

  test("goes on under a fresh token, and ends when there is none", async () => {
    let [valid, token] = ["a", "a"];
    const { url, app, send } = await start(1, {
      isAuthorized: (ctx) => ctx.request.headers.get("authorization") === valid,
    });
    const watch = createClient(url, { headers: () => ({ authorization: token }) }).watch("/notes/:id", { params });
    await watch.next();
    [valid, token] = ["b", "b"];
    await send({ method: "PUT", path: "/notes/1", json: { title: "Tea" }, headers: { authorization: "b" } });
    expect((await watch.next()).value.data.title).toBe("Tea");
    valid = "c";
    app.changed("/notes/1");
    expect(await all(watch)).toMatchObject([{ problem: { status: 401 } }]);
  });

  test("is the only kind that can be watched", async () => {
    const { api } = await served({ GET: { handle: () => 1 } });
    expect(await all(api.watch("/"))).toMatchObject([{ status: 406 }]);
  });
});

test("a POST streams its events, and then the problem that it throws", async () => {
  async function* words(text) {
    yield event(undefined, { id: 0, retry: 10 });
    for (const word of text.split(" ")) yield event(word, { id: word, name: "word" });
    werrorWith(409, "Sold out.");
  }
  const { api } = await served({
    POST: { provides: ["text/event-stream"], input: z.string(), handle: (ctx) => ok(words(ctx.input)) },
  });
  const events = api.events("/", { method: "POST", input: "tea 茶" });
  for (const word of ["tea", "茶"]) expect((await events.next()).value).toEqual({ data: word, id: word, name: "word" });
  await expect(events.next()).rejects.toMatchObject({ problem: { status: 409, detail: "Sold out." } });
});

test("an array reaches a block that takes only lines, and a Date one that takes a date", async () => {
  const input = z.array(z.object({ at: z.date() }));
  const { api } = await served({
    POST: { accepts: ["application/x-ndjson"], input, handle: (ctx) => ok(ctx.input.map(({ at }) => at.getTime())) },
  });
  expect((await api.post("/", { input: [{ at: new Date(1) }, { at: new Date(2) }] })).data).toEqual([1, 2]);
});
