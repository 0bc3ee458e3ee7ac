import { describe, expect, onTestFinished, test } from "vitest";
import { notesApi } from "../../examples/notes/api.ts";
import { notesPages } from "../../examples/notes/pages.ts";
import { Store } from "../../examples/notes/store.ts";
import { CHROMIUM } from "../support/browser.ts";
import { serveRoutes } from "../support/http.ts";
import { expectAccessible, post, press, useBrowser, versionIn } from "./support.ts";

async function serveNotes() {
  const store = new Store(":memory:");
  onTestFinished(() => store.close());
  return { store, ...(await serveRoutes({ ...notesApi(store), ...notesPages(store) })) };
}

test("a plain POST of a title and a text makes a note", async () => {
  const { send, store } = await serveNotes();
  const answer = await send(post("/notes/new", { title: " Tea ", text: "  a\r\nb" }));
  expect(answer).toMatchObject({ status: 303, headers: { location: "/notes/1" } });
  expect(store.get(1)).toMatchObject({ title: "Tea", text: "  a\nb" });
});

test("the form takes what the API takes, and no more", async () => {
  const { send } = await serveNotes();
  const drafts = [
    [true, "😀".repeat(200), "😀".repeat(100_000)],
    [true, "a", ""],
    [false, " ", "a"],
    [false, "a".repeat(201), ""],
    [false, "a", "a".repeat(100_001)],
  ];
  for (const [fits, title, text] of drafts) {
    const answers = [
      await send({ method: "POST", path: "/notes", json: { title, text } }),
      await send(post("/notes/new", { title, text })),
    ];
    expect(answers.map(({ status }) => status)).toEqual(fits ? [201, 303] : [422, 422]);
  }
});

test("an edit keeps the attachment, and a missing or deleted note has no edit page", async () => {
  const { send, store } = await serveNotes();
  store.create({ title: "Tea", text: "" });
  await store.attach(1, new File(["leaf"], "a.txt"), "Leaf");
  const version = versionIn(await send({ path: "/notes/1/edit" }));
  expect((await send(post("/notes/1/edit", { ":version": version, title: "Milk" }))).status).toBe(303);
  expect(store.get(1)).toMatchObject({ title: "Milk", attachment: { caption: "Leaf" } });
  expect((await send({ path: "/notes/1/attachment" })).text).toBe("leaf");
  store.delete(1);
  expect([(await send({ path: "/notes/1/edit" })).status, (await send({ path: "/notes/2/edit" })).status]).toEqual([
    410, 404,
  ]);
});

test("the edit page waits for the API's lock", async () => {
  const { app, send, store } = await serveNotes();
  store.create({ title: "Tea", text: "" });
  const attach = store.attach.bind(store);
  let edit: ReturnType<typeof send> | undefined;
  store.attach = async (...given) => {
    edit = send(post("/notes/1/edit", { ":version": "1", title: "Milk" }));
    // By the end of two whole requests, an edit that did not wait would have been made.
    await send({ path: "/notes" }).then(() => send({ path: "/notes" }));
    return attach(...given);
  };
  const body = new FormData();
  body.set("file", new File(["leaf"], "a.txt"));
  await app.fetch("http://localhost/notes/1/attachment", { method: "PUT", body });
  expect((await edit).status).toBe(409);
});

describe.skipIf(!CHROMIUM)("in Chromium", () => {
  const open = useBrowser();

  test("a note is written and edited with scripts off", async () => {
    const { url, store } = await serveNotes();
    const page = await open({ javaScriptEnabled: false });
    await page.goto(url);
    await page.getByRole("link", { name: "New note" }).click();
    await page.getByLabel("Title").fill("  ");
    await page.getByLabel("Text").fill("\n<b>Boil</b>\nPour");
    expect(await press(page, "Save note")).toBe(422);
    await page.getByLabel("Title").fill("Tea");
    expect(await press(page, "Save note")).toBe(303);
    await page.getByRole("link", { name: "Edit" }).click();
    await page.getByLabel("Title").fill("Green tea");
    expect(await press(page, "Save note")).toBe(303);
    expect(store.get(1)).toMatchObject({ title: "Green tea", text: "\n<b>Boil</b>\nPour" });
  });

  test("a stale edit keeps the user's text, and every page is accessible", async () => {
    const { url, store } = await serveNotes();
    store.create({ title: "Tea", text: "Boil" });
    const page = await open();
    for (const path of ["/notes", "/notes/1", "/notes/new", "/notes/1/edit"]) {
      await page.goto(url + path);
      await expectAccessible(page);
    }
    await page.getByLabel("Text").fill("Mine");
    store.replace(1, { title: "Tea", text: "Theirs" });
    expect(await press(page, "Save note")).toBe(409);
    expect(await page.locator(".pm-note").allTextContents()).toEqual(["The saved version has: Theirs"]);
    await expectAccessible(page);
    expect(await press(page, "Save note")).toBe(303);
    expect(store.get(1).text).toBe("Mine");
  });
});
