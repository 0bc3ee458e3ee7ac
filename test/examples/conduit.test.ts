import { once } from "node:events";
import { cpSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import { request } from "../support/http.ts";
import { ROOT } from "../support/processes.ts";
import { COMPILERS, compile, userProject } from "../support/projects.ts";
import { expectAnswer } from "../support/rules.ts";
import { accountOf, DRAFT, expectError, expectJson, PASSWORD, startConduit } from "./conduit-support.ts";

const BLANK = "can't be blank";
const TAKEN = "has already been taken";
const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const ANN = { username: "ann", email: "ann@example.com", bio: null, image: null, token: expect.any(String) };

const profileOf = (username, following = false) => ({ username, bio: null, image: null, following });

describe("users", () => {
  test("a user registers and logs in, and their token outlives a restart", async () => {
    const first = await startConduit();
    const registered = await first.guest("POST /users", { user: accountOf("ann") });
    expectJson(registered, 201, { user: ANN });
    expectAnswer(registered, { headers: { location: "/api/profiles/ann", "cache-control": "no-store" } });
    const loggedIn = await first.guest("POST /users/login", { user: { email: "ANN@example.com", password: PASSWORD } });
    expectJson(loggedIn, 200, { user: ANN });
    expect(await first.stop()).toBe(0);

    const { clientOf } = await startConduit(first.file);
    expectJson(await clientOf(loggedIn.json.user.token)("GET /user"), 200, loggedIn.json);
  });

  test("a change keeps what it leaves out, and a blank bio or image is null", async () => {
    const ann = await (await startConduit()).register("ann");
    const filled = { bio: "Drinks tea", image: "https://example.com/ann.png" };
    expectJson(await ann("PUT /user", { user: filled }), 200, { user: { ...ANN, ...filled } });
    const renamed = { username: "anne", email: "anne@example.com" };
    expectJson(await ann("PUT /user", { user: renamed }), 200, { user: { ...ANN, ...filled, ...renamed } });
    await ann("PUT /user", { user: { bio: "", image: null, id: 7, passwordHash: "" } });
    expectJson(await ann("GET /user"), 200, { user: { ...ANN, ...renamed } });
  });

  test("passwords are stored as salted hashes, and a new one replaces the old", async () => {
    const { guest, register, rows } = await startConduit();
    const [ann] = await Promise.all([register("ann"), register("bob")]);
    const hashes = rows("SELECT passwordHash FROM users").map((row) => row.passwordHash.split(":")[2]);
    expect(new Set(hashes).size).toBe(2);
    expect(JSON.stringify(rows("SELECT * FROM users"))).not.toContain(PASSWORD);

    const password = "é".repeat(64);
    const [changed] = await Promise.all([
      ann("PUT /user", { user: { password } }),
      ann("PUT /user", { user: { bio: "Set during the hash" } }),
    ]);
    expectAnswer(changed, 200);
    expectAnswer(await guest("POST /users/login", { user: accountOf("ann") }), 401);
    expectAnswer(await guest("POST /users/login", { user: { email: ANN.email, password } }), {
      json: { user: { bio: "Set during the hash" } },
    });
  });

  test("a wrong password and an unknown email are refused alike", async () => {
    const { guest, register } = await startConduit();
    await register("ann");
    for (const user of [{ email: ANN.email, password: "x" }, accountOf("bob")]) {
      const answer = await guest("POST /users/login", { user });
      expectError(answer, 401, "credentials", "invalid");
      expect(answer.headers["www-authenticate"]).toBe("Token");
    }
    expectError(
      await guest("POST /users/login", { user: { email: "ann@", password: "x" } }),
      422,
      "email",
      "is invalid",
    );
    expectError(await guest("POST /users/login", { user: { email: ANN.email, password: "" } }), 422, "password", BLANK);
  });

  test("a bad field is 422 under its own name, in a registration and in a change", async () => {
    const { guest, register } = await startConduit();
    const ann = await register("ann");
    const cases = [
      ...["username", "email", "password"].flatMap((field) => ["", " ", null].map((value) => [field, value, BLANK])),
      ...[7, "..", "a\0b", "\uD800"].map((value) => ["username", value, "is invalid"]),
      ["username", "a".repeat(101), "is too long (at most 100 characters)"],
      ["email", "bob.example.com", "is invalid"],
      ["password", "1234567", "is too short (at least 8 characters)"],
    ];
    for (const [field, value, message] of cases) {
      expectError(await guest("POST /users", { user: { ...accountOf("bob"), [field]: value } }), 422, field, message);
      expectError(await ann("PUT /user", { user: { [field]: value } }), 422, field, message);
    }
    expectError(await ann("PUT /user", { user: {} }), 422, "user", BLANK);
    expectJson(await guest("POST /users", { user: {} }), 422, {
      errors: { username: [BLANK], email: [BLANK], password: [BLANK] },
    });
  });

  test("a username or an email belongs to one user, even when two register at once", async () => {
    const { guest, register } = await startConduit();
    const raced = await Promise.all([1, 2].map(() => guest("POST /users", { user: accountOf("ann") })));
    raced.sort((a, b) => a.status - b.status);
    expectAnswer(raced[0], 201);
    expectJson(raced[1], 409, { errors: { username: [TAKEN], email: [TAKEN] } });
    const bob = await register("bob");
    expectError(await bob("PUT /user", { user: { username: "ANN" } }), 409, "username", TAKEN);
    expectError(await bob("PUT /user", { user: { email: ANN.email } }), 409, "email", TAKEN);
    expectAnswer(await bob("PUT /user", { user: { username: "bob", email: "bob@example.com" } }), 200);
  });
});

describe("tokens", () => {
  test("without one, all that needs a user is 401, before 404", async () => {
    const { guest } = await startConduit();
    const lines = [
      ["GET /user", "PUT /user", "POST /profiles/x/follow", "DELETE /profiles/x/follow", "GET /articles/feed"],
      ["POST /articles", "PUT /articles/x", "DELETE /articles/x", "POST /articles/x/favorite"],
      ["DELETE /articles/x/favorite", "POST /articles/x/comments", "DELETE /articles/x/comments/1"],
    ];
    for (const line of lines.flat()) {
      const answer = await guest(line);
      expectError(answer, 401, "token", "is missing");
      expect(answer.headers["www-authenticate"]).toBe("Token");
    }
  });

  test("a bad one is 401, even where none is needed", async () => {
    const { clientOf, register, rows } = await startConduit();
    const claims = decodeJwt((await register("ann")).token);
    const key = Buffer.from(rows("SELECT hex FROM keys")[0].hex, "hex");
    const sign = (more, secret = key) =>
      new SignJWT({ ...claims, ...more }).setProtectedHeader({ alg: "HS256" }).sign(secret);
    expectAnswer(await clientOf(await sign())("GET /user"), 200);
    const signed = await Promise.all([sign({ exp: 1 }), sign({ sub: "2" }), sign({}, Buffer.alloc(32))]);
    for (const token of [...signed, new UnsecuredJWT(claims).encode(), "a.b.c", "two words"]) {
      expectError(await clientOf(token)("GET /user"), 401, "token", "is invalid");
      expectError(await clientOf(token)("GET /articles"), 401, "token", "is invalid");
    }
  });
});

test("following shows in the follower's view of a profile, and fills their feed", async () => {
  const { guest, register } = await startConduit();
  const [ann, bob] = await Promise.all([register("ann"), register("bob")]);
  const [older] = [await bob.publish(), await bob.publish(), await ann.publish()];
  const empty = { articles: [], articlesCount: 0 };
  expectJson(await ann("GET /articles/feed"), 200, empty);

  await ann("POST /profiles/bob/follow");
  expectJson(await ann("POST /profiles/bob/follow"), 200, { profile: profileOf("bob", true) });
  expectJson(await ann("GET /profiles/bob"), 200, { profile: profileOf("bob", true) });
  expectJson(await guest("GET /profiles/bob"), 200, { profile: profileOf("bob") });
  expectJson(await ann("GET /articles/feed?limit=1&offset=1"), 200, {
    articles: [{ ...older, body: undefined, author: profileOf("bob", true) }],
    articlesCount: 2,
  });

  expectJson(await ann("DELETE /profiles/bob/follow"), 200, { profile: profileOf("bob") });
  expectJson(await ann("GET /articles/feed"), 200, empty);
  for (const line of ["GET /profiles/x", "POST /profiles/x/follow", "DELETE /profiles/x/follow"]) {
    expectError(await ann(line), 404, "profile", "not found");
  }
});

describe("articles", () => {
  test("one is published, changed in part, renamed and deleted", async () => {
    const { guest, register, rows } = await startConduit();
    const ann = await register("ann");
    const posted = await ann("POST /articles?limit=x", { article: { ...DRAFT, tagList: ["tea", "green", "tea"] } });
    const facts = { createdAt: TIME, updatedAt: TIME, favorited: false, favoritesCount: 0, author: profileOf("ann") };
    expectJson(posted, 201, { article: { ...DRAFT, ...facts, slug: "the-vert-1", tagList: ["green", "tea"] } });
    expect(posted.headers.location).toBe("/api/articles/the-vert-1");
    expectJson(await guest("GET /articles/the-vert-1"), 200, posted.json);

    const changed = await ann("PUT /articles/the-vert-1", { article: { body: "At 70 °C." } });
    expectJson(changed, 200, { article: { ...posted.json.article, body: "At 70 °C.", updatedAt: TIME } });
    expect(changed.json.article.updatedAt).not.toBe(posted.json.article.updatedAt);
    expectAnswer(await ann("PUT /articles/the-vert-1", { article: { title: "緑茶", tagList: [] } }), {
      json: { article: { slug: "article-1", tagList: [] } },
    });

    await ann("POST /articles/article-1/comments", { comment: { body: "Lovely" } });
    expectAnswer(await ann("DELETE /articles/article-1"), { status: 204, text: "" });
    expectError(await guest("GET /articles/article-1"), 404, "article", "not found");
    expect(rows("SELECT * FROM comments")).toEqual([]);
  });

  test("lists are filtered and paged, the newest first, and count every match", async () => {
    const { guest, register } = await startConduit();
    const [ann, bob] = await Promise.all([register("ann"), register("bob")]);
    await ann.publish({ title: "Feed", tagList: ["tea"] });
    await bob.publish({ title: "Feed", tagList: ["tea", "milk"] });
    await ann.publish({ title: "Feed" });
    await bob("POST /articles/feed-1/favorite");
    const expected = {
      "": [3, "feed-3", "feed-2", "feed-1"],
      "limit=1&offset=1": [3, "feed-2"],
      "offset=9": [3],
      "author=ann": [2, "feed-3", "feed-1"],
      "tag=tea": [2, "feed-2", "feed-1"],
      "tag=tea&author=bob": [1, "feed-2"],
      "favorited=bob": [1, "feed-1"],
      "favorited=nobody": [0],
      "author='OR'1'='1": [0],
    };
    for (const [query, wanted] of Object.entries(expected)) {
      const { articles, articlesCount } = (await guest(`GET /articles?${query}`)).json;
      expect([articlesCount, ...articles.map(({ slug }) => slug)], query).toEqual(wanted);
    }
    expectJson(await guest("GET /tags"), 200, { tags: ["tea", "milk"] });
    for (const query of ["limit=0", "limit=101", "offset=-1", "tag=%00"]) {
      expectError(await guest(`GET /articles?${query}`), 400, query.split("=")[0], expect.any(String));
    }
  });

  test("a favorite counts once for each user, and shows only to them", async () => {
    const { guest, register } = await startConduit();
    const [ann, bob] = await Promise.all([register("ann"), register("bob")]);
    const article = await ann.publish();
    const path = `/articles/${article.slug}`;
    const seen = (favorited, favoritesCount) => ({ article: { ...article, favorited, favoritesCount } });
    await ann(`POST ${path}/favorite`);
    await bob(`POST ${path}/favorite`, undefined, { "content-type": "application/json" });
    expectJson(await bob(`POST ${path}/favorite`), 200, seen(true, 2));
    expectJson(await bob(`DELETE ${path}/favorite`), 200, seen(false, 1));
    expectJson(await ann(`GET ${path}`), 200, seen(true, 1));
    const anonymous = await guest(`GET ${path}`);
    expectJson(anonymous, 200, seen(false, 1));
    expect(anonymous.headers.vary).toContain("Authorization");
  });

  test("a bad draft, another's article and a missing one are refused, and nothing changes", async () => {
    const { register } = await startConduit();
    const [ann, bob] = await Promise.all([register("ann"), register("bob")]);
    const article = await ann.publish();
    const path = `/articles/${article.slug}`;
    const cases = [
      ...["title", "description", "body"].map((field) => [field, "", BLANK]),
      ["tagList", null, "is invalid"],
      ["tagList", ["tea", " "], BLANK],
      ["tagList", Array(21).fill("tea"), "is too long (at most 20 tags)"],
    ];
    for (const [field, value, message] of cases) {
      expectError(await ann("POST /articles", { article: { ...DRAFT, [field]: value } }), 422, field, message);
      expectError(await ann(`PUT ${path}`, { article: { [field]: value } }), 422, field, message);
    }
    expectError(await bob(`PUT ${path}`, { article: { body: "Mine" } }), 403, "article", "forbidden");
    expectError(await bob(`DELETE ${path}`), 403, "article", "forbidden");
    expectError(await ann("PUT /articles/x", { article: DRAFT }), 404, "article", "not found");
    for (const line of ["DELETE /articles/x", "POST /articles/x/favorite", "DELETE /articles/x/favorite"]) {
      expectError(await ann(line), 404, "article", "not found");
    }
    expectJson(await ann("GET /articles"), 200, { articles: [{ ...article, body: undefined }], articlesCount: 1 });
  });
});

test("a comment belongs to one article, and only its author deletes it", async () => {
  const { guest, register } = await startConduit();
  const [ann, bob] = await Promise.all([register("ann"), register("bob")]);
  const [path, other] = [await ann.publish(), await ann.publish()].map(({ slug }) => `/articles/${slug}/comments`);
  const first = { id: 1, body: "Lovely", createdAt: TIME, updatedAt: TIME, author: profileOf("bob") };
  const second = { ...first, id: 2, body: "Thanks", author: profileOf("ann") };
  expectJson(await bob(`POST ${path}`, { comment: { body: "Lovely" } }), 201, { comment: first });
  await ann(`POST ${path}`, { comment: { body: "Thanks" } });
  expectJson(await guest(`GET ${path}`), 200, { comments: [first, second] });

  expectError(await bob(`POST ${path}`, { comment: { body: "" } }), 422, "body", BLANK);
  expectError(await ann(`DELETE ${path}/1`), 403, "comment", "forbidden");
  expectError(await bob(`DELETE ${other}/1`), 404, "comment", "not found");
  expectError(await bob("DELETE /articles/x/comments/1"), 404, "article", "not found");
  expectError(await bob("POST /articles/x/comments", { comment: { body: "Hello" } }), 404, "article", "not found");
  expectError(await guest("GET /articles/x/comments"), 404, "article", "not found");

  expectAnswer(await bob(`DELETE ${path}/1`), { status: 204, text: "" });
  expectJson(await guest(`GET ${path}`), 200, { comments: [second] });
});

test("a comment on an article that is deleted while the comment is on its way is 404", async () => {
  const { register, url } = await startConduit();
  const ann = await register("ann");
  const { slug } = await ann.publish();
  const headers = { authorization: `Token ${ann.token}`, "content-type": "application/json", expect: "100-continue" };
  const late = httpRequest(`${url}/api/articles/${slug}/comments`, { method: "POST", headers });
  await once(late, "continue");
  expectAnswer(await ann(`DELETE /articles/${slug}`), 204);
  const [answer] = await once(late.end(JSON.stringify({ comment: { body: "Late" } })), "response");
  expect([answer.statusCode, await json(answer)]).toEqual([404, { errors: { article: ["not found"] } }]);
});

test("the graph's own refusals have RealWorld's format, and any origin may read them", async () => {
  const { guest, url } = await startConduit();
  const post = (type) =>
    request(url, { method: "POST", path: "/api/users", headers: { "content-type": type }, body: "{" });
  expectError(await post("application/json"), 400, "body", expect.stringContaining("JSON"));
  expectError(await post("text/csv"), 415, "body", expect.stringContaining("text/csv"));
  expectError(await guest("DELETE /tags"), 405, "body", expect.stringContaining("method"));
  const origin = "https://front.example";
  const unknown = await guest("GET /nowhere", undefined, { origin });
  expectError(unknown, 404, "path", "not found");
  expect(unknown.headers["access-control-allow-origin"]).toBe("*");
  expectAnswer(await guest("OPTIONS /user", undefined, { origin, "access-control-request-method": "PUT" }), 204);
});

test.each(Object.keys(COMPILERS))("it compiles on TypeScript %s, with declarations", async (version) => {
  const folder = userProject();
  cpSync(join(ROOT, "examples/conduit"), folder, { recursive: true });
  const flags = "--lib es2024 --types node --declaration --emitDeclarationOnly --preserveSymlinks --outDir out";
  expect(await compile(version, folder, ["server.ts"], flags)).toBe("");
});
