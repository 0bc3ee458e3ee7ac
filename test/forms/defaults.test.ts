import { etagFromBody, html, postProcess, withDefaults } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { serveRoutes } from "../support/http.ts";
import { BROWSER, hiddenIn, post } from "./support.ts";

const form = group({ title: field.text("Title") });

describe.each([
  ["the app's defaults", (defaults, routes) => serveRoutes(routes, { defaults })],
  ["a group", (defaults, routes) => serveRoutes(withDefaults(defaults, routes))],
])("under %s", (_, serve) => {
  async function servePage(defaults, definition) {
    const action = vi.fn(definition?.action ?? (() => "/done"));
    return { action, ...(await serve(defaults, { "/": formResource({ form, ...definition, action }) })) };
  }

  test.each([
    { idempotency: { required: true } },
    { idempotency: { scope: () => undefined }, isAuthorized: () => ({}) },
    { input: z.object({ other: z.number() }) },
    { output: z.object({ id: z.number() }), postOutput: z.object({ id: z.number() }) },
    { postAction: () => postProcess(() => {}) },
    { generateETag: etagFromBody, preconditionRequired: true },
  ])("a form works with %o", async (defaults) => {
    const { send, action } = await servePage(defaults);
    const page = await send({ headers: BROWSER });
    expect((await send(post("/", { ...hiddenIn(page), title: "" }, BROWSER))).text).toContain("Fill in “Title”");
    expect((await send(post("/", { ...hiddenIn(page), title: "a" }, BROWSER))).status).toBe(303);
    expect((await send(post("/", { title: "a" }))).status).toBe(303);
    expect(action).toHaveBeenCalledTimes(2);
  });

  test("allowMissingPost runs no action without its entity", async () => {
    const { send } = await servePage({ allowMissingPost: true }, { resourceExists: false });
    expect((await send(post("/", { title: "a" }))).status).toBe(404);
  });

  test("no cache shares a page, and no page is reused", async () => {
    const defaults = { cacheControl: "public, max-age=60", expires: () => new Date(2e12), reuseBodies: true };
    const { send } = await servePage(defaults, { generateETag: 1 });
    const [first, second] = [await send(), await send()];
    const unchanged = await send({ headers: { "if-none-match": '"1"' } });
    expect(hiddenIn(first)[":token"]).not.toBe(hiddenIn(second)[":token"]);
    for (const { headers } of [first, unchanged]) {
      expect([headers["cache-control"], headers.expires]).toEqual(["private, no-cache", undefined]);
    }
  });

  test.each([
    ["no-store", { cacheControl: "no-store" }, {}],
    ["private, max-age=60", {}, { cacheControl: "public, max-age=60, s-maxage=600" }],
    ["private, no-cache", {}, { cacheControl: () => "no-cache" }],
    ["public", { cacheControl: "no-cache" }, { cacheControl: "public", idempotency: false }],
    ["private, no-cache, no-store", {}, { form: field.password("Password") }],
  ])("Cache-Control is %s with the defaults %o and its own %o", async (expected, defaults, own) => {
    const { send } = await servePage(defaults, own);
    expect((await send()).headers["cache-control"]).toBe(expected);
  });

  test("their store keeps submissions, and can read neither a password nor a cookie", async () => {
    const records = new Map();
    const store = { claim: (key) => records.get(key), save: (key, record) => records.set(key, record) };
    function action({ response }) {
      response.cookies.set("session", "s3cret");
    }
    const { send } = await servePage({ idempotency: { store } }, { form: field.password("Password"), action });
    for (const page of [await send(), await send()]) await send(post("/", { ...hiddenIn(page), value: "hunter2" }));
    await send(post("/", { value: "hunter2" }, { "idempotency-key": "k" }));
    const [first, second, ...others] = records.values();
    expect(others).toEqual([]);
    for (const { body, ...rest } of [first, second]) {
      expect(JSON.stringify(rest) + Buffer.from(body ?? "").toString()).not.toMatch(/s3cret|hunter2/);
    }
  });

  test("a renderProblem for the API still answers scripts, and one that makes a page answers browsers", async () => {
    const missing = { resourceExists: false };
    const api = await servePage({ renderProblem: ({ title }) => ({ error: title }) }, missing);
    expect((await api.send()).json).toEqual({ error: "Not Found" });
    expect((await api.send({ headers: BROWSER })).text).toContain('<a href="/">Home page</a>');
    const site = await servePage({ renderProblem: ({ title }) => html`<main>${title}</main>` }, missing);
    expect((await site.send({ headers: BROWSER })).text).toBe("<main>Not Found</main>");
  });
});
