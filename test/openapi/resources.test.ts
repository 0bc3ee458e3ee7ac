import { once } from "node:events";
import express from "express";
import { createApp, resource } from "pointsman";
import { openapi, openapiResource, referenceResource } from "pointsman/openapi";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { INFO, notesRoutes } from "./support.ts";

/** The notes API, with its document and reference page under /meta. */
function documented({ info = INFO, options, guard, appOptions, routes } = {}) {
  const document = resource({ ...openapiResource(() => app, info, options), ...guard });
  const app = createApp(
    {
      ...(routes ?? notesRoutes()),
      "/meta": { "/openapi.json": document, "/docs": referenceResource(document) },
    },
    appOptions,
  );
  return app;
}

async function underExpress(app) {
  const server = express().use("/v1", app.handler).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}/v1`;
}

test("an app serves its own document, which leaves out the routes that serve it and can be revalidated", async () => {
  const app = documented();
  const response = await app.fetch("/meta/openapi.json");
  const document = await response.json();
  expect(document).toEqual(openapi(app, INFO));
  expect(Object.keys(document.paths).join()).not.toContain("meta");
  const headers = { "if-none-match": response.headers.get("etag") };
  expect((await app.fetch("/meta/openapi.json", { headers })).status).toBe(304);
});

test("with no info, openapi takes that of the app's own resource, with its servers", () => {
  const servers = [{ url: "/api" }];
  expect(openapi(documented({ options: { servers } }))).toMatchObject({ info: INFO, servers });
});

test("a host's mount prefix is the document's server, unless servers are given", async () => {
  const serversOf = async (app) => (await (await fetch(`${await underExpress(app)}/meta/openapi.json`)).json()).servers;
  expect(await serversOf(documented())).toEqual([{ url: "/v1" }]);
  expect(await serversOf(documented({ options: { servers: [{ url: "/api" }] } }))).toEqual([{ url: "/api" }]);
});

test("under basePath and a host's mount, and at a route with a parameter, the server has both prefixes", async () => {
  const app = createApp({ "/{v}.json": openapiResource(() => app, INFO) }, { basePath: "/api" });
  expect((await (await app.fetch("/a.json")).json()).servers).toEqual([{ url: "/api" }]);
  expect((await (await fetch(`${await underExpress(app)}/a.json`)).json()).servers).toEqual([{ url: "/api/v1" }]);
});

test("the page is behind the document's guards", async () => {
  const app = documented({ guard: { isAuthorized: () => false } });
  for (const path of ["/meta/docs", "/meta/docs?file=openapi.json"]) expect((await app.fetch(path)).status).toBe(401);
});

const PATHS = ["/meta/openapi.json", "/meta/docs", "/meta/docs?file=openapi.json", "/meta/docs?file=start.js"];

test.each([
  [401, { isAuthorized: () => false }],
  [403, { forbidden: () => true }],
  [403, { entityForbidden: () => true }],
  [404, { resourceExists: () => false }],
  [429, { throttled: () => true }],
  [503, { serviceAvailable: () => false }],
])("a default that refuses with %i covers the document and the page: %o", async (status, defaults) => {
  const app = documented({ routes: {}, appOptions: { defaults } });
  for (const path of PATHS) expect([path, (await app.fetch(path)).status]).toEqual([path, status]);
});

test.each([
  [{ defaults: { output: z.object({ id: z.number() }) } }],
  [{ defaults: { allowedMethods: ["PUT"], contentTypesAccepted: { "text/plain"() {} } } }],
  [{ defaults: { languagesProvided: ["de"], charsetsProvided: ["iso-8859-1"], multipleChoices: true } }],
  [{ defaults: { cacheControl: "public, max-age=9999", expires: new Date(9e12), lastModified: new Date(0) } }],
  [{ defaults: { generateETag: () => 1, reuseBodies: true } }],
  [{ codecs: { "application/json": { encode: (data) => JSON.stringify({ data }) } } }],
])("what the app says of its own responses does not reach the document or the page: %o", async (appOptions) => {
  async function answers(app) {
    const responses = await Promise.all(PATHS.map((path) => app.fetch(path)));
    return Promise.all(responses.map(async (one) => [one.status, [...one.headers], await one.text()]));
  }
  const plain = await answers(documented({ routes: {} }));
  expect(plain.map(([status]) => status)).toEqual([200, 200, 200, 200]);
  expect(await answers(documented({ routes: {}, appOptions }))).toEqual(plain);
});

test("the page serves its own files and no others", async () => {
  const app = documented();
  const answer = async (name) => await app.fetch(`/meta/docs?file=${name}`, { method: "HEAD" });
  expect((await answer("swagger-ui.css")).headers.get("content-type")).toMatch(/^text\/css/);
  for (const name of ["package.json", "../zod/package.json", "constructor"])
    expect((await answer(name)).status).toBe(404);
});

test("a mistake throws when the resource is made", () => {
  expect(() => openapiResource(createApp({}), INFO)).toThrow("() => app");
  expect(() => openapiResource(() => {}, {})).toThrow("Give a title");
  expect(() => openapiResource(() => {}, INFO, { version: "3.0" })).toThrow('"3.1" or "3.2"');
  expect(() => referenceResource("/openapi.json")).toThrow("openapiResource");
});

test.skipIf(!CHROMIUM).each(["3.1", "3.2"])(
  "in a browser and under a prefix, the page of OpenAPI %s tries an operation and asks only the app",
  async (version) => {
    const title = "</title><b>Notes";
    const url = await underExpress(documented({ info: { ...INFO, title }, options: { version } }));
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const [asked, complaints] = [[], []];
    page.on("request", (request) => asked.push(request.url()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));

    await page.goto(`${url}/meta/docs`);
    await page.getByText("List notes, the newest first").click();
    await page.getByRole("button", { name: "Try it out" }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    expect(await page.locator(".live-responses-table .microlight").first().innerText()).toContain('"items": []');
    expect(await page.title()).toBe(`${title}: API reference`);
    expect(await page.locator(".errors-wrapper").count()).toBe(0);
    expect(asked).toContain(`${url}/notes?page=1&size=20`);
    expect(asked.filter((one) => !one.startsWith(`${url}/`))).toEqual([]);
    expect(complaints).toEqual([]);
  },
);

test.skipIf(!CHROMIUM)("on a phone, the page never scrolls sideways", { tags: "once" }, async () => {
  const Long = z
    .object({ ["aVeryLongMemberName".repeat(3)]: z.iso.datetime() })
    .meta({ id: "AVeryLongName".repeat(4) });
  const GET = { query: Long.partial(), output: Long, handle: () => ({}) };
  const routes = { ...notesRoutes(), "/organisations/:organisation/projects/:project/attachments": resource({ GET }) };
  const url = await underExpress(documented({ routes, info: { ...INFO, title: "Unbreakable".repeat(4) } }));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 320, height: 640 } });
  const width = () => page.evaluate("document.documentElement.scrollWidth");

  await page.goto(`${url}/meta/docs`);
  const operations = page.locator(".opblock-summary-control");
  await operations.first().waitFor();
  expect(await width()).toBe(320);
  for (const operation of [operations.first(), operations.nth(1), operations.last()]) await operation.click();
  await page.getByRole("button", { name: "Try it out" }).first().click();
  await page.getByRole("button", { name: "Execute" }).click();
  await page.locator(".live-responses-table").waitFor();
  await page.locator(".responses-wrapper").nth(2).waitFor();
  expect(await width()).toBe(320);
});
