import { html, resourceWithHtml } from "pointsman";
import { defineField, field, formResource, formStyles, group, repeat } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { guestHouse } from "../../examples/forms/app.ts";
import { CHROMIUM } from "../support/browser.ts";
import { request, serveRoutes } from "../support/http.ts";
import { startServer } from "../support/processes.ts";
import { expectAccessible, press, submitBy, useBrowser } from "./support.ts";

const ATTACK = `"'></textarea></select><img src=x>`;

function everyField(label, options) {
  const plain = [
    "text",
    "textarea",
    "password",
    "email",
    "url",
    "number",
    "date",
    "time",
    "dateTime",
    "hidden",
    "file",
    "files",
  ];
  const chosen = ["select", "radio", "multiSelect", "checkboxes"];
  return {
    ...Object.fromEntries(plain.map((kind) => [kind, field[kind](label, options)])),
    ...Object.fromEntries(chosen.map((kind) => [kind, field[kind](label, [label, "Other"], options)])),
    own: defineField({ parse: String, format: String })(label, options),
    checkbox: field.checkbox(label, { ...options, required: true }),
    rows: repeat(label, field.text(label), { ...options, item: label, min: 1, max: 2 }).check(() => label),
    bare: group({ inner: field.text(label).optional() }).check(() => label),
    submit: field.submit([label, "Other"], options),
  };
}

const focused = (page) =>
  page
    .waitForFunction(
      () => document.activeElement !== document.body && (document.activeElement.id || document.activeElement.className),
    )
    .then((found) => found.jsonValue());

describe.skipIf(!CHROMIUM)("in Chromium", () => {
  const open = useBrowser();

  test("every kind of field is accessible, blank and with errors, twice on a page, and text stays text", async () => {
    const form = group(everyField(ATTACK, { hint: ATTACK }));
    const junk = Object.keys(everyField("A")).flatMap((key) => [
      [`b.${key}`, ATTACK],
      [`b.${key}`, ATTACK],
    ]);
    const { view, errors } = await form.run([...junk, ["b.rows.0", ATTACK]], { prefix: "b" });
    expect(errors).toHaveLength(Object.keys(everyField("A")).length - 2);
    const body = html`<!doctype html><html lang="en"><title>All</title><style>:root { color-scheme: light dark; background: Canvas } ${formStyles}</style>
<main><h1>All</h1>${form.view({ prefix: "a" })}${view}</main>`;
    const page = await open();
    await page.goto((await serveRoutes({ "/": resourceWithHtml(body) })).url);
    expect(await page.locator("img").count()).toBe(0);
    for (const name of ["text", "textarea", "number", "date", "own", "rows.0"]) {
      expect(await page.locator(`[name="b.${name}"]`).inputValue()).toBe(ATTACK);
    }
    await expectAccessible(page);
  });

  test("the built-in page is accessible, and Enter submits rather than changing rows", async () => {
    const form = group({ tags: repeat("Tags", field.text("Tag"), { max: 3, initial: ["a"] }) });
    const { url } = await serveRoutes({ "/": formResource({ form, action: (ctx) => `/?${ctx.input.tags}` }) });
    const page = await open();
    await page.goto(url);
    await expectAccessible(page);
    expect(await submitBy(page, () => page.getByLabel("Tag").press("Enter"))).toBe(303);
    expect(page.url()).toBe(`${url}/?a`);
  });

  test("fields in columns stay level when one has a hint or an error, and stack on a narrow screen", async () => {
    const form = group({ a: field.date("A"), b: field.number("B", { max: 5 }) }).layout(
      ({ members }) => html`<div class="pm-columns">${members.a}${members.b}</div>`,
    );
    const { url } = await serveRoutes({ "/": formResource({ form, novalidate: true, action() {} }) });
    const page = await open();
    const boxes = (selector) =>
      page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    await page.goto(url);
    const [before] = await boxes("input:visible");
    await page.getByLabel("B", { exact: true }).fill("1");
    expect(await press(page, "Submit")).toBe(422);
    for (const [a, b] of [await boxes("label"), await boxes("input:visible")]) {
      expect([a.top, a.bottom]).toEqual([b.top, b.bottom]);
      expect(a.left).toBeCloseTo(before.left, 1);
    }
    await page.setViewportSize({ width: 320, height: 600 });
    const [a, b] = await boxes("input:visible");
    expect(a.left).toBeCloseTo(b.left, 1);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  test("a page on another origin cannot post", async () => {
    const page = await open();
    const target = await guestHouse().listen();
    const lure = await serveRoutes({ "/": resourceWithHtml(field.text("A").optional().view({ action: target.url })) });
    await page.goto(lure.url);
    expect(await press(page, "Submit").finally(() => target.close({ deadline: 0 }))).toBe(403);
  });

  test("the guest house is filled in, fails, is corrected and succeeds", async () => {
    const server = await startServer("examples/forms/server.ts");
    const page = await open();
    const fill = async (values) => {
      for (const [name, value] of Object.entries(values)) await page.locator(`[name="${name}"]`).fill(value);
    };
    const upload = () =>
      page
        .getByLabel("Gift voucher")
        .setInputFiles({ name: "gift.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF") });
    await page.goto(server.url);
    await expectAccessible(page);

    await fill({
      "contact.name": "Ann",
      "contact.address.town": "Leeds",
      "guests.0.name": "Ann",
      "guests.0.age": "40",
    });
    for (const name of ["Gone", "Bo", "Cy"]) {
      expect(await press(page, "Add guest")).toBe(200);
      await page.getByLabel("Name", { exact: true }).last().fill(name);
    }
    expect(await focused(page)).toBe("guests.3.name");
    expect(await press(page, "Remove guest 2")).toBe(200);
    expect(await focused(page)).toBe("guests");
    await fill({ "stay.arrive": "2020-05-09", "stay.leave": "2130-05-02", "guests.1.age": "9", "guests.2.age": "7" });
    await page.getByLabel("Garden room").check();
    await page.getByLabel("No nuts").nth(1).check();
    await upload();
    expect(await press(page, "Hold for a week")).toBe(422);
    expect(await page.getByRole("alert").getByRole("link").allTextContents()).toEqual([
      "Fill in “Email address”.",
      "Fill in “Street”.",
      expect.stringMatching(/^“Arrival date” must be 20\d\d-\d\d-\d\d or later/),
      "Gift voucher: Files are not kept, so choose gift.pdf again.",
      "Tick “I accept the house rules” to continue.",
    ]);
    expect(await focused(page)).toBe("pm-summary");
    expect(await page.title()).toBe("Error: Book a room");
    await expectAccessible(page);

    await page.getByRole("link", { name: /Email address/ }).click();
    expect(await focused(page)).toBe("contact.email");
    await fill({
      "contact.email": "ann@example.com",
      "contact.address.street": "1 Mill Lane",
      "contact.address.postcode": "ls14ap",
      "stay.arrive": "2130-04-29",
      tip: "12,50",
    });
    await page.getByLabel("house rules").check();
    expect(await press(page, "Hold for a week")).toBe(422);
    expect(await page.getByRole("alert").textContent()).toContain("That room has only 2 beds.");
    expect(await focused(page)).toBe("pm-summary");

    await page.getByLabel("The loft").check();
    await upload();
    expect(await press(page, "Hold for a week")).toBe(303);
    expect(await page.locator("main").innerText()).toMatch(
      /is held.*1 Mill Lane, Leeds, LS1 4AP.*Ann, 40\nBo, 9, No nuts\nCy, 7.*gift.pdf, 4 bytes.*£12.50/s,
    );
    await expectAccessible(page);

    await page.getByRole("link", { name: "Change this booking" }).click();
    expect(await submitBy(page, () => page.getByLabel("Your name").press("Enter"))).toBe(303);
    expect(await page.locator("main").innerText()).toMatch(/is booked.*Bo, 9, No nuts.*gift.pdf/s);

    await page.getByRole("link", { name: "Change this booking" }).click();
    const href = await page.getByRole("link", { name: "gift.pdf" }).getAttribute("href");
    const { headers, text } = await request(server.url, { path: href });
    expect([headers["content-disposition"], text]).toEqual([expect.stringMatching(/^attachment/), "%PDF"]);
    await page.getByLabel("Remove the saved voucher").check();
    expect(await press(page, "Book now")).toBe(303);
    expect(await page.locator("main").innerText()).not.toContain("gift.pdf");
    await page.close();
    expect(await server.stop()).toBe(0);
  });
});
