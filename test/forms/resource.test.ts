import { setTimeout as sleep, setImmediate as tick } from "node:timers/promises";
import { html, ok, resource, updated, weakETag } from "pointsman";
import { field, formResource, group, invalid, repeat } from "pointsman/forms";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { open } from "../postgres/support.ts";
import { serveRoutes } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { BROWSER, hiddenIn, post, versionIn } from "./support.ts";

const form = group({ title: field.text("Title"), tags: repeat("Tags", field.text("Tag"), { max: 2 }) });

async function servePage(definition, options) {
  const action = vi.fn(definition?.action ?? (() => "/done"));
  const page = formResource({ form, ...definition, action });
  return { action, ...(await serveRoutes({ "/*": page, "/items/:id": page }, options)) };
}

test("GET shows the form in a page, and other methods are 405", async () => {
  const { send } = await servePage({ title: "<New>", submit: "Go" });
  const page = await send({ path: "/new?a=1" });
  expect([page.status, page.headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
  expect(page.text).toMatch(/<h1>&lt;New&gt;<\/h1>.*method="post" action="\/new\?a=1".*>Go</s);
  expect((await send({ method: "PUT" })).headers.allow).toBe("GET, HEAD, POST, OPTIONS");
});

test("a valid POST runs the action on ctx.input, and gives 303", async () => {
  const { send, action } = await servePage();
  expect(await send(post("/", { title: " Tea " }))).toMatchObject({ status: 303, headers: { location: "/done" } });
  expect(action.mock.calls[0][0].input).toEqual({ title: "Tea", tags: [] });
});

test("an action that gives no URI leads back to the page, never to another host", async () => {
  const { send } = await servePage({ action() {} });
  expect((await send(post("/new?a=1", { title: "a" }))).headers.location).toBe("/new?a=1");
  const { location } = (await send(post("//example.com/", { title: "a" }))).headers;
  expect(new URL(location, "http://here").href).toBe("http://here//example.com/");
});

test("an action's reply is sent as it is", async () => {
  const { send } = await servePage({ action: () => ok(html`<p>Thanks`) });
  expect(await send(post("/", { title: "a" }))).toMatchObject({ status: 200, text: "<p>Thanks" });
});

test("an invalid or empty POST is 422 with what was typed, and runs no action", async () => {
  const { send, action } = await servePage({ page: (form, ctx) => html`${ctx.response.status}${form}` });
  const answer = await send(post("/", { "tags.0": " <b> " }, { accept: "application/json" }));
  expect([answer.status, answer.headers["content-type"]]).toEqual([422, "text/html; charset=utf-8"]);
  expect(answer.text).toMatch(/^422<form.*Fill in “Title”.*value=" &lt;b&gt; "/s);
  expect((await send({ method: "POST" })).status).toBe(422);
  expect((await send({ method: "POST", json: { title: "a" } })).status).toBe(415);
  expect(action).not.toHaveBeenCalled();
});

test("an action's error goes back to its field, and rolls the transaction back", async () => {
  const endings = [];
  const { send } = await servePage({
    transaction: (_, run) =>
      run().then(
        () => endings.push("commit"),
        () => endings.push("rollback"),
      ),
    action: (ctx) => (ctx.input.title === "Tea" ? invalid({ title: "Taken." }) : "/"),
  });
  expect(await send(post("/", { title: "Tea" }))).toMatchObject({
    status: 422,
    text: expect.stringContaining('"#title">Title: Taken.'),
  });
  await send(post("/", { title: "Milk" }));
  expect(endings).toEqual(["rollback", "commit"]);
});

test("isConflict sees the checked value, and its 409 keeps what was typed", async () => {
  const { send } = await servePage({ isConflict: async (ctx) => ctx.input.title === "Tea" });
  expect(await send(post("/", { title: "Tea " }))).toMatchObject({
    status: 409,
    text: expect.stringContaining('"Tea "'),
  });
  expect((await send(post("/", { title: "Milk" }))).status).toBe(303);
});

test("the usual callbacks run, and the form, its checks and its words see their ctx", async () => {
  const { send } = await servePage({
    isAuthorized: (ctx) => ctx.request.headers.has("authorization") && { name: "Ann" },
    languagesProvided: ["en", "de"],
    messages: (ctx) => (ctx.language === "de" ? { invalid: "Nein." } : undefined),
    form: async (ctx) => field.text(ctx.principal.name).check((name, { principal }) => name === principal.name),
  });
  expect((await send(post("/", { value: "Ann" }))).status).toBe(401);
  const answer = await send(post("/", { value: "Bo" }, { authorization: "x", "accept-language": "de" }));
  expect(answer.text).toMatch(/lang="de".*Ann: Nein\./s);
});

test("a guard in the app's defaults still guards a form", async () => {
  const { send } = await servePage({}, { defaults: { forbidden: true } });
  expect([(await send()).status, (await send(post("/", { title: "a" }))).status]).toEqual([403, 403]);
});

describe("a cross-site post", () => {
  const [own, other, friend] = ["http://here:8080", "https://other.example", "https://friend.example"];
  test.each([
    [303, undefined, undefined],
    [303, "same-origin", other],
    [303, "none", undefined],
    [403, "cross-site", undefined],
    [403, "cross-site", own],
    [403, "same-site", other],
    [303, "cross-site", friend],
    [303, undefined, own],
    [303, undefined, "https://here:8080"],
    [303, undefined, friend],
    [403, undefined, other],
    [403, undefined, "http://here:8081"],
    [403, undefined, "null"],
  ])("is %i with Sec-Fetch-Site %s and Origin %s", async (status, site, origin) => {
    const { send, action } = await servePage({ trustedOrigins: [`${friend}/`] });
    const headers = { host: "here:8080", ...(site && { "sec-fetch-site": site }), ...(origin && { origin }) };
    expect((await send(post("/", { title: "a" }, headers))).status).toBe(status);
    expect(action).toHaveBeenCalledTimes(status === 303 ? 1 : 0);
    expect((await send({ headers })).status).toBe(200);
  });

  test("goes by trustedOrigins alone, whatever the app's defaults say", async () => {
    const defaults = { sameOrigin: true, cors: { origins: [other] } };
    const { send } = await servePage({ trustedOrigins: [friend] }, { defaults });
    expect((await send(post("/", { title: "a" }, { origin: friend }))).status).toBe(303);
    expect((await send(post("/", { title: "a" }, { origin: other }))).status).toBe(403);
  });

  test("is refused before its upload, whatever its type", async () => {
    const { send } = await servePage();
    const headers = { origin: other, expect: "100-continue", "content-type": "text/plain" };
    expect(await send(post("/", { title: "a" }, headers))).toMatchObject({ status: 403, continued: false });
  });
});

describe("under a parent", () => {
  async function serveChild() {
    const members = new Set(["ann"]);
    const org = resource({
      params: z.object({ org: z.number() }),
      isAuthorized: ({ request }) => request.cookies.user && { id: request.cookies.user },
      resourceExists: (ctx) => members.has(ctx.principal.id) && { name: `Org ${ctx.params.org + 1}` },
    });
    const action = vi.fn((ctx) => `/${ctx.principal.id}`);
    const page = formResource({ parents: { org }, form, title: (ctx) => ctx.parents.org.name, action });
    const { send } = await serveRoutes({ "/:org/new": page });
    const headers = { ...BROWSER, cookie: "user=ann" };
    const shown = await send({ path: "/1/new", headers });
    const submit = (more = headers) => send(post("/1/new", { ...hiddenIn(shown), title: "Typed" }, more));
    return { members, action, shown, submit };
  }

  test("a form sees its parent's entity, params and principal, and a removed member gets no replay", async () => {
    const { members, action, shown, submit } = await serveChild();
    expect(shown.text).toContain("<h1>Org 2</h1>");
    expect([(await submit()).headers.location, (await submit()).headers.location]).toEqual(["/ann", "/ann"]);
    members.clear();
    expect([(await submit()).status, action.mock.calls.length]).toEqual([404, 1]);
  });

  test("the parent's 401 keeps what was typed", async () => {
    const { submit } = await serveChild();
    const answer = await submit(BROWSER);
    expect([answer.status, hiddenIn(answer).title]).toEqual([401, "Typed"]);
  });
});

describe("an edit form", () => {
  async function serveEdit(validators = { generateETag: (ctx) => ctx.entity.version }) {
    const item = { title: "Tea", version: 1 };
    const served = await servePage({
      params: z.object({ id: z.number() }),
      resourceExists: () => ({ ...item }),
      value: (ctx) => ctx.entity,
      ...validators,
      async action(ctx) {
        await tick();
        Object.assign(item, ctx.input, { version: item.version + 1 });
      },
    });
    const version = versionIn(await served.send({ path: "/items/1" }));
    const save = (fields, headers, path = "/items/1") => served.send(post(path, fields, headers));
    return { ...served, item, version, save };
  }

  test.each([
    ["a tag", undefined],
    ["a weak tag", { generateETag: (ctx) => weakETag(`"\n${ctx.entity.version}`) }],
    ["a date", { lastModified: (ctx) => new Date(ctx.entity.version) }],
  ])("with %s is 409 when stale, shows both texts, and can then be sent again", async (_, validators) => {
    const { item, version, save } = await serveEdit(validators);
    expect((await save({ ":version": version, title: "Theirs" })).status).toBe(303);
    const stale = await save({ ":version": version, title: "Mine" });
    expect([stale.status, item.title]).toEqual([409, "Theirs"]);
    expect(stale.text).toMatch(/saved version has: Theirs.*value="Mine"/s);
    expect((await save({ ":version": versionIn(stale), title: "Mine" })).status).toBe(303);
  });

  test("lets one of many simultaneous submits win, however the path is spelt", async () => {
    const { item, version, save } = await serveEdit();
    const paths = Array.from({ length: 20 }, (_, zeros) => `/items/${"0".repeat(zeros)}1`);
    const answers = await Promise.all(paths.map((path) => save({ ":version": version, title: path }, {}, path)));
    expect(answers.map(({ status }) => status).sort()).toEqual([303, ...Array(19).fill(409)]);
    expect(item.version).toBe(2);
  });

  test.skipIf(!POSTGRES)("lets one submit win across the processes of a database", { tags: "once" }, async () => {
    const url = await createDatabase();
    let version = 1;
    const edit = { generateETag: () => version, action: () => sleep(200).then(() => void version++) };
    const servers = await Promise.all([open(url), open(url)].map(({ database }) => servePage(edit, { database })));
    const answers = await Promise.all(servers.map(({ send }) => send(post("/", { ":version": "1", title: "a" }))));
    expect(answers.map(({ status }) => status).sort()).toEqual([303, 409]);
  });

  test("keeps its old version while rows are added, so that a change meanwhile is still noticed", async () => {
    const { item, version, save } = await serveEdit();
    item.version++;
    const longer = await save({ ":version": version, title: "Mine", ":add": "tags" });
    expect([longer.status, versionIn(longer)]).toEqual([200, version]);
  });

  test("is stale with no version, unless If-Match stands in for it", async () => {
    const { save } = await serveEdit();
    expect((await save({ title: "a" })).status).toBe(409);
    expect((await save({ title: "a" }, { "if-match": '"0"' })).status).toBe(412);
    expect((await save({ title: "a" }, { "if-match": '"1"' })).status).toBe(303);
  });

  test("carries the new version after an action that answers updated", async () => {
    const { send } = await servePage({
      resourceExists: 1,
      generateETag: (ctx) => ctx.entity,
      action: () => updated(2),
    });
    const answer = await send(post("/", { ":version": "1", title: "a" }));
    expect([answer.headers.etag, versionIn(answer)]).toEqual(['"2"', "2"]);
  });

  test("asks for the tag once a request", async () => {
    const generateETag = vi.fn(() => 1);
    await serveEdit({ generateETag });
    expect(generateETag).toHaveBeenCalledOnce();
  });
});

test("an action may show the form again under an error status of its own", async () => {
  function action({ response }) {
    response.status = 429;
    response.headers.set("retry-after", "90");
    return invalid("Try again later.");
  }
  const { send } = await servePage({ action });
  expect(await send(post("/", { title: "a" }))).toMatchObject({
    status: 429,
    headers: { "retry-after": "90" },
    text: expect.stringContaining("Try again later."),
  });
});
