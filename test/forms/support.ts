import { createRequire } from "node:module";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.ts";

/** The value, or else the errors as "name: message". */
export async function outcomeOf(form, data, options) {
  const outcome = await form.run(typeof data === "string" ? new URLSearchParams(data) : data, options);
  return outcome.ok ? { value: outcome.value } : outcome.errors.map(({ name, message }) => `${name}: ${message}`);
}

export async function viewAfter(form, data = "", options = undefined) {
  const outcome = await form.run(typeof data === "string" ? new URLSearchParams(data) : data, options);
  expect(outcome.ok).toBe(false);
  return String(outcome.view);
}

export function post(path, fields, headers = {}) {
  const body = String(new URLSearchParams(fields));
  return { method: "POST", path, body, headers: { "content-type": "application/x-www-form-urlencoded", ...headers } };
}

export function versionIn({ text }) {
  return /name=":version" value="([^"]*)"/.exec(text)?.[1];
}

/** Starts one browser for a suite, and gives the function that opens a page for a test. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());
  return async (options) => {
    const context = await browser.newContext(options);
    context.setDefaultTimeout(20_000);
    onTestFinished(() => context.close());
    return context.newPage();
  };
}

/** Does what submits a form, and gives the status of the POST once the next page has loaded. */
export async function submitBy(page, act) {
  const [response] = await Promise.all([
    page.waitForResponse((each) => each.request().method() === "POST"),
    page.waitForEvent("load"),
    act(),
  ]);
  return response.status();
}

export function press(page, name) {
  return submitBy(page, () => page.getByRole("button", { name, exact: true }).click());
}

/** Two clicks that each send the form. The browser drops the first request, so `after` may let its answer go. */
export async function doubleClick(page, name, { between, after } = {}) {
  const button = page.getByRole("button", { name, exact: true });
  await button.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await button.boundingBox();
  const loaded = page.waitForEvent("load");
  for (const next of [between, after]) {
    const sent = page.waitForRequest((request) => request.method() === "POST");
    await page.mouse.click(x + width / 2, y + height / 2);
    await sent;
    await next?.();
  }
  await loaded;
}

/** axe-core finds nothing in light or dark, and every id is unique and every reference to one leads somewhere. */
export async function expectAccessible(page) {
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("axe-core/axe.min.js") });
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(() => axe.run());
    expect(violations.map(({ id, nodes }) => [colorScheme, id, nodes.map((node) => node.html)])).toEqual([]);
  }
  const { ids, references } = await page.evaluate(() => {
    const all = (name) => [...document.querySelectorAll(`[${name}]`)].map((element) => element.getAttribute(name));
    const links = all("href").flatMap((href) => (href.startsWith("#") ? [href.slice(1)] : []));
    return {
      ids: all("id"),
      references: [...links, ...all("for"), ...all("aria-describedby").flatMap((ids) => ids.split(" "))],
    };
  });
  expect(ids).toEqual([...new Set(ids)]);
  expect(ids).toEqual(expect.arrayContaining(references));
}

/** A page's hidden fields, as a browser would send them. */
export function hiddenIn({ text }) {
  const inputs = text.matchAll(/<input type="hidden" name="([^"]*)" value="([^"]*)">/g);
  return Object.fromEntries(Array.from(inputs, ([, name, value]) => [name, value]));
}

export const BROWSER = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };

export async function multipartPost(path, fields, headers = {}) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  const encoded = new Response(form);
  const type = encoded.headers.get("content-type");
  const body = Buffer.from(await encoded.arrayBuffer());
  return { method: "POST", path, body, headers: { "content-type": type, ...headers } };
}
