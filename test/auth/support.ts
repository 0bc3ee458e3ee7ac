import crypto from "node:crypto";
import { join } from "node:path";
import { Kysely, PostgresDialect, SqliteDialect, sql } from "kysely";
import Database from "libsql";
import pg from "pg";
import { resource } from "pointsman";
import { createAuth } from "pointsman/auth";
import { beforeAll, describe, expect, onTestFinished, vi } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { scratch } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";

export const PASSWORD = "correct horse";

function dialectOf(place, bigints) {
  if (place.startsWith("postgres://")) {
    const { INT4, INT8 } = pg.types.builtins;
    const getTypeParser = (type) => (bigints && [INT4, INT8].includes(type) ? BigInt : pg.types.getTypeParser(type));
    // The server may stop before the last connection has quite closed.
    return new PostgresDialect({
      pool: new pg.Pool({ connectionString: place, types: { getTypeParser } }).on("error", () => {}),
    });
  }
  const database = new Database(place).defaultSafeIntegers(bigints);
  // With no cascades, as some drivers have it, the deleting is left to us.
  database.exec("pragma synchronous = off; pragma foreign_keys = off");
  return new SqliteDialect({ database });
}

/** A new connection to a database: a file, or a URL. */
export function connect(place, config = {}, bigints = false) {
  const db = new Kysely({ dialect: dialectOf(place, bigints), ...config });
  onTestFinished(() => db.destroy());
  return db;
}

export async function rowsOf(db, query) {
  return (await sql.raw(query).execute(db)).rows;
}

/** Runs a suite on each database. It gets a function that makes an empty one, and the kind's name. */
export function onEachDatabase(suite) {
  describe("on SQLite", () => suite(async () => join(scratch(), "auth.db"), "sqlite"));

  describe.skipIf(!POSTGRES)("on PostgreSQL", { tags: "once" }, () => {
    let url = "";
    let schemas = 0;
    beforeAll(async () => {
      url = await createDatabase();
    });
    suite(async () => {
      const schema = `test${++schemas}`;
      await rowsOf(connect(url), `create schema ${schema}`);
      return `${url}?options=-csearch_path%3D${schema}`;
    }, "postgres");
  });
}

/**
 * Serves the routes, and `/notes` behind "notes-write", on a connection of its own, as another process would.
 * A message's `from` is the address that a proxy reports.
 */
export async function serveAuth(place, { routes = () => ({}), app, kysely, bigints, ...options } = {}) {
  const db = connect(place, kysely, bigints);
  const mail = [];
  const auth = createAuth({ db, scryptCost: 4, sendCode: (message) => mail.push(message), ...options });
  const notes = resource({
    isAuthorized: auth.require("notes-write"),
    contentTypesProvided: { "application/json": (ctx) => ctx.principal },
  });
  const served = await serveRoutes(
    { "/auth": auth.routes, "/notes": notes, ...routes(auth) },
    { trustProxy: true, ...app },
  );

  /** `line` is as in "POST signin". A path with no slash before it is under /auth. */
  function call(line, json, { token, from, headers } = {}) {
    const [method, path] = line.split(" ");
    return served.send({
      method,
      path: path.startsWith("/") ? path : `/auth/${path}`,
      json,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(from && { "x-forwarded-for": from }),
        ...headers,
      },
    });
  }

  const signin = (login, password = PASSWORD, more) => call("POST signin", { login, password }, more);

  /** A new user who is signed in. `call` sends their token. */
  async function user(login, permissions = [], groups = []) {
    const email = `${login}@example.com`;
    const { id } = await auth.createUser({ login, password: PASSWORD, email, permissions, groups });
    const { token } = (await signin(login)).json;
    const calling = (bearer) => (line, json, more) => call(line, json, { token: bearer, ...more });
    /** Makes an API key. Its `call` sends that. */
    async function makeKey(granted, more) {
      const draft = { name: "script", password: PASSWORD, permissions: granted, ...more };
      const made = await call("POST keys", draft, { token });
      expect(made.status).toBe(201);
      return { ...made.json, call: calling(made.json.key) };
    }
    return { id, login, email, token, call: calling(token), makeKey };
  }

  /** Asks for a code, and gives the one that is sent. */
  async function codeFrom(line, json, more) {
    const before = mail.length;
    expect((await call(line, json, more)).status).toBe(204);
    await eventually(() => expect(mail).toHaveLength(before + 1));
    return mail.at(-1).code;
  }

  return { ...served, place, db, auth, mail, call, signin, user, codeFrom };
}

/** As `serveAuth`, with user 1 as `admin`, and `group` to make a group and give its id. */
export async function serveWithAdmin(place, options) {
  const site = await serveAuth(place, options);
  const admin = await site.user("admin", ["admin"]);
  async function group(draft) {
    const answer = await admin.call("POST group", { name: "group", ...draft });
    expect(answer.status).toBe(201);
    return answer.json.id;
  }
  return { ...site, admin, group };
}

export async function statusOf(answer) {
  return (await answer).status;
}

/** How many of the answers have each status. */
export async function tally(answers) {
  const counts = {};
  for (const { status } of await Promise.all(answers)) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Stops the clock, and gives a function that moves it on by some seconds. */
export function stopClock(start = Date.now()) {
  let now = start;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  return (seconds) => {
    now += seconds * 1000;
  };
}

export function watchScrypt() {
  const spy = vi.spyOn(crypto, "scrypt");
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Makes the next hash wait. It resolves, once that hash has begun, to a function that lets it go on. */
export function holdNextHash() {
  const spy = watchScrypt();
  return new Promise((resolve) => {
    spy.mockImplementationOnce((...args) => resolve(() => crypto.scrypt(...args)));
  });
}
