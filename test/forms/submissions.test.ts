import { setTimeout } from "node:timers/promises";
import { ok, optionalAuth } from "pointsman";
import { field, formResource, group, invalid } from "pointsman/forms";
import { expect, test, vi } from "vitest";
import { ask, open } from "../postgres/support.ts";
import { serveRoutes } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { hiddenIn, multipartPost, post } from "./support.ts";

const form = group({ title: field.text("Title"), photo: field.file("Photo").optional() });
const byCookie = ({ request }) => request.cookies.user && { id: request.cookies.user };

async function servePage(definition, options) {
  let runs = 0;
  const action = vi.fn(definition?.action ?? (() => setTimeout(10, `/done/${++runs}`)));
  const { send } = await serveRoutes({ "/": formResource({ form, ...definition, action }) }, options);
  const load = async (headers) => hiddenIn(await send({ headers }));
  const submit = async (fields, headers) =>
    (await send(post("/", { title: "a", ...fields }, headers))).headers.location;
  return { send, action, load, submit };
}

test("the same submission runs once, whether it is sent at once or later", async () => {
  const { load, submit } = await servePage();
  const page = await load();
  const locations = [...(await Promise.all([1, 2, 3].map(() => submit(page)))), await submit(page)];
  expect(locations).toEqual(Array(4).fill("/done/1"));
});

test("other values, another showing of the page and a POST with no token are each new", async () => {
  const { load, submit } = await servePage();
  const page = await load();
  const locations = [];
  for (const fields of [page, { ...page, title: "b" }, await load(), {}, {}]) locations.push(await submit(fields));
  expect(new Set(locations).size).toBe(5);
});

test("a file counts by its bytes, and not by the boundary around it", async () => {
  const { load, send, action } = await servePage();
  const page = await load();
  for (const bytes of ["one", "one", "two"]) {
    await send(await multipartPost("/", { ...page, title: "a", photo: new File([bytes], "a.png") }));
  }
  expect(action).toHaveBeenCalledTimes(2);
});

test.each([
  ["an id", byCookie, "cookie"],
  ["no id", (ctx) => byCookie(ctx) && {}, "cookie"],
  ["no principal", (ctx) => ctx.request.headers.has("authorization"), "authorization"],
])("two people with %s never share a submission", async (_, isAuthorized, header) => {
  const { load, submit } = await servePage({ isAuthorized });
  const [ann, bo] = ["user=ann", "user=bo"].map((value) => ({ [header]: value }));
  const page = await load(ann);
  expect([await submit(page, ann), await submit(page, bo), await submit(page, ann)]).toEqual([
    "/done/1",
    "/done/2",
    "/done/1",
  ]);
});

test("a visitor whose first click has signed them in is the same person at the second", async () => {
  const { load, submit } = await servePage({ isAuthorized: optionalAuth(byCookie) });
  const page = await load();
  expect([await submit(page), await submit(page, { cookie: "user=ann" })]).toEqual(["/done/1", "/done/1"]);
});

test("a repeat must pass the guards again", async () => {
  let isMember = true;
  const { load, submit, send } = await servePage({ forbidden: () => !isMember });
  const page = await load();
  await submit(page);
  isMember = false;
  expect((await send(post("/", { ...page, title: "a" }))).status).toBe(403);
});

test("a submission that was refused runs again", async () => {
  const answers = [invalid("Not now."), "/done"];
  const { load, submit } = await servePage({ action: () => answers.shift() });
  const page = await load();
  expect([await submit(page), await submit(page)]).toEqual([undefined, "/done"]);
});

test("a repeated edit gets its result, and no conflict with itself", async () => {
  let version = 1;
  const { load, submit } = await servePage({ generateETag: () => version, action: () => `/v${++version}` });
  const page = await load();
  expect(await Promise.all([submit(page), submit(page)])).toEqual(["/v2", "/v2"]);
});

test("with idempotency: false, every POST runs", async () => {
  const { load, submit } = await servePage({ idempotency: false });
  const page = await load();
  expect([await submit(page), await submit(page)]).toEqual(["/done/1", "/done/2"]);
});

test("a form's own idempotency still serves a script's Idempotency-Key", async () => {
  const { submit } = await servePage({ idempotency: true });
  const key = { "idempotency-key": "k" };
  expect([await submit({}, key), await submit({}, key)]).toEqual(["/done/1", "/done/1"]);
});

test("a download that cannot be kept is made again for each press", async () => {
  const { load, send } = await servePage({ action: () => ok(new Blob(["a,b"]).stream()) });
  const message = post("/", { ...(await load()), title: "a" });
  expect([(await send(message)).text, (await send(message)).text]).toEqual(["a,b", "a,b"]);
});

test.skipIf(!POSTGRES)("two processes with one database run a submission once", { tags: "once" }, async () => {
  const url = await createDatabase();
  await ask(url, "CREATE TABLE notes (id serial, title text)");
  const servers = await Promise.all(
    [open(url), open(url)].map(({ database, query }) => {
      async function action({ input, response }) {
        const { rows } = await query("INSERT INTO notes (title) VALUES ($1) RETURNING id", [input.title]);
        response.cookies.set("latest", `${rows[0].id}`);
        return setTimeout(100, `/notes/${rows[0].id}`);
      }
      return servePage({ action }, { database });
    }),
  );
  const message = post("/", { ...(await servers[0].load()), title: "Tea" }, { host: "example.com" });
  const answers = await Promise.all([...servers, ...servers].map(({ send }) => send(message)));
  const first = { status: 303, headers: { location: "/notes/1", "set-cookie": [expect.stringMatching(/^latest=1/)] } };
  expect(answers).toMatchObject(Array(4).fill(first));
  expect(await ask(url, "SELECT title FROM notes")).toEqual([{ title: "Tea" }]);
});
