import { join } from "node:path";
import { createClient } from "pointsman/client";
import { expect, test } from "vitest";
import { request } from "../support/http.ts";
import { scratch, startServer } from "../support/processes.ts";
import { expectAnswer } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

const tea = { title: "Tea", text: "With <milk>\0" };

async function start(env = {}) {
  const server = await startServer("examples/notes/server.ts", { NOTES_DB: join(scratch(), "notes.db"), ...env });
  const send = (method, path, headers, json) => request(server.url, { method, path, headers, json });
  return { ...server, send };
}

test("a note is created, revalidated, changed under its tag, kept over a restart, and then gone", async () => {
  const NOTES_DB = join(scratch(), "notes.db");
  const first = await start({ NOTES_DB, DEBUG: "pointsman" });
  expectAnswer(await first.send("POST", "/notes", {}, { title: " ", text: "" }), 422);
  expectAnswer(await first.send("POST", "/notes", {}, tea), { status: 201, headers: { location: "/notes/1" } });
  expectAnswer(await first.send("GET", "/notes/1"), { json: tea, headers: { etag: '"1"', "last-modified": /GMT$/ } });
  expectAnswer(await first.send("GET", "/notes/1", { "if-none-match": '"1"' }), 304);
  expectAnswer(await first.send("PUT", "/notes/1", {}, tea), 428);
  expectAnswer(await first.send("PUT", "/notes/1", { "if-match": '"1"' }, tea), {
    status: 200,
    headers: { etag: '"2"' },
  });
  expectAnswer(await first.send("PUT", "/notes/1", { "if-match": '"1"' }, tea), 412);
  expectAnswer(await first.send("PATCH", "/notes/1", { "if-match": '"2"' }, { title: "Chai" }), 200);
  await eventually(() => expect(first.output()).toMatch(/PUT \/notes\/1 → 412 .*412 at ifMatch/s));
  expect(await first.stop()).toBe(0);

  const { send } = await start({ NOTES_DB });
  expectAnswer(await send("GET", "/notes/1"), { json: { ...tea, title: "Chai" }, headers: { etag: '"3"' } });
  expectAnswer(await send("GET", "/notes/1", { accept: "text/html" }), {
    text: expect.stringContaining("&lt;milk&gt;"),
  });
  expectAnswer(await send("DELETE", "/notes/1", { "if-match": '"3"' }), 204);
  expectAnswer(await send("GET", "/notes/1"), 410);
  expectAnswer(await send("PUT", "/notes/2", { "if-none-match": "*" }, tea), 404);
});

test("/ leads to the list, which is paged, in JSON or XML", async () => {
  const { send } = await start();
  for (const title of "abc") await send("POST", "/notes", {}, { title, text: "" });
  expectAnswer(await send("GET", "/"), { status: 307, headers: { location: "/notes" } });
  expectAnswer(await send("GET", "/notes?page=2&size=2"), { json: { items: [{ title: "a" }], pages: 2 } });
  expectAnswer(await send("GET", "/notes?size=1", { accept: "application/xml" }), {
    text: expect.stringContaining("<title>c</title>"),
  });
  expectAnswer(await send("GET", "/notes?page=0"), 400);
});

test("/notes/all is paged by cursor, skips nothing when a note is deleted, and hears of new ones", async () => {
  const { send, url } = await start();
  for (const title of "abc") await send("POST", "/notes", {}, { title, text: "" });
  const api = createClient(url);
  const titles = [];
  for await (const { id, title } of api.list("/notes/all", { sort: "oldest", size: 1 })) {
    if (titles.push(title) === 1) await api.delete(`/notes/${id}`, { ifMatch: "*" });
  }
  expect(titles).toEqual(["a", "b", "c"]);
  const watch = api.watch("/notes/all", { size: 2 });
  expect((await watch.next()).value.data).toMatchObject([{ title: "c" }, { title: "b" }]);
  await send("POST", "/notes", {}, tea);
  const { data, next } = (await watch.next()).value;
  expect([data, (await api.get("/notes/all", { cursor: next })).data]).toMatchObject([
    [tea, { title: "c" }],
    [{ title: "b" }],
  ]);
  await watch.return();
});

test("a file is attached with its metadata, and downloaded in ranges", async () => {
  const { send, url } = await start();
  await send("POST", "/notes", {}, tea);
  const body = new FormData();
  body.set("meta", '{"caption":"Digits"}');
  body.set("file", new File(["0123456789"], "thé.txt", { type: "text/plain" }));
  expect((await fetch(`${url}/notes/1/attachment`, { method: "PUT", body })).status).toBe(201);
  expect((await fetch(`${url}/notes/2/attachment`, { method: "PUT", body })).status).toBe(404);
  expectAnswer(await send("GET", "/notes/1"), {
    json: { attachment: { name: "thé.txt", size: 10, caption: "Digits" } },
    headers: { etag: '"2"' },
  });
  expectAnswer(await send("GET", "/notes/1/attachment", { range: "bytes=7-" }), {
    status: 206,
    text: "789",
    headers: { "content-disposition": /^attachment/ },
  });
});

test("it prints links to the API reference and the trace viewer, and serves its form", async () => {
  const { send, output, url } = await start();
  await eventually(() => expect(output()).toContain(`API reference: ${url}/docs\nTrace viewer: ${url}/inspect#token=`));
  for (const path of ["/docs", "/inspect", "/notes/new"]) {
    expectAnswer(await send("GET", path), { status: 200, headers: { "content-type": /^text\/html/ } });
  }
  expect(Object.keys((await send("GET", "/openapi.json")).json.paths)).toEqual([
    "/notes",
    "/notes/all",
    "/notes/{id}",
    "/notes/{id}/attachment",
  ]);
});
