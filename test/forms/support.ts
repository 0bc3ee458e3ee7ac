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
