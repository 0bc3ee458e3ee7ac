import { readdirSync } from "node:fs";
import { html } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { serveRoutes } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { BROWSER, hiddenIn, multipartPost, post } from "./support.ts";

const form = group({ title: field.text("Title"), photo: field.file("Photo").optional() });
const typed = { ":token": "t", title: "Typed" };
const fileOf = (size, name = "a.png") => new File([Buffer.alloc(size)], name);

async function servePage(definition, options) {
  const action = vi.fn(definition?.action ?? (() => "/done"));
  return { action, ...(await serveRoutes({ "/*": formResource({ form, ...definition, action }) }, options)) };
}

describe("after a 401", () => {
  test("the page has what was sent and nothing of the form, and none of the form's callbacks runs", async () => {
    const callback = vi.fn(() => form);
    const callbacks = { form: callback, page: callback, title: callback, messages: callback, resourceExists: callback };
    const { send } = await servePage({ isAuthorized: false, ...callbacks });
    const answer = await send(post("/a?b=1", { ...typed, ":version": "7", ":secrets": "pin", pin: "1234" }, BROWSER));
    expect(answer).toMatchObject({ status: 401, headers: { "www-authenticate": "Bearer" } });
    expect(hiddenIn(answer)).toEqual({ ...typed, ":version": "7", ":secrets": "pin", "pin.:lost": "" });
    expect(answer.text).toContain('<a href="/a?b=1&amp;pm-resume" target="_blank">');
    expect(callback).not.toHaveBeenCalled();
  });

  test("the other tab ends on a page that points back, unless a query schema might refuse it", async () => {
    const { send } = await servePage();
    expect((await send({ path: "/?pm-resume" })).text).toMatch(/<\/h1>\s*<p role="status">What you typed is waiting/);
    const strict = await servePage({ isAuthorized: false, query: z.strictObject({}) });
    expect((await strict.send(post("/a", typed, BROWSER))).text).toContain('<a href="/a" target="_blank">');
  });

  test.each([
    ["another site's POST", typed, { ...BROWSER, "sec-fetch-site": "cross-site" }],
    ["a POST with no token, which may hold a password", { title: "Typed" }, BROWSER],
    ["a script's POST", typed, {}],
    ["an upload that waits to be asked for", typed, { ...BROWSER, expect: "100-continue" }],
  ])("%s is not shown again", async (_, fields, headers) => {
    const { send } = await servePage({ isAuthorized: false });
    const answer = await send(post("/", fields, headers));
    expect(answer).toMatchObject({ status: 401, continued: false });
    expect(answer.text).not.toContain("Typed");
  });

  test("a stranger's file is never stored, and takes the place of one that was given up", async () => {
    // Spooling into a folder that is not there would fail.
    const { send, errors } = await servePage({ isAuthorized: false }, { spoolDir: `${scratch()}/missing` });
    const fields = { ...typed, "photo.:lost": "old.png", "photo.:drop": "on", photo: fileOf(2 ** 21) };
    expect(hiddenIn(await send(await multipartPost("/", fields, BROWSER)))).toEqual({
      ...typed,
      "photo.:lost": "a.png",
    });
    expect(errors).toEqual([]);
  });

  test("the app's own error page gets it at the end of its main, in the form's words", async () => {
    const renderProblem = () => html`<main><h1>Ours</h1></main><footer></footer>`;
    const { send } = await servePage({ isAuthorized: false, renderProblem, messages: { sendAgain: "Erneut" } });
    const { text } = await send(post("/", { ...typed, title: "</main><img>" }, BROWSER));
    expect(text).toMatch(/^<main><h1>Ours<\/h1><form.*>Erneut<.*&lt;img&gt;.*<\/main><footer>/s);
    expect(text).not.toContain("<img>");
  });
});

test("an action that fails shows what was typed, and a 403 reads no body", async () => {
  const { send } = await servePage({
    forbidden: (ctx) => ctx.request.path === "/barred",
    action: () => Promise.reject(new Error("Down")),
  });
  expect(await send(post("/", typed, BROWSER))).toMatchObject({ status: 500, text: expect.stringContaining("Typed") });
  expect((await send(post("/barred", typed, BROWSER))).text).not.toContain("Typed");
});

test.each(["https://other.example/a", "javascript://here/%0Aalert(1)"])("the way back is never %s", async (referer) => {
  const { send } = await servePage({ resourceExists: false });
  expect((await send({ headers: { ...BROWSER, host: "here", referer } })).text).not.toContain("Go back");
});

describe("files over limits.upload", () => {
  const limits = { upload: 1000, body: 1000, parts: 10 };

  test.each(["photo", "title", "unknown", "a[b]"])("never reach the action, under the name %s", async (name) => {
    const { send, action } = await servePage({ limits });
    const answer = await send(await multipartPost("/", { ...typed, [name]: fileOf(10_000) }, BROWSER));
    expect(answer).toMatchObject({ status: 413, text: expect.stringContaining("pm-summary") });
    expect(action).not.toHaveBeenCalled();
  });

  test("are counted together, and leave nothing on disk", async () => {
    const spoolDir = scratch();
    const two = group({ a: field.file("A"), b: field.file("B") });
    const { send } = await servePage({ form: two, limits: { upload: 3e6 } }, { spoolDir });
    const { text } = await send(await multipartPost("/", { a: fileOf(2e6), b: fileOf(2e6) }, BROWSER));
    expect(text).toContain("Choose files of at most 3 MB in all.");
    await vi.waitFor(() => expect(readdirSync(spoolDir)).toEqual([]));
  });

  test("are refused before the upload from a script, and from a browser past 1 GiB more", async () => {
    const { send } = await servePage({ limits });
    const message = await multipartPost("/", { ...typed, photo: fileOf(10_000) }, { expect: "100-continue" });
    expect(await send(message)).toMatchObject({ status: 413, continued: false, json: { status: 413 } });
    const headers = { ...BROWSER, "content-type": message.headers["content-type"], "content-length": `${2 ** 31}` };
    expect(await send({ method: "POST", headers })).toMatchObject({
      status: 413,
      text: expect.stringContaining("Home"),
    });
  });
});
