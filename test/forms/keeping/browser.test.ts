// Nobody's work is lost or doubled, with scripts off and real clicks, Back and Enter.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { html, ok, resource } from "pointsman";
import { field, formResource, group, repeat } from "pointsman/forms";
import { describe, expect, test, vi } from "vitest";
import { CHROMIUM } from "../../support/browser.ts";
import { serveRoutes } from "../../support/http.ts";
import { scratch } from "../../support/processes.ts";
import { doubleClick, expectAccessible, press, submitBy, useBrowser } from "../support.ts";

const done = resource({ GET: { provides: ["text/html"], handle: () => html`<!doctype html><h1>Done</h1>` } });
const pdf = () => ({ name: "gift.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF") });
const summary = (page) => page.getByRole("alert").getByRole("listitem").allTextContents();

describe.skipIf(!CHROMIUM)("in Chromium", { tags: "once" }, () => {
  const open = useBrowser();

  /** Opens a form at /form. `saved` has the input of each run of its action. */
  async function visit(definition, { routes, javaScriptEnabled = false } = {}) {
    const saved = [];
    async function action(ctx) {
      saved.push(ctx.input);
      return (await definition.action?.(ctx)) ?? "/done";
    }
    const form = formResource({ novalidate: true, ...definition, action });
    const served = await serveRoutes({ "/form": form, "/done": done, ...routes });
    const page = await open({ javaScriptEnabled });
    await page.goto(`${served.url}/form`);
    return { ...served, page, saved };
  }

  describe("a submission", () => {
    const form = group({ title: field.text("Title"), photo: field.file("Photo").optional() });

    test("runs once on a double click, and its result and its cookie arrive", async () => {
      let release = () => {};
      const action = vi.fn((ctx) => {
        ctx.response.cookies.set("session", "s3cret");
        return new Promise((resolve) => (release = resolve));
      });
      const { page, saved } = await visit({ form, action });
      await page.getByLabel("Title").fill("Tea");
      await page.getByLabel("Photo").setInputFiles(pdf());
      await doubleClick(page, "Submit", {
        between: () => vi.waitFor(() => expect(action).toHaveBeenCalled(), 10_000),
        after: () => release(),
      });
      expect([await page.locator("h1").textContent(), saved.length]).toEqual(["Done", 1]);
      expect(await page.context().cookies()).toMatchObject([{ name: "session", value: "s3cret" }]);
    });

    test("is new after Back and a change, and on a new visit with the same values", async () => {
      const { page, saved, url } = await visit({ form });
      for (const [title, leave] of [
        ["Tea", () => page.goBack()],
        ["Milk", () => page.goto(`${url}/form`)],
        ["Milk", () => {}],
      ]) {
        await page.getByLabel("Title").fill(title);
        await press(page, "Submit");
        await leave();
      }
      expect(saved.map(({ title }) => title)).toEqual(["Tea", "Milk", "Milk"]);
    });

    test("is not run again by a reload of its result", async () => {
      const { page, saved } = await visit({ form, action: () => ok(html`<!doctype html><h1>Thanks</h1>`) });
      await page.getByLabel("Title").fill("Tea");
      await press(page, "Submit");
      expect(await submitBy(page, () => page.reload())).toBe(200);
      expect([await page.locator("h1").textContent(), saved.length]).toEqual(["Thanks", 1]);
    });
  });

  describe("a file", () => {
    const form = group({
      name: field.text("Name"),
      guests: repeat("Guests", field.text("Guest's name").optional(), { item: "Guest", max: 3 }),
      voucher: field.file("Voucher").optional(),
      wishes: field.text("Wishes").optional(),
    });
    const AGAIN = "Voucher: Files are not kept, so choose gift.pdf again.";

    test("stops the form, round after round, until it is chosen again", async () => {
      const { page, saved } = await visit({ form }, { javaScriptEnabled: true });
      await page.getByLabel("Voucher").setInputFiles(pdf());
      expect(await press(page, "Submit")).toBe(422);
      expect(await summary(page)).toEqual(["Fill in “Name”.", AGAIN]);
      await expectAccessible(page);
      await page.getByLabel("Name").fill("Ann");
      expect(await press(page, "Add guest")).toBe(200);
      expect(await press(page, "Submit")).toBe(422);
      expect(await summary(page)).toEqual([AGAIN]);
      await page.getByLabel("Voucher").setInputFiles(pdf());
      expect(await press(page, "Submit")).toBe(303);
      expect(saved.map(({ voucher }) => voucher.name)).toEqual(["gift.pdf"]);
    });

    test("that Add has lost can be given up on purpose", async () => {
      const { page, saved } = await visit({ form });
      await page.getByLabel("Name").fill("Ann");
      await page.getByLabel("Voucher").setInputFiles(pdf());
      await press(page, "Add guest");
      expect(await press(page, "Submit")).toBe(422);
      await page.getByLabel("Continue without gift.pdf").check();
      expect(await press(page, "Submit")).toBe(303);
      expect(saved).toEqual([{ name: "Ann", guests: [undefined], voucher: undefined, wishes: undefined }]);
    });

    // The second is past all that a refused upload is waited for, so a 413 at once would reset the connection.
    test.each([2000, 40 * 2 ** 20])("of %i bytes, over the limit, brings the form back whole", async (size) => {
      const { page, saved } = await visit({ form, limits: { upload: 1000 } });
      await page.getByLabel("Name").fill("Ann");
      const path = join(scratch(), "large.pdf");
      writeFileSync(path, Buffer.alloc(size));
      await page.getByLabel("Voucher").setInputFiles(path);
      await page.getByLabel("Wishes").fill("Quiet");
      expect(await press(page, "Submit")).toBe(413);
      expect(await summary(page)).toEqual(["Choose a file of at most 1 kB for “Voucher”."]);
      await page.getByLabel("Voucher").setInputFiles(pdf());
      expect(await press(page, "Submit")).toBe(303);
      expect(saved).toMatchObject([{ name: "Ann", voucher: { size: 4 }, wishes: "Quiet" }]);
    });
  });

  describe("an edit", () => {
    const form = group({
      title: field.text("Title", { autocomplete: "name" }),
      text: field.textarea("Text"),
      guests: repeat("Guests", field.text("Name"), { item: "Guest", max: 5 }),
    });

    async function visitEdit(more, options) {
      const item = { title: "Tea", text: "Boil", guests: ["Ann"], version: 1 };
      const change = (changes) => void Object.assign(item, changes, { version: item.version + 1 });
      const edit = {
        form,
        resourceExists: () => !item.isDeleted && { ...item },
        generateETag: (ctx) => ctx.entity.version,
        value: (ctx) => ctx.entity,
        action: (ctx) => change(ctx.input),
      };
      return { item, change, ...(await visit({ ...edit, ...more }, options)) };
    }

    const names = (page) => page.getByLabel("Name").evaluateAll((all) => all.map((input) => input.value));

    test.each([undefined, "no-store"])("after Back, with caching %s, keeps another's change", async (cacheControl) => {
      const { page, item, change } = await visitEdit({ cacheControl });
      await page.getByLabel("Title").fill("Mine");
      await press(page, "Submit");
      change({ title: "Theirs" });
      await page.goBack();
      await page.getByLabel("Text").fill("Pour");
      expect(await press(page, "Submit")).toBe(303);
      expect(item).toMatchObject({ title: "Theirs", text: "Pour" });
    });

    test("after Back has what was typed, if nobody has changed the record", async () => {
      const { page, url } = await visitEdit({ cacheControl: "no-store" });
      await page.getByLabel("Text").fill("Half a thought");
      await page.goto(`${url}/done`);
      await page.goBack();
      await expect.poll(() => page.getByLabel("Text").inputValue()).toBe("Half a thought");
    });

    test("that is out of date shows the row that another has added, and saving keeps it", async () => {
      const { page, item, change } = await visitEdit({}, { javaScriptEnabled: true });
      await press(page, "Add guest");
      await page.getByLabel("Name").last().fill("Mine");
      change({ guests: ["Ann", "Theirs"] });
      expect(await press(page, "Submit")).toBe(409);
      expect(await names(page)).toEqual(["Ann", "Mine", "Theirs"]);
      expect(await page.getByRole("group", { name: "Guest 3" }).innerText()).toContain("Only the saved version");
      await expectAccessible(page);
      expect(await press(page, "Submit")).toBe(303);
      expect(item.guests).toEqual(["Ann", "Mine", "Theirs"]);
    });

    test("of a record that has been deleted shows what was typed, and its form has a way back", async () => {
      const routes = {
        "/": resource({ GET: { provides: ["text/html"], handle: () => html`<a href="/form">Edit</a>` } }),
      };
      const { page, item, url } = await visitEdit({ previouslyExisted: true }, { routes, javaScriptEnabled: true });
      await page.getByLabel("Text").fill("An hour's\nwork");
      item.isDeleted = true;
      expect(await press(page, "Submit")).toBe(410);
      expect(await page.locator("main").innerText()).toContain("An hour's\nwork");
      await expectAccessible(page);
      await page.getByRole("link", { name: "Home page" }).click();
      await page.getByRole("link", { name: "Edit" }).click();
      await page.getByRole("link", { name: "Go back" }).click();
      await page.waitForURL(`${url}/`);
    });
  });

  test.each([
    ["alone", {}],
    ["after Add", { guests: repeat("Guests", field.text("Other").optional(), { item: "Guest", max: 2 }) }],
  ])("Enter presses the button that was pressed before, %s", async (_, rows) => {
    const form = group({ name: field.text("Name"), ...rows, intent: field.submit({ book: "Book now", hold: "Hold" }) });
    const { page, saved } = await visit({ form });
    expect(await press(page, "Hold")).toBe(422);
    if (rows.guests) await press(page, "Add guest");
    await page.getByLabel("Name").fill("Ann");
    expect(await submitBy(page, () => page.getByLabel("Name").press("Enter"))).toBe(303);
    expect(saved[0].intent).toBe("hold");
  });

  test("pasted text that is too long is refused, and not cut short", async () => {
    const { page } = await visit({ form: group({ title: field.text("Title", { maxLength: 3 }) }), novalidate: false });
    await page.getByLabel("Title").focus();
    await page.keyboard.insertText("Green tea");
    expect(await press(page, "Submit")).toBe(422);
    expect(await page.getByLabel("Title").inputValue()).toBe("Green tea");
  });

  test("a form that is sent after the session has ended waits, and then loses nothing", async () => {
    let user = { id: 1 };
    const form = group({
      text: field.textarea("Text"),
      pin: field.password("PIN").optional(),
      photo: field.file("Photo").optional(),
      intent: field.submit(["Publish", "Keep"]),
    });
    const { page, saved } = await visit({ form, isAuthorized: () => user }, { javaScriptEnabled: true });
    await page.getByLabel("Text").fill('<b>"Tea"</b>\n& milk');
    await page.getByLabel("PIN").fill("s3cret");
    await page.getByLabel("Photo").setInputFiles(pdf());
    user = undefined;
    expect(await press(page, "Keep")).toBe(401);
    expect(await page.content()).not.toContain("s3cret");
    await expectAccessible(page);
    expect(await press(page, "Send again")).toBe(401);

    user = { id: 1 };
    expect(await press(page, "Send again")).toBe(422);
    expect(await summary(page)).toEqual([expect.stringContaining("PIN"), expect.stringContaining("gift.pdf")]);
    await page.getByLabel("Photo").setInputFiles(pdf());
    await page.getByLabel("PIN").fill("s3cret");
    expect(await submitBy(page, () => page.getByLabel("PIN").press("Enter"))).toBe(303);
    expect(saved).toMatchObject([{ text: '<b>"Tea"</b>\n& milk', pin: "s3cret", photo: { size: 4 }, intent: "Keep" }]);
  });
});
