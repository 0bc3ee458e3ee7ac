// Seeded random requests at the running examples: never a 500, a hang or a crash.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FORM_DATA, field, multipartOf } from "../support/content.ts";
import { fuzzing, soup } from "../support/fuzzing.ts";
import { request } from "../support/http.ts";
import { scratch, startServer } from "../support/processes.ts";
import { MODIFIED } from "../support/rules.ts";

const any = fc.constantFrom;
const mostly = (usual, rare) => fc.oneof({ weight: 5, arbitrary: usual }, rare);
const seldom = (...values) =>
  mostly(fc.constant(undefined), mostly(any(...values), soup(...values, ",", ";", '"', "=")));

const id = mostly(
  any("1", "2", "3"),
  any("0", "-1", "1.5", "1e99", "99999999999", "9007199254740993", "%00", "%F0%9F%8D%B5", "%", "x"),
);
const query = mostly(
  fc.constant(""),
  soup("page=", "size=", "&", "1", "9999999999", "-", "[]", "%00").map((text) => `?${text.replace(/[^!-~]/g, "")}`),
);
const text = mostly(
  any("tea", "admin", "a@example.com", "a long enough password"),
  any("", " ", "\0", "\uD800", "<'\">", "é".repeat(300), "__proto__"),
);
const scalar = fc.oneof(text, text, any(1, 2, 0, -1, 1.5, 2 ** 31, 1e308, true, null));
const value = mostly(
  scalar,
  fc.oneof(fc.array(scalar, { maxLength: 3 }), fc.record({ caption: scalar }, { noNullPrototype: true })),
);

const HEADERS = {
  accept: seldom("application/xml", "text/html", "*/*;q=0"),
  "accept-encoding": seldom("gzip", "br", "identity;q=0"),
  "if-match": fc.oneof(fc.constant("*"), seldom('"1"', '"2~gzip"', 'W/"1"')),
  "if-none-match": seldom('"1"', "*"),
  "if-unmodified-since": seldom(MODIFIED),
  "if-range": seldom('"2"', MODIFIED),
  range: seldom("bytes=0-1", "bytes=-1,5-", "bytes=99-"),
  prefer: seldom("return=minimal"),
  origin: seldom("null", "https://other.test"),
  cookie: seldom("a=%E9"),
};

const ENCODINGS = {
  "application/json": JSON.stringify,
  "application/xml": (record) =>
    `<a>${Object.entries(record)
      .map(([key, member]) => `<${key}>${member}</${key}>`)
      .join("")}</a>`,
  "application/x-www-form-urlencoded": (record) => String(new URLSearchParams(record)),
  [FORM_DATA]: (record) =>
    multipartOf(
      ...Object.entries(record).map(([key, member]) => [
        field(key, /file|photo/.test(key) ? `${member}` : undefined),
        `${member}`,
      ]),
    ),
};

/** `routes` gives each path the sets of keys that its content has. Most requests are nearly right, so that they get far. */
function messages(routes, types, credentials = {}) {
  return any(...Object.entries(routes)).chain(([route, keys]) => {
    const members = Object.fromEntries(keys.map((key) => [key.replace("?", ""), value]));
    const content = fc.record(members, { requiredKeys: keys.filter((key) => !key.endsWith("?")) });
    const parts = {
      method: mostly(any("GET", "POST", "POST", "PUT", "PATCH"), any("HEAD", "DELETE", "OPTIONS", "TRACE")),
      path: fc.tuple(id, query).map(([segment, rest]) => route.replace(":id", segment) + rest),
      headers: fc.record({ ...HEADERS, ...credentials }),
      type: any(...types),
      content,
      cut: mostly(fc.constant(undefined), fc.nat(60)),
    };
    return fc.record(parts).map(({ method, path, headers, type, content, cut }) => ({
      method,
      path,
      headers: Object.fromEntries(
        Object.entries({ ...headers, "content-type": type }).filter(
          ([, each]) => each !== undefined && !each.includes("\x7F"),
        ),
      ),
      body: method.startsWith("P") ? Buffer.from(ENCODINGS[type](content)).subarray(0, cut) : undefined,
    }));
  });
}

async function bombard(server, arbitrary, runs) {
  const statuses = new Set();
  const survives = async (message) => {
    const { status } = await request(server.url, message);
    statuses.add(status);
    expect(status, server.output().slice(-2000)).toBeLessThan(500);
  };
  await fc.assert(fc.asyncProperty(arbitrary, survives), { ...fuzzing(runs), timeout: 30_000, endOnFailure: true });
  expect(await server.stop()).toBe(0);
  return [...statuses];
}

test("the notes example", async () => {
  const server = await startServer("examples/notes/server.ts", { NOTES_DB: join(scratch(), "notes.db") });
  const routes = {
    "/notes": ["title", "text"],
    "/notes/:id": ["title", "text"],
    "/notes/:id/attachment": ["file", "meta?"],
    "/notes/new": ["title", "text?"],
    "/notes/:id/edit": ["title", "text?", ":version?"],
    "/inspect/:id": [],
    "/docs/:id": [],
  };
  const statuses = await bombard(server, messages(routes, Object.keys(ENCODINGS)), 1500);
  expect(statuses).toEqual(expect.arrayContaining([200, 201, 303, 400, 412, 422]));
});

test("the forms example", async () => {
  const server = await startServer("examples/forms/server.ts");
  const page = (await request(server.url)).text;
  const names = Array.from(
    page.matchAll(/<(?:input|select|textarea|button)[^>]* name="([^"]+)"/g),
    ([, name]) => `${name}?`,
  );
  const statuses = await bombard(
    server,
    messages({ "/": [...names, "guests.99.name?", "guests?"] }, Object.keys(ENCODINGS).slice(2)),
    400,
  );
  expect(statuses).toEqual(expect.arrayContaining([200, 403, 422]));
});

test("the accounts example", async () => {
  const password = "another long password";
  const server = await startServer("examples/accounts/server.ts", {
    AUTH_DB: join(scratch(), "accounts.db"),
    ADMIN_PASSWORD: password,
    DATABASE_URL: "",
  });
  const { token } = (
    await request(server.url, { method: "POST", path: "/auth/signin", json: { login: "admin", password } })
  ).json;
  const user = ["login", "email", "password?", "permissions?", "groups?"];
  const group = ["name", "parent?", "permissions?", "users?"];
  const routes = {
    "/notes": ["text"],
    "/auth/signin": ["login", "password", "expire?"],
    "/auth/signin/code": ["login", "code"],
    "/auth/signin/code/request": ["login"],
    "/auth/signup": user,
    "/auth/users": [],
    "/auth/user/:id": user,
    "/auth/restore": ["login", "code?", "password?"],
    "/auth/restore/:id": ["code?", "password?"],
    "/auth/codes/:id": ["count?"],
    "/auth/group": group,
    "/auth/group/:id": group,
    "/auth/check": ["permissions"],
  };
  const authorization = mostly(fc.constant(`Bearer ${token}`), seldom("Bearer", "Basic YQ=="));
  const statuses = await bombard(server, messages(routes, ["application/json"], { authorization }), 600);
  expect(statuses).toEqual(expect.arrayContaining([200, 401, 422]));
});
