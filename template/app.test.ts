import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "pointsman/client";
import app, { type routes } from "./app.ts";

// With the app's own fetch, no port is needed.
const api = createClient<typeof routes>("http://localhost", { fetch: app.fetch });

test("a note is created, changed and deleted", async () => {
  const made = await api.post("/notes", { input: { title: "Buy tea" } });
  assert.ok(made.ok);
  const params = { id: made.data.id };

  const changed = await api.update("/notes/:id", { params }, (now) => ({ ...now, done: true }));
  assert.deepEqual(changed.data, { id: params.id, title: "Buy tea", done: true });

  assert.equal((await api.delete("/notes/:id", { params })).status, 204);
  assert.equal((await api.get("/notes/:id", { params })).status, 404);
});

test("the list comes a page at a time", async () => {
  await api.post("/notes", { input: { title: "Buy milk" } });
  const titles = [];
  for await (const { title } of api.list("/notes", { size: 1 })) titles.push(title);
  assert.deepEqual(titles, ["Read the tutorial", "Buy milk"]);
});

test("a note needs a title", async () => {
  const { status, problem } = await api.post("/notes", { input: { title: " " } });
  assert.equal(status, 422);
  assert.equal(problem?.errors?.[0]?.pointer, "/title");
});
