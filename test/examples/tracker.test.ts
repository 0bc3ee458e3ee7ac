// The tracker through its client: as one process on SQLite, and as two on PostgreSQL.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createClient, unwrap } from "pointsman/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { migrate } from "../../examples/tracker/tables.ts";
import { request } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { ROOT, run } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";
import {
  ISSUE,
  ISSUES,
  MEMBER,
  MEMBERS,
  newOrg,
  ORG,
  PASSWORD,
  PROJECT,
  PROJECTS,
  signUp,
  startTracker,
} from "./tracker-support.ts";

const COMMENTS = `${ISSUE}/comments`;
const FILES = `${ISSUE}/attachments`;

const statuses = async (calls) => (await Promise.all(calls)).map(({ status }) => status).sort();
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function numbersIn(list) {
  const numbers = [];
  for await (const { number } of list) numbers.push(number);
  return numbers;
}

for (const database of ["SQLite", "PostgreSQL"]) {
  describe.skipIf(database === "PostgreSQL" && !POSTGRES)(database, () => {
    const ends = [];
    let [env, servers, ann, bob, cat, eve] = [];
    const output = () => servers.map((server) => server.output()).join("");

    beforeAll(async () => {
      const folder = mkdtempSync(join(tmpdir(), "pointsman-test-"));
      ends.push(() => rmSync(folder, { recursive: true }));
      env = database === "SQLite" ? { TRACKER_DB: join(folder, "t.db") } : { DATABASE_URL: await createDatabase() };
      // They start together, on an empty database.
      servers = await Promise.all(times(env.DATABASE_URL ? 2 : 1, () => startTracker(env, (end) => ends.unshift(end))));
      [ann, bob, cat, eve] = await Promise.all(["ann", "bob", "cat", "eve"].map((login) => signUp(servers, login)));
    });
    afterAll(async () => {
      for (const end of ends) await end();
    });

    /** Each operation under an organisation, from the app's own description, so that a new route is tried too. */
    async function operations(params) {
      const { paths } = await (await fetch(`${servers[0].url}/api/openapi.json`)).json();
      const ids = {
        members: bob.id,
        comments: (await unwrap(ann.api.post(COMMENTS, { params, input: { text: "Hi" } }))).id,
        attachments: (await unwrap(ann.api.post(FILES, { params, input: { file: new File(["x"], "x") } }))).id,
      };
      const all = Object.entries(paths)
        .filter(([path]) => path.startsWith("/api/orgs/"))
        .flatMap(([path, item]) => {
          const route = path.slice("/api".length).replace(/{(\w+)}/g, ":$1");
          const call = { params: { ...params, id: ids[route.split("/").at(-2)] }, ifMatch: "*" };
          const methods = ["get", "post", "put", "patch", "delete"].filter((method) => item[method]);
          return methods.map((method) => ({ method, route, by: ({ api }) => api[method](route, call) }));
        });
      expect(all).toHaveLength(25);
      return all;
    }

    test("everywhere, a visitor gets 401 and a stranger 404, and a viewer can read but not write", async () => {
      const visitor = { api: createClient(`${servers[0].url}/api`) };
      for (const { method, route, by } of await operations(await newOrg(ann, { member: bob, viewer: cat }))) {
        const found = [await by(visitor), await by(eve), await by(cat)].map(({ status }) => status);
        expect(found, `${method} ${route}`).toEqual([401, 404, method === "get" ? 200 : 403]);
      }
      expect(await unwrap(eve.api.get("/orgs"))).toEqual([]);
    });

    test("a member can't manage members, nor delete what is not theirs", async () => {
      const params = await newOrg(ann, { member: bob });
      for (const { method, route, by } of await operations(params)) {
        const isRefused = route.startsWith(MEMBERS) ? ["post", "put"].includes(method) : method === "delete";
        if (isRefused) expect((await by(bob)).status, `${method} ${route}`).toBe(403);
      }
      expect((await bob.api.delete(MEMBER, { params: { ...params, id: ann.id } })).status).toBe(403);
      const { id } = await unwrap(bob.api.post(COMMENTS, { params, input: { text: "Mine" } }));
      expect((await bob.api.delete(`${COMMENTS}/:id`, { params: { ...params, id } })).status).toBe(204);
    });

    test("an id from another organisation finds nothing", async () => {
      const [theirs, mine] = [await newOrg(ann), await newOrg(bob)];
      for (const [route, input] of [
        [COMMENTS, { text: "Secret" }],
        [FILES, { file: new File(["x"], "x") }],
      ]) {
        const { id } = await unwrap(ann.api.post(route, { params: theirs, input }));
        const call = { params: { ...mine, id } };
        expect(await statuses([bob.api.get(`${route}/:id`, call), bob.api.delete(`${route}/:id`, call)])).toEqual([
          404, 404,
        ]);
      }
    });

    test("the last owner can't leave or step down, even when two try at once", async () => {
      for (let round = 0; round < 5; round++) {
        const params = await newOrg(ann, { owner: bob });
        const own = ({ id }) => ({ params: { ...params, id } });
        const [left, demoted] = await Promise.all([
          ann.api.delete(MEMBER, own(ann)),
          bob.far.put(MEMBER, { ...own(bob), input: { role: "viewer" } }),
        ]);
        expect([left, demoted].flatMap(({ problem }) => problem?.type ?? [])).toEqual(["/problems/last-owner"]);
        const members = await unwrap(bob.api.get(MEMBERS, { params }));
        expect(members.filter(({ role }) => role === "owner")).toHaveLength(1);
      }
    });

    test("a name is taken once, however many ask together", async () => {
      const params = await newOrg(ann);
      const input = { slug: `x${params.org}`, name: "Same" };
      for (const [route, call] of [
        ["/orgs", { input }],
        [PROJECTS, { params, input }],
        [MEMBERS, { params, input: { login: "BOB", role: "member" } }],
      ]) {
        const results = await Promise.all([ann.api, ann.far, ann.far].map((api) => api.post(route, call)));
        expect(results.map(({ problem }) => problem?.type).sort()).toEqual([
          "/problems/taken",
          "/problems/taken",
          undefined,
        ]);
      }
      expect((await ann.api.post(MEMBERS, { params, input: { login: "nobody", role: "member" } })).status).toBe(422);
    });

    test("issues made together get their own numbers, and lists page, sort and filter them", async () => {
      const params = await newOrg(ann, { member: bob });
      const make = (n) => ({ params, input: { title: `Task ${n}`, priority: n % 3, assignee: n < 4 ? "bob" : null } });
      const made = await Promise.all(times(24, (n) => unwrap((n % 2 ? ann.api : bob.far).post(ISSUES, make(n)))));
      const list = (options) => numbersIn(ann.api.list(ISSUES, { params, size: 7, ...options }));
      expect(await list()).toEqual(times(25, (n) => 25 - n));

      const all = [...made, await unwrap(ann.api.get(ISSUE, { params }))];
      const urgent = all.sort((a, b) => b.priority - a.priority || b.number - a.number);
      expect(await list({ sort: "urgent" })).toEqual(urgent.map(({ number }) => number));
      expect(await list({ query: { assignee: "bob" } })).toHaveLength(4);
      expect(await list({ query: { search: "task 2" } })).toHaveLength(5);

      await unwrap(ann.api.update(ISSUE, { params, method: "PATCH" }, () => ({ title: "100%_!", status: "done" })));
      for (const query of [{ status: "done" }, { search: "%" }, { search: "_!" }])
        expect(await list({ query })).toEqual([1]);
      expect((await list({ sort: "changed" }))[0]).toBe(1);

      await unwrap(ann.api.delete(ISSUE, { params: { ...params, number: 25 }, ifMatch: "*" }));
      expect((await unwrap(ann.api.post(ISSUES, make(9)))).number).toBe(26);
    });

    test("an edit must name the version that it saw, and of two that name one, the second fails", async () => {
      const params = await newOrg(ann, { member: bob });
      const [{ etag: ifMatch }] = await unwrap(ann.api.get(ISSUES, { params }));
      expect((await ann.api.patch(ISSUE, { params, input: { title: "Blind" } })).status).toBe(428);
      const edits = [ann.api, bob.far].map((api, n) => api.patch(ISSUE, { params, ifMatch, input: { title: `${n}` } }));
      expect(await statuses(edits)).toEqual([200, 412]);

      const append = (api) => api.update(ISSUE, { params }, (old) => ({ ...old, description: `${old.description}x` }));
      await Promise.all([ann.api, bob.far, ann.far, bob.api].map(append));
      expect((await unwrap(ann.api.get(ISSUE, { params }))).description).toBe("xxxx");
    });

    test("a create that is sent again makes one issue and one mail, and one that is refused makes none", async () => {
      const params = await newOrg(ann, { member: bob });
      const call = { params, input: { title: "Once", assignee: "bob" }, idempotencyKey: params.org };
      const first = await ann.api.post(ISSUES, call);
      // As through a load balancer, since a key belongs to its host.
      const headers = { host: new URL(servers[0].url).host, cookie: ann.cookie, "idempotency-key": params.org };
      const path = `/api/orgs/${params.org}/projects/site/issues`;
      const again = await request(servers.at(-1).url, { method: "POST", path, headers, json: call.input });
      expect([again.status, again.json]).toEqual([201, first.data]);
      expect((await ann.api.post(ISSUES, { params, input: { title: "Once", assignee: "eve" } })).status).toBe(422);
      expect(await numbersIn(ann.api.list(ISSUES, { params }))).toEqual([2, 1]);

      await unwrap(bob.far.update(ISSUE, { params }, () => ({ title: "Yours", assignee: "ann" })));
      await eventually(() => expect(output()).toContain("Mail to ann@example.com: bob gave you #1, Yours"));
      await eventually(() =>
        expect(output().match(/Mail.*Once/g)).toEqual(["Mail to bob@example.com: ann gave you #2, Once"]),
      );
    });

    test("watches hear of changes, and all of a removed member's end at once", async () => {
      const params = await newOrg(ann, { member: bob });
      // Well before a watch would look again by itself.
      const signal = AbortSignal.timeout(20_000);
      const watches = [ISSUES, ISSUE, COMMENTS, FILES, PROJECTS, MEMBERS, ORG].map((route) =>
        bob.far.watch(route, { params, signal }),
      );
      const next = async (watch) => (await watch.next()).value;
      expect(await statuses(watches.map(next))).toEqual(times(7, () => 200));

      await unwrap(ann.api.update(ISSUE, { params }, () => ({ title: "Changed", assignee: "bob" })));
      expect((await next(watches[0])).data).toMatchObject([{ title: "Changed" }]);
      const { data: assigned } = await next(watches[1]);

      await unwrap(ann.api.delete(MEMBER, { params: { ...params, id: bob.id } }));
      // A read that began before the removal may still send its state.
      const lastOf = async (watch) => next(watch).then((result) => (result.ok ? next(watch) : result));
      expect(await statuses(watches.map(lastOf))).toEqual(times(7, () => 404));
      const issue = await unwrap(ann.api.get(ISSUE, { params }));
      expect([assigned.assignee, issue.assignee, issue.etag === assigned.etag]).toEqual(["bob", null, false]);
    });

    test("a file comes back byte for byte, and only as a download", async () => {
      const params = await newOrg(ann);
      const upload = (file, idempotencyKey) => ann.api.post(FILES, { params, input: { file }, idempotencyKey });
      for (const content of [
        Buffer.from("<script>1</script>\xff\0", "latin1"),
        Buffer.alloc(0),
        Buffer.alloc(2 ** 21, 7),
      ]) {
        const file = new File([content], "thé.html", { type: "text/html" });
        const { headers, data } = await upload(file, `${content.length}`);
        expect(await unwrap(upload(file, `${content.length}`))).toEqual(data);
        const response = await fetch(new URL(headers.get("location"), servers.at(-1).url), {
          headers: { cookie: ann.cookie },
        });
        expect(Object.fromEntries(response.headers)).toMatchObject({
          "content-type": "application/octet-stream",
          "content-disposition": expect.stringMatching(/^attachment;/),
          "x-content-type-options": "nosniff",
        });
        expect(content.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
      }
      expect((await upload(new File([Buffer.alloc(6 * 2 ** 20)], "large"))).status).toBe(413);
      expect((await upload(new File(["x"], "x".repeat(256)))).status).toBe(422);
      expect(await unwrap(ann.api.get(FILES, { params }))).toHaveLength(3);
    });

    test("what the database could not store is refused before it gets there", async () => {
      const params = await newOrg(ann);
      for (const input of [
        { title: " " },
        { title: "a\nb" },
        { title: "a", description: "\0" },
        { title: "a", assignee: "\0" },
      ])
        expect((await ann.api.post(ISSUES, { params, input })).status).toBe(422);
      const reads = [
        ann.api.get(ISSUE, { params: { ...params, number: 2 ** 31 } }),
        ann.api.get(ISSUES, { params, query: { search: "a\0" } }),
        ann.api.get(ORG, { params: { org: "a\0" } }),
      ];
      expect(await statuses(reads)).toEqual([400, 400, 400]);
    });

    test("a deletion takes all that is below it, and fails no write that it overtakes with a 500", async () => {
      for (const route of [PROJECT, ORG]) {
        const params = await newOrg(ann, { member: bob });
        const writes = times(8, (n) =>
          n % 2
            ? bob.far.post(ISSUES, { params, input: { title: "Late" } })
            : bob.api.post(COMMENTS, { params, input: { text: "Late" } }),
        );
        await unwrap(ann.api.delete(route, { params }));
        for (const status of await statuses(writes)) expect([201, 404, 409]).toContain(status);
        if (route === ORG) await unwrap(ann.api.post("/orgs", { input: { slug: params.org, name: "Again" } }));
        await unwrap(ann.api.post(PROJECTS, { params, input: { slug: "site", name: "Again" } }));
        expect(await unwrap(ann.api.get(ISSUES, { params }))).toEqual([]);
        expect((await bob.api.get(ISSUES, { params })).status).toBe(route === ORG ? 404 : 200);
      }
    });

    test("an API key acts as its user until it is revoked, and another site can't use the cookie", async () => {
      const params = await newOrg(ann);
      const { id, key } = await unwrap(ann.api.post("/auth/keys", { input: { name: "script", password: PASSWORD } }));
      const script = createClient(`${servers.at(-1).url}/api`, { headers: { authorization: `Bearer ${key}` } });
      const call = { params, input: { title: "From a script" } };
      expect(await unwrap(script.post(ISSUES, call))).toMatchObject({ author: "ann" });
      await unwrap(ann.api.delete("/auth/keys/:id", { params: { id } }));
      expect((await script.post(ISSUES, call)).status).toBe(401);
      expect((await ann.api.post(ISSUES, { ...call, headers: { origin: "https://other.example" } })).status).toBe(403);
    });

    test("it stops cleanly with a watch open, having logged no error, and starts again with its data", async () => {
      const params = await newOrg(ann);
      const watch = ann.api.watch(ISSUES, { params });
      await watch.next();
      for (const server of servers) expect(await server.stop()).toBe(0);
      await watch.return();
      expect(output().replace(/^(Tracker:|Mail to) .*\n/gm, "")).toBe("");

      const { url } = await startTracker(env);
      const api = createClient(`${url}/api`, { headers: { cookie: ann.cookie } });
      expect(await unwrap(api.get(ISSUE, { params }))).toMatchObject({ title: "First" });
    });
  });
}

test.skipIf(!POSTGRES)("many may migrate an empty PostgreSQL database at once", { tags: "once" }, async () => {
  for (let round = 0; round < 3; round++) {
    const connectionString = await createDatabase();
    const all = times(
      8,
      () => new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool({ connectionString }) }) }),
    );
    onTestFinished(() => Promise.all(all.map((db) => db.destroy())));
    await Promise.all(all.map((db) => migrate(db, "postgres")));
    expect(await all[0].selectFrom("kysely_migration").select("name").execute()).toEqual([{ name: "001" }]);
  }
});

test("the front end compiles against the server's types, with no way round the compiler", {
  tags: "once",
}, async () => {
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await run(process.execPath, [tsc, "-p", "examples/tracker/web"])).toMatchObject({ code: 0, stdout: "" });
  const folder = join(ROOT, "examples/tracker");
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
    const code = readFileSync(join(folder, name), "utf8").replace(/\/\*.*?\*\/|\/\/ [^\n]*/gs, "");
    expect(code, name).not.toMatch(
      /[\w)\]}"] as (?:[A-Z{]|(?:any|never|unknown|string|number)\b)|: any\b|[\w)\]]![.,;)[]|@ts-/,
    );
  }
});
