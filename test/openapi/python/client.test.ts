import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { createApp, event, mergePatch, ok, pageOf, postProcess, seeOther, updated, werrorWith } from "pointsman";
import { pythonClient } from "pointsman/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { serveRoutes } from "../../support/http.ts";
import { ROOT, run, scratch } from "../../support/processes.ts";
import { findPython } from "../../support/tools.ts";
import { JSON_IN, JSON_OUT, notesRoutes, resourcesOf } from "../support.ts";

const PYTHON = findPython("requests");
const MYPY = findPython("mypy");
const USE_NOTES = readFileSync(new URL("fixtures/use_notes.py", import.meta.url), "utf8");

function folderWith(files) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return cwd;
}

/** Runs a script beside the client of a running app, and gives what it prints. */
async function runScript(routes, script, options) {
  const { app, url } = await serveRoutes(routes);
  const cwd = folderWith({ "client.py": pythonClient(app, { onWarning() {}, ...options }), "main.py": script });
  const env = { ...process.env, no_proxy: "127.0.0.1", PYTHONUTF8: "1" };
  const { stdout, stderr } = await run(PYTHON, ["-W", "error", "main.py", url], { cwd, env });
  expect(stderr).toBe("");
  return stdout;
}

/** The values of Python expressions, in which `c` is a client. One that raises gives the name of its exception. */
async function evaluate(definitions, expressions, options) {
  const script = `import io, json, sys, requests, client
c = client.Client(sys.argv[1])
def attempt(expression):
    try:
        return eval(expression)
    except Exception as error:
        return type(error).__name__
print(json.dumps([attempt(one) for one in ${JSON.stringify(expressions)}], default=repr))
c.close()`;
  return JSON.parse(await runScript(resourcesOf(definitions), script, options));
}

const showing = (render) => ({ contentTypesProvided: { "application/json": render } });

/** A file is shown as its name, type and text. */
async function plain(value) {
  if (value instanceof File) return `${value.name} ${value.type} ${await value.text()}`;
  if (Array.isArray(value)) return Promise.all(value.map(plain));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(await plain(Object.entries(value)));
}

function echoing(types, input) {
  const echo = async (ctx) => ok({ got: await plain(ctx.input) });
  return { allowedMethods: ["POST"], input, contentTypesAccepted: { [types]: echo } };
}

const Tree = z.object({ name: z.string(), kids: z.lazy(() => z.array(Tree)).optional() });
const AWKWARD_TYPES = z.object({
  tree: Tree,
  json: z.json(),
  keys: z.object({ class: z.string(), "a-b": Tree.optional(), __x: z.number().optional() }).meta({ id: "Client" }),
  shadows: z.object({ str: z.string(), list: z.array(z.string()), again: z.string() }).meta({ id: "None" }),
  pet: z.discriminatedUnion("kind", [z.object({ kind: z.literal("cat") }), z.object({ kind: z.literal(2) })]),
  both: z.intersection(z.object({ a: z.string() }), z.object({ b: z.number() })),
  rest: z.tuple([z.literal(1.5), z.record(z.string(), z.boolean().nullable()), z.object({}).meta({ id: "1st" })]),
});
const AWKWARD_NAMES = ["class", "from", "a-b", "a_b", "headers", "if_match", "str", "2", "größe", "$"];
const AWKWARD = {
  "/words/:from/:self": {
    query: z.object(Object.fromEntries(AWKWARD_NAMES.map((name) => [name, z.string().optional()]))),
    generateETag: () => 1,
    ...showing((ctx) => ({ ...ctx.params, query: ctx.query })),
  },
  "/a": { ...JSON_OUT, docs: { GET: { operationId: "list" } } },
  "/b": { ...JSON_OUT, docs: { GET: { operationId: "close" } } },
  "/c": { ...JSON_OUT, docs: { GET: { operationId: "readHTTPThing" } } },
  "/d": { ...JSON_OUT, docs: { GET: { operationId: "read_http_thing" } } },
  "/types": { ...JSON_OUT, ...JSON_IN, allowedMethods: ["GET", "PUT"], input: AWKWARD_TYPES, output: z.array(Tree) },
};

const Tick = z.object({ n: z.int() }).meta({ id: "Tick" });
const Page = z.object({ title: z.string(), text: z.string().optional() }).meta({ id: "Page" });

async function* ticks({ request }) {
  for (let n = Number(request.headers.get("last-event-id") ?? 0) + 1; n <= 2; n++) {
    yield event({ n }, { id: n, name: n === 2 ? "last" : undefined });
  }
}

const BLOCKS = {
  "/pages/{name}.json": {
    resourceExists: (ctx) => ({ title: ctx.params.name, text: "Old" }),
    output: Page,
    GET: { handle: (ctx) => ctx.entity },
    PUT: { input: Page, success: [200], handle: (ctx) => updated(ctx.input) },
    PATCH: mergePatch,
    DELETE: { input: Page, success: [200], handle: (ctx) => ctx.input },
  },
  "/search": {
    QUERY: { docs: { operationId: "search" }, input: Tick, output: z.array(Tick), handle: (ctx) => [ctx.input] },
    POST: { idempotency: { required: true }, success: [200], handle: () => ok([Math.random()]) },
    extensionMethods: { "M-SEARCH": { output: z.string(), success: [200], handle: (ctx) => ctx.request.method } },
  },
  "/events": { GET: { provides: ["text/event-stream"], output: Tick, handle: ticks } },
  "/lines": {
    output: Tick,
    GET: { provides: ["application/json", "application/x-ndjson"], handle: ticks },
    POST: { provides: ["application/jsonl"], handle: ticks },
  },
  "/socket": { GET: { upgrade() {} } },
};

const ROWS = [1, 2, 3, 4, 5].map((n) => ({ n }));

const LISTS = {
  "/rows": {
    output: Tick,
    GET: {
      live: true,
      paging: { sorts: { up: ["n"], down: ["-n"] }, size: 2 },
      query: z.object({ word: z.string().optional() }),
      handle: (ctx) => pageOf(ROWS, ctx.page),
    },
    QUERY: {
      paging: { sorts: { up: ["n"] }, size: 1 },
      input: Tick,
      handle: (ctx) => pageOf(ROWS.slice(ctx.input.n), ctx.page),
    },
    POST: { accepts: ["application/x-ndjson"], input: z.array(Tick), handle: (ctx) => ctx.input.at(-1) },
  },
  "/ended": {
    GET: {
      provides: ["text/event-stream"],
      async *handle() {
        yield 1;
        werrorWith(403, "No more.");
      },
    },
  },
};

describe.skipIf(!PYTHON)("the generated client", () => {
  test("reads one page, the next by its cursor, or all of them", async () => {
    const calls = [
      "c.get_rows(sort='down', size=3)",
      "(c.get_rows(sort='down', cursor=c.next_cursor), c.next_cursor)",
      "list(c.get_rows_all(word='a, <b>; c=é#'))",
      "list(c.query_rows_all(body={'n': 2}))",
      "(next(c.get_rows_all()), c.next_cursor is None)",
      "list(c.get_rows_all(cursor='damaged'))",
    ];
    expect(await evaluate(LISTS, calls)).toEqual([
      [{ n: 5 }, { n: 4 }, { n: 3 }],
      [[{ n: 2 }, { n: 1 }], null],
      ROWS,
      ROWS.slice(2),
      [{ n: 1 }, false],
      "ApiError",
    ]);
  });

  test("is not needed to page, since requests itself follows the links", async () => {
    const script = `import requests, sys
from urllib.parse import urljoin
url = sys.argv[1] + "/rows?sort=down&word=a,b;c='d'"
while url:
    response = requests.get(url)
    print(*(row["n"] for row in response.json()))
    url = "next" in response.links and urljoin(url, response.links["next"]["url"])`;
    expect(await runScript(resourcesOf(LISTS), script)).toBe("5 4\n3 2\n1\n");
  });

  test("watches a live resource, sends a list as NDJSON, and raises the problem that ends a stream", async () => {
    const script = `import client, sys
with client.Client(sys.argv[1]) as c:
    print(next(c.get_rows_stream(size=1)).data, c.post_rows(body=[{"n": 1}, {"n": 2}]))
    try:
        for event in c.get_ended():
            print(event.data)
    except client.ApiError as error:
        print(error.status, error.problem["detail"])`;
    expect(await runScript(resourcesOf(LISTS), script)).toBe("[{'n': 1}] {'n': 2}\n1\n403 No more.\n");
  });

  test("calls blocks, QUERY and extension methods, and has no method for a WebSocket", async () => {
    const calls = [
      "c.get_pages_by_name_json('a/b.c')",
      "c.patch_pages_by_name_json('a', body={'text': None})",
      "c.put_pages_by_name_json('a', body={'title': 'b'}, prefer='return=minimal')",
      "c.delete_pages_by_name_json('a', body={'title': 'b'})",
      "c.search(body={'n': 1})",
      "c.m_search_search()",
      "c.post_search(idempotency_key='k') == c.post_search(idempotency_key='k')",
      "c.post_search()",
      "c.get_socket()",
    ];
    expect(await evaluate(BLOCKS, calls)).toEqual([
      { title: "a/b.c", text: "Old" },
      { title: "a" },
      null,
      { title: "b" },
      [{ n: 1 }],
      "M-SEARCH",
      true,
      "TypeError",
      "AttributeError",
    ]);
  });

  test("reads the items of a stream, and resumes events", async () => {
    const calls = ["c.get_lines()", "list(c.get_lines_stream())", "list(c.post_lines())"];
    calls.push("[vars(one) for one in c.get_events()]", "[one.data for one in c.get_events(last_event_id='1')]");
    expect(await evaluate(BLOCKS, calls)).toEqual([
      ...Array(3).fill([{ n: 1 }, { n: 2 }]),
      [
        { data: { n: 1 }, id: "1", name: "message" },
        { data: { n: 2 }, id: "2", name: "last" },
      ],
      [{ n: 2 }],
    ]);
  });

  test("creates, reads, conditionally updates and uploads against the notes example", async () => {
    expect(await runScript(notesRoutes(), USE_NOTES)).toBe("304\n412 Precondition Failed\n422 /title\n410\n");
  });

  test("runs the manual's example", async () => {
    const [, example] = /```python\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/python.md"), "utf8"));
    const script = `import pathlib, sys
pathlib.Path("list.pdf").write_bytes(b"%PDF")
${example.replace("from notes", "from client").replace('"http://127.0.0.1:3000"', "sys.argv[1]")}
note = client.get_notes_by_id(note["id"])
print(note["text"], note["attachment"]["type"])
client.close()`;
    expect(await runScript(notesRoutes(), script)).toBe("Three pints application/pdf\n");
  });

  test("percent-encodes path parameters, and refuses those that would name another resource", async () => {
    const definitions = {
      "/words/:from": showing((ctx) => ctx.params),
      "/é {x}{}/*": showing((ctx) => ctx.request.dispatchPath),
    };
    const calls = ["c.get_words_by_from('a/b?c#%41 é')", "c.get_é_x_by_path('a b/c')", "c.get_words_by_from('..')"];
    calls.push("c.get_words_by_from('')", "c.get_é_x_by_path('a/../b')");
    expect(await evaluate(definitions, calls)).toEqual([
      { from: "a/b?c#%41 é" },
      ["a b", "c"],
      ...Array(3).fill("ValueError"),
    ]);
  });

  test("sends flags, lists and records in the query, and headers, by keyword", async () => {
    const query = z
      .object({ dryRun: z.boolean(), tag: z.array(z.string()), by: z.object({ n: z.number() }) })
      .partial();
    const headers = z.object({ "X-Ids": z.array(z.number()).optional() });
    const definitions = {
      "/": { query, headers, ...showing((ctx) => ({ ...ctx.query, ...ctx.headers })) },
      "/open": showing((ctx) => ctx.query),
    };
    const calls = ["c.get_root()", "c.get_root(dry_run=True, tag=['a&b'], by={'n': 0}, x_ids=[1, 2])"];
    calls.push("c.get_root(dry_run=False, tag=('a', '+'))", "c.get_open(query={'q': 1})");
    expect(await evaluate(definitions, calls)).toEqual([
      {},
      { dryRun: true, tag: ["a&b"], by: { n: 0 }, "X-Ids": [1, 2] },
      { dryRun: false, tag: ["a", "+"] },
      { q: "1" },
    ]);
  });

  test("a keyword gets an underscore, and names never collide", async () => {
    const call =
      "c.get_words_by_from_by_self('F', 'S', class_='1', from_2='2', a_b='3', a_b_2='4', headers_='5', if_match_2='6', str='7', param_2='8', größe='9', param='0')";
    const [sent, methods] = await evaluate(AWKWARD, [call, "[name for name in dir(c) if name[0] in 'clr']"]);
    expect(sent).toEqual({
      from: "F",
      self: "S",
      query: {
        class: "1",
        from: "2",
        "a-b": "3",
        a_b: "4",
        headers: "5",
        if_match: "6",
        str: "7",
        2: "8",
        größe: "9",
        $: "0",
      },
    });
    expect(methods).toEqual([
      "close",
      "close_",
      "last_etag",
      "last_response",
      "list_",
      "read_http_thing",
      "read_http_thing_2",
    ]);
  });

  test("one body reads the same as JSON, as a form and as multipart", async () => {
    const input = z.object({
      s: z.string(),
      n: z.number(),
      on: z.boolean(),
      l: z.array(z.string()),
      r: z.array(z.object({ a: z.number() })),
    });
    const body = { s: "007 &é", n: 1.5, on: false, l: ["x"], r: [{ a: 1 }, { a: 2 }] };
    const types = ["application/json", "application/x-www-form-urlencoded", "multipart/form-data"];
    const calls = types.map(
      (type) => `c.post_root(body=json.loads('${JSON.stringify(body)}'), content_type='${type}')`,
    );
    expect(await evaluate({ "/": echoing(types.join(), input) }, calls)).toEqual(Array(3).fill({ got: body }));
  });

  test("uploads lists of files, nested files and bare files, and sends text, null and nothing", async () => {
    const definitions = {
      "/parts": echoing(
        "application/json, multipart/form-data",
        z.object({ all: z.array(z.file()), in: z.object({ one: z.file(), n: z.number() }) }),
      ),
      "/unsaid": echoing("application/json, multipart/form-data", z.object({ one: z.instanceof(File) })),
      "/csv": echoing("text/csv", z.file()),
      "/image": echoing("image/*"),
      "/text": echoing("text/plain"),
      "/xml": echoing("application/xml"),
      "/null": echoing("application/json", z.string().nullable()),
      "/bare": { allowedMethods: ["POST"], postAction: postProcess(async (ctx) => ok([await ctx.request.text()])) },
    };
    expect(
      await evaluate(definitions, [
        "c.post_parts(body={'all': [('a.txt', 'A'), ('b', io.BytesIO(b'B'), 'x/y')], 'in': {'one': b'C', 'n': 1}})",
        "c.post_unsaid(body={'one': ('a.txt', b'A')})",
        "c.post_csv(body=('a.csv', b'1,2'))",
        "c.post_image(body=('é.png', io.BytesIO(b'P')))",
        "c.post_text(body='é☃')",
        "c.post_xml(body='<data><a>é</a></data>')",
        "c.post_xml(body={})",
        "c.post_null(body=None)",
        "c.post_bare() + c.post_bare(body={})",
      ]),
    ).toEqual([
      { got: { all: ["a.txt text/plain A", "b x/y B"], in: { one: "in[one] application/octet-stream C", n: 1 } } },
      { got: { one: "a.txt text/plain A" } },
      { got: "a.csv text/csv 1,2" },
      { got: "é.png image/png P" },
      { got: "é☃" },
      { got: { a: "é" } },
      "TypeError",
      { got: null },
      ["", "{}"],
    ]);
  });

  test("decodes a body by its type, prefers JSON, and follows a redirect", async () => {
    async function* events() {
      yield "data: é\n\n";
    }
    const definitions = {
      "/text": { contentTypesProvided: { "text/plain": "é" } },
      "/both": { contentTypesProvided: { "text/html": "page", "application/json": [1] } },
      "/file": { contentTypesProvided: { "*/*": new Blob(["[]"], { type: "application/json" }) } },
      "/none": {},
      "/events": { contentTypesProvided: { "text/event-stream": events } },
      "/go": { allowedMethods: ["POST"], postAction: postProcess(() => seeOther("/both")) },
    };
    const calls = [
      "c.get_text()",
      "c.get_both()",
      "c.get_file()",
      "c.get_none()",
      "next(c.get_events())",
      "c.post_go()",
      "c.last_etag",
    ];
    expect(await evaluate(definitions, calls)).toEqual(["é", [1], "b'[]'", null, "data: é", [1], "LookupError"]);
  });

  test("sends its token through the given session, which it leaves unchanged, and gives up at its timeout", async () => {
    const definitions = {
      "/": showing(({ request: { headers } }) => [headers.get("authorization"), headers.get("x-own")]),
      "/never": showing(() => new Promise(() => {})),
    };
    const calls = [
      "c.session.headers.update({'X-Own': '1'}) or client.Client(c.base_url, 't', c.session).get_root()",
      "client.Client(c.base_url, 't', c.session).get_root(headers={'authorization': 'Basic x'})",
      "c.get_root()",
      "client.Client(c.base_url, session=c.session, timeout=0.05).get_never()",
    ];
    expect(await evaluate(definitions, calls)).toEqual([
      ["Bearer t", "1"],
      ["Basic x", "1"],
      [null, "1"],
      "ReadTimeout",
    ]);
  });

  test("in the raw style returns the response, whatever its status", async () => {
    const definitions = { "/a": { ...JSON_OUT, generateETag: 7 }, "/b": { resourceExists: false } };
    const calls = [
      "c.get_a().headers['ETag']",
      "c.get_a(if_none_match='\"7\"').status_code",
      "c.get_b().json()['status']",
    ];
    expect(await evaluate(definitions, calls, { raw: true })).toEqual(['"7"', 304, 404]);
  });

  test("no text from a definition breaks out of a string or a docstring", async () => {
    const pieces = fc.constantFrom(
      '"',
      '"""',
      "'''",
      "\\",
      "\n",
      "\r",
      "\0",
      "\u2028",
      "\u202e",
      "\ud800",
      "😀",
      "{x}",
      "\\N",
      "#",
      " ",
      "a",
      "$&",
    );
    const texts = fc
      .sample(fc.array(pieces, { minLength: 1, maxLength: 6 }), { seed: 5, numRuns: 120 })
      .map((all) => all.join(""));
    const definitions = texts.map((text, index) => {
      const members = z.object({ [text]: z.enum([text]).default(text).describe(text) });
      const docs = { summary: text, description: `${text} `.repeat(30), GET: { operationId: `m${index} ${text}` } };
      const output = members.meta({ title: `T${index} ${text}` });
      const only = z.object({ a: members, b: z.object({ c: z.string() }).describe(text) });
      const route = `/${index}${text.replace(/[#\ud800]/g, "")}/:id`;
      return [
        route,
        { ...JSON_OUT, ...JSON_IN, allowedMethods: ["GET", "PUT"], docs, query: members, output, input: only },
      ];
    });
    const script = `import ast, json, pathlib
tree = ast.parse(pathlib.Path("client.py").read_text())
import client
print(json.dumps([node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str)]))
print(len([name for name in vars(client.Client) if name[0] == "m"]))`;
    const [strings, methods] = (await runScript(resourcesOf(Object.fromEntries(definitions)), script)).split("\n");
    expect(JSON.parse(strings)).toEqual(expect.arrayContaining(texts));
    expect(Number(methods)).toBe(texts.length);
  });
});

test.skipIf(!MYPY)("mypy --strict accepts both styles and a right use, and refuses a wrong one", async () => {
  const notes = createApp(notesRoutes());
  const cwd = folderWith({
    "client.py": pythonClient(notes),
    "raw.py": pythonClient(notes, { raw: true }),
    "awkward.py": pythonClient(createApp(resourcesOf(AWKWARD))),
    "blocks.py": pythonClient(createApp(resourcesOf(BLOCKS))),
    "lists.py": pythonClient(createApp(resourcesOf(LISTS))),
    "raw_lists.py": pythonClient(createApp(resourcesOf(LISTS)), { raw: true }),
    "empty.py": pythonClient(createApp({})),
    "right.py": USE_NOTES,
    "wrong.py": `from client import Client
Client("").get_notes_by_id("one")
Client("").get_notes_by_id(1)["titel"]
Client("").post_notes(body={"title": "No text"})
import blocks
blocks.Client("").patch_pages_by_name_json("a", body={"text": None})
blocks.Client("").patch_pages_by_name_json("a", body={"title": None})
next(blocks.Client("").get_events()).data["m"]
import lists
next(lists.Client("").get_rows_all(sort="up"))["n"]
lists.Client("").get_rows_all(sort="sideways")`,
  });
  const { stdout } = await run(MYPY, ["-m", "mypy", "--strict", "."], { cwd });
  expect(stdout.match(/^\S+(?=: error)/gm), stdout).toEqual([2, 3, 4, 7, 8, 11].map((line) => `wrong.py:${line}`));
});
