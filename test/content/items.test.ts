import { event } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { connect, serve } from "../support/http.ts";
import { GET } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

const EVENTS = "text/event-stream";
const LINES = "application/x-ndjson";
const yielding = (...items) =>
  async function* () {
    yield* items;
  };
const output = z.object({ n: z.number() });

test.each([
  [LINES, '{"n":1}\n{"n":2}\n'],
  ["application/jsonl", '{"n":1}\n{"n":2}\n'],
  [EVENTS, 'data: {"n":1}\n\nid: 7data: x\nevent: tick\ndata: {"n":2}\n\n'],
  ["application/json", '[{"n":1},{"n":2}]'],
])("items are stripped and written one by one as %s", async (type, text) => {
  const handle = yielding({ n: 1, hash: "x" }, event({ n: 2, hash: "x" }, { id: "7\r\ndata: x", name: "ti\nck" }));
  expect((await (await serve({ GET: { provides: [type], output, handle } })).send()).text).toBe(text);
});

test("a string is an item in handle, and finished text in a table", async () => {
  const items = yielding("a\nb", [1]);
  const [short, long] = [
    await serve({ GET: { provides: [LINES], handle: items } }),
    await serve({ contentTypesProvided: { [LINES]: items } }),
  ];
  expect([(await short.send()).text, (await long.send()).text]).toEqual(['"a\\nb"\n[1]\n', "a\nb[1]\n"]);
});

test("a list is sent as lines too", async () => {
  const { send } = await serve({
    GET: { provides: ["application/json", LINES], output: z.array(output), handle: () => [{ n: 1, hash: "x" }] },
  });
  expect((await send(GET({ accept: LINES }))).text).toBe('{"n":1}\n');
});

test("an item that does not fit is 500 if it is the first, and later cuts the stream", async () => {
  const streaming = (...items) => serve({ GET: { provides: [LINES], output, handle: yielding(...items) } });
  expect((await (await streaming({})).send()).status).toBe(500);
  await expect((await streaming({ n: 1 }, {})).send()).rejects.toThrow();
});

test("an idle event stream sends comments, is not cached, and is closed when its client leaves", async () => {
  let isClosed = false;
  async function* handle({ request }) {
    try {
      await new Promise((resolve) => request.signal.addEventListener("abort", resolve));
      yield 1;
    } finally {
      isClosed = true;
    }
  }
  const { url, errors } = await serve({ limits: { stall: 200 }, GET: { provides: [EVENTS], handle } });
  const { socket, received } = connect(url);
  socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
  await eventually(() => expect(received()).toMatch(/cache-control: no-cache.*(\r\n:\n\n.*){2}/s));
  socket.destroy();
  await eventually(() => expect([isClosed, errors]).toEqual([true, []]));
});

test.skipIf(!CHROMIUM)("EventSource on another origin gets each event once, through a reconnection", async () => {
  async function* handle({ request }) {
    const last = Number(request.headers.get("last-event-id") ?? 0);
    for (const id of [last + 1, last + 2]) yield event({ text: `a\n${id}` }, { id, name: "tick" });
  }
  const [site, feed] = [
    await serve({ contentTypesProvided: { "text/html": "<p>" } }),
    await serve({ cors: { origins: "*" }, GET: { provides: [EVENTS], handle } }),
  ];
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.goto(site.url);
    const gather = (url) =>
      new Promise((resolve) => {
        const texts = [];
        new EventSource(url).addEventListener(
          "tick",
          ({ data }) => texts.push(JSON.parse(data).text) === 4 && resolve(texts),
        );
      });
    expect(await page.evaluate(gather, feed.url)).toEqual(["a\n1", "a\n2", "a\n3", "a\n4"]);
  } finally {
    await browser.close();
  }
});
