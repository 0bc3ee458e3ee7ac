// Programs that were written against the last release must compile and run against today's build. The fixtures are the
// examples and the manual's code blocks of commit f409206. Never edit them: if a test here fails, fix the package.
import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readArchive } from "../support/archives.ts";
import { request } from "../support/http.ts";
import { ROOT, run, startServer } from "../support/processes.ts";
import { COMPILERS, compile, transpile, userProject } from "../support/projects.ts";
import { expectAnswer } from "../support/rules.ts";

const FIXTURES = join(ROOT, "test/released/fixtures");

const BLOCKS = Object.entries(readArchive(join(FIXTURES, "manual.txt"))).map(([file, code]) => ({
  file,
  page: file.split("-")[0],
  code,
}));

/** The README's block is a server, which never ends by itself. */
const PAGES = [...new Set(BLOCKS.map(({ page }) => page))].filter((page) => page !== "README");

function releasedProject() {
  const folder = userProject();
  cpSync(join(FIXTURES, "examples"), join(folder, "examples"), { recursive: true });
  for (const { file, code } of BLOCKS) writeFileSync(join(folder, file), code);
  return folder;
}

/** `envOf` is given the project's folder, to put a database in. */
async function start(script, envOf = () => ({})) {
  const folder = releasedProject();
  await transpile(folder);
  const { url, stop } = await startServer(join(folder, script.replace(/ts$/, "js")), envOf(folder));
  return { url, stop, send: (method, path, headers, json) => request(url, { method, path, headers, json }) };
}

describe.each(Object.keys(COMPILERS))("on TypeScript %s", { tags: "once", timeout: 120_000 }, (version) => {
  test("the released examples compile", async () => {
    const folder = releasedProject();
    const files = readdirSync(join(folder, "examples"), { recursive: true }).filter((name) => name.endsWith(".ts"));
    const flags = "--noEmit --types node --lib es2023,es2024.string --noUncheckedIndexedAccess";
    expect(files).toHaveLength(23);
    expect(await compile(version, join(folder, "examples"), files, flags)).toBe("");
  });

  test("the released manual compiles", async () => {
    const files = BLOCKS.map(({ file }) => file);
    expect(files).toHaveLength(44);
    expect(await compile(version, releasedProject(), files)).toBe("");
  });
});

test.each(PAGES)("the released blocks of %s.md run", async (name) => {
  const folder = releasedProject();
  const imports = BLOCKS.filter(({ page }) => page === name).map(({ file }) => `await import("./${file}");`);
  writeFileSync(join(folder, "main.ts"), imports.join("\n"));
  await transpile(folder);
  const { code, stdout, stderr } = await run(process.execPath, ["main.js"], { cwd: folder });
  expect(code, stdout + stderr).toBe(0);
});

test("the released README's app guards a write with its ETag", async () => {
  const { send } = await start("README-1.ts");
  const put = () => send("PUT", "/notes/1", { "if-match": '"1"' }, { title: "Chai" });
  expectAnswer(await put(), { status: 200, json: { title: "Chai" }, headers: { etag: '"2"' } });
  expectAnswer(await put(), 412);
});

test("the released notes example serves its API, its form and its OpenAPI document", async () => {
  const { send, stop } = await start("examples/notes/server.ts", (folder) => ({ NOTES_DB: join(folder, "notes.db") }));
  const tea = { title: "Tea", text: "With milk" };
  expectAnswer(await send("POST", "/notes", {}, tea), { status: 201, json: tea, headers: { location: "/notes/1" } });
  expectAnswer(await send("POST", "/notes", {}, { title: "" }), 422);
  expectAnswer(await send("GET", "/notes/1", { "if-none-match": '"1"' }), 304);
  expectAnswer(await send("PUT", "/notes/1", {}, tea), 428);
  expectAnswer(await send("PATCH", "/notes/1", { "if-match": '"1"' }, { title: "Chai" }), 200);
  expectAnswer(await send("GET", "/notes"), { json: { items: [{ ...tea, title: "Chai" }] } });
  expectAnswer(await send("GET", "/notes/1/edit"), { status: 200, text: expect.stringContaining('value="Chai"') });
  expectAnswer(await send("DELETE", "/notes/1", { "if-match": '"2"' }), 204);
  expectAnswer(await send("GET", "/notes/1"), 410);
  expect((await send("GET", "/openapi.json")).json.paths["/notes"].post.summary).toBe("Create a note");
  expect(await stop()).toBe(0);
});

test("the released forms example takes a booking, and refuses a second for the same room", async () => {
  const { url, send } = await start("examples/forms/server.ts");
  const body = new URLSearchParams({
    "contact.name": "Ann",
    "contact.email": "ann@example.com",
    "stay.arrive": "2030-05-01",
    "stay.leave": "2030-05-03",
    "stay.room": "loft",
    "guests.0.name": "Ann",
    "guests.0.age": "40",
    terms: "on",
    intent: "book",
  }).toString();
  const book = () =>
    request(url, { method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" }, body });
  expectAnswer(await send("GET", "/"), { status: 200, text: expect.stringContaining('name="stay.room"') });
  const booked = await book();
  expectAnswer(booked, 303);
  expectAnswer(await send("GET", booked.headers.location), { status: 200, text: expect.stringContaining("Ann") });
  expectAnswer(await book(), { status: 422, text: expect.stringContaining("That room is taken on those dates.") });
});

test("the released accounts example admits only a user with the permission", async () => {
  const password = "another long password";
  const { send, stop } = await start("examples/accounts/server.ts", (folder) => ({
    AUTH_DB: join(folder, "accounts.db"),
    ADMIN_PASSWORD: password,
    DATABASE_URL: "",
  }));
  const signIn = async (login) => {
    const { token } = (await send("POST", "/auth/signin", {}, { login, password })).json;
    return { authorization: `Bearer ${token}` };
  };
  const admin = await signIn("admin");
  for (const [login, permissions] of Object.entries({ ann: ["notes-write"], bob: [] })) {
    const user = { login, password, permissions, email: `${login}@example.com` };
    expectAnswer(await send("POST", "/auth/signup", admin, user), 201);
  }
  const pin = (headers) => send("POST", "/notes", headers, { text: "Tea at four" });
  expectAnswer(await pin({}), 401);
  expectAnswer(await pin(await signIn("bob")), 403);
  expectAnswer(await pin(await signIn("ann")), { status: 200, json: { text: "Tea at four", author: "ann" } });
  expect(await stop()).toBe(0);
});
