// The documents of the examples: Redocly accepts them, and the running examples send nothing that they do not list.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { type App, createApp } from "pointsman";
import { openapi } from "pointsman/openapi";
import { postgres } from "pointsman/postgres";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { request } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { ROOT, run, scratch } from "../support/processes.ts";
import { probe } from "./exact/probe.ts";
import { OPTIONS, shopRoutes } from "./exact/shop.ts";
import { INFO } from "./support.ts";

const PASSWORD = "a long enough password";

const post = async (url, path, json, headers) => (await request(url, { method: "POST", path, json, headers })).json;

async function withNotes(url) {
  for (const title of ["Tea", "Milk"]) await post(url, "/notes", { title, text: "" });
  return { each: 60, known: { id: [1, 1, 2, 2, 999] } };
}

/** Each example gives its app, and `prepare`, which gives it some data and says what requests should know of that. */
const EXAMPLES = {
  notes: {
    load: async () => (await import("../../examples/notes/app.ts")).default,
    prepare: withNotes,
    statuses: [200, 201, 204, 206, 304, 400, 404, 406, 410, 412, 415, 422, 428],
  },
  forms: {
    load: async () => (await import("../../examples/forms/app.ts")).default,
    prepare: async () => ({ each: 30 }),
    statuses: [200, 403, 404, 422],
  },
  conduit: {
    load: async () => (await import("../../examples/conduit/app.ts")).default,
    async prepare(url) {
      const authorizations = [];
      for (const username of ["ann", "bob"]) {
        const user = { username, email: `${username}@example.com`, password: PASSWORD };
        const authorization = `Token ${(await post(url, "/api/users", { user })).user.token}`;
        await post(url, "/api/articles", { article: { title: "Tea", description: "-", body: "-" } }, { authorization });
        authorizations.push(authorization);
      }
      const email = ["ann@example.com", "cat@example.com"];
      // A PUT with another title would change the slug, and leave nothing to delete.
      const known = { slug: ["tea-1", "tea-2"], title: ["Tea"], username: ["ann", "cat"], email, password: [PASSWORD] };
      return { each: 20, authorizations, known, slow: /\/user/ };
    },
    statuses: [200, 201, 204, 400, 401, 403, 404, 422],
  },
  accounts: {
    load: async () => (await import("../../examples/accounts/app.ts")).default,
    async prepare(url) {
      const { auth } = await import("../../examples/accounts/app.ts");
      await auth.createFirstUser({
        login: "admin",
        password: PASSWORD,
        email: "a@example.com",
        permissions: ["admin"],
      });
      const { token } = await post(url, "/auth/signin", { login: "admin", password: PASSWORD });
      const guest = { login: "guest", password: PASSWORD };
      await auth.createUser(guest);
      const guestToken = (await post(url, "/auth/signin", guest)).token;
      const signedIn = await request(url, {
        method: "POST",
        path: "/sign-in",
        headers: { "content-type": "application/x-www-form-urlencoded" },
        body: `${new URLSearchParams({ login: "admin", password: PASSWORD })}`,
      });
      const cookie = [signedIn.headers["set-cookie"]].flat()[0].split(";")[0];
      const known = { id: [3, 3, 4], email: ["b@example.com", "c@example.com"] };
      return {
        each: 10,
        authorizations: [`Bearer ${token}`, `Bearer ${token}`, `Bearer ${guestToken}`],
        cookie,
        known,
        last: /signout/,
        slow: /sign(in|up)|password|restore/,
      };
    },
    statuses: [200, 201, 204, 401, 403, 404, 422],
  },
  cluster: {
    isSkipped: !POSTGRES,
    async load(cleanups) {
      const { notesApp } = await import("../../examples/cluster/app.ts");
      const database = postgres(new pg.Pool({ connectionString: await createDatabase() }));
      cleanups.push(() => database.pool.end());
      return notesApp(database);
    },
    prepare: withNotes,
    statuses: [200, 201, 204, 304, 400, 404, 412, 422, 428],
  },
};

/** What Redocly's recommended rules call errors, in both versions of an app's document. */
async function lint(app, spoil = (_) => {}) {
  const cwd = scratch();
  for (const version of ["3.1", "3.2"]) {
    const document = openapi(app, INFO, { version, onWarning() {} });
    spoil(document);
    writeFileSync(join(cwd, `${version}.json`), JSON.stringify(document));
  }
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true", NO_COLOR: "1" };
  const args = [join(ROOT, "node_modules/@redocly/cli/bin/cli.js"), "lint", "--format=summary", "3.1.json", "3.2.json"];
  const { code, stdout, stderr } = await run(process.execPath, args, { cwd, env });
  return { code, errors: [...new Set((stdout + stderr).match(/(?<=^error +)[\w-]+/gm))] };
}

beforeAll(() => {
  for (const name of ["NOTES_DB", "CONDUIT_DB", "AUTH_DB"]) vi.stubEnv(name, ":memory:");
  vi.stubEnv("DATABASE_URL", "");
  // The accounts example prints the codes that it would mail.
  vi.spyOn(console, "log").mockImplementation(() => {});
});

for (const [name, { isSkipped, load, prepare, statuses }] of Object.entries(EXAMPLES)) {
  describe.skipIf(isSkipped)(`the ${name} example`, () => {
    const cleanups = [];
    let app: App;
    beforeAll(async () => {
      app = await load(cleanups);
    });
    afterAll(async () => {
      for (const cleanup of cleanups) await cleanup();
    });

    test("passes Redocly's lint", async () => {
      expect(await lint(app)).toEqual({ code: 0, errors: [] });
    });

    test("sends only what its document lists", async () => {
      const running = await app.listen();
      onTestFinished(() => running.close({ deadline: 0 }));
      const seen = await probe(running.url, openapi(app, INFO, { onWarning() {} }), await prepare(running.url));
      expect(seen.faults).toEqual([]);
      expect(seen.statuses).toEqual(expect.arrayContaining(statuses));
    });
  });
}

test("an app that uses every feature passes Redocly's lint, which does find a document with no servers", async () => {
  const app = createApp(shopRoutes(), OPTIONS);
  expect(await lint(app)).toEqual({ code: 0, errors: [] });
  expect(await lint(app, (document) => delete document.servers)).toEqual({ code: 1, errors: ["no-empty-servers"] });
});
