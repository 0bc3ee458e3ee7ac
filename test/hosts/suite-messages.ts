// Requests and responses look the same on every host.
import { once } from "node:events";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { posting } from "../support/content.ts";
import { expectAnswer, GET, HEAD, POST, PUT } from "../support/rules.ts";
import { CASES } from "./cases.ts";
import { FILES, LONG_TEXT } from "./subject.ts";

const HANDSHAKE = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": Buffer.alloc(16).toString("base64"),
};

export function messageTests(serve, traits) {
  CASES.forEach(([name, , message, expected], index) => {
    if (name.includes("Latin-1") && !traits.sendsLatin1) return;
    test(name, async () => {
      const { send } = await serve();
      // workerd hangs up on a long body that nobody reads, and the client's write may then fail before it has read.
      const body = traits.hangsUpEarly && /^(405|413)/.test(name) ? { json: undefined, body: "a".repeat(100) } : {};
      expectAnswer(await send(`/cases/${index}${message.path ?? ""}`, { ...message, ...body }), expected);
    });
  });

  if (!traits.sendsLatin1) {
    test("a header outside ASCII goes out as UTF-8", async () => {
      const index = CASES.findIndex(([name]) => name.includes("Latin-1"));
      expect((await (await serve()).send(`/cases/${index}`)).headers["x-a"]).toBe(Buffer.from("é").toString("latin1"));
    });
  }

  test("the request reads the same", async () => {
    const { send, prefix } = await serve();
    const { json } = await send("/v1/look/a%2Fb/c?q=1&q=2", GET({ "x-a": "1", cookie: "a=1; b=2" }));
    const path = `${prefix}/v1/look/a%2Fb/c`;
    expect(json).toEqual({
      url: `${path}?q=1&q=2`,
      path,
      contextPath: `${prefix}/v1`,
      dispatchPath: ["a/b", "c"],
      query: { q: ["1", "2"] },
      a: "1",
      b: "2",
      secure: traits.isSecure ?? false,
      host: expect.stringMatching(/^(127\.0\.0\.1:\d+|app\.test)$/),
    });
  });

  test("the remote address is the connection's, whatever the client claims", async () => {
    const claims = { "cf-connecting-ip": "192.0.2.1", "x-forwarded-for": "192.0.2.1" };
    const { json } = await (await serve()).send("/address", GET(claims));
    expect(json).toEqual([traits.hasAddress ? "127.0.0.1" : null]);
  });

  test("env is what the host passed to fetch", async () => {
    expect((await (await serve()).send("/env")).json).toEqual(traits.env ?? {});
  });

  test("Location and Content-Location keep the prefix", async () => {
    const { send, prefix } = await serve();
    expect((await send("/v1/files", POST())).headers.location).toBe(`${prefix}/v1/files/9`);
    expect((await send("/v1/files/9", PUT())).headers["content-location"]).toBe(`${prefix}/v1/files/9`);
  });

  test("cookies stay on lines of their own", async () => {
    expect((await (await serve()).send("/cookies")).headers["set-cookie"]).toEqual(["a=1; Path=/", "b=1; Path=/"]);
  });

  test.each([
    ["/long", "identity", Buffer.from],
    ["/long", "gzip", gunzipSync],
    ["/long-blob", "identity", Buffer.from],
    ["/long-blob", "gzip", gunzipSync],
    ["/long-blob", "br", brotliDecompressSync],
  ])("%s as %s arrives whole, is encoded once, and onResponse counts it", async (path, coding, decode) => {
    const { send, noted } = await serve();
    const { bytes } = await send(path, GET({ "accept-encoding": coding }));
    expect(String(decode(bytes)) === LONG_TEXT).toBe(true);
    await noted(`sent 200 ${bytes.length}`);
  });

  test.each([
    ["/long-blob", LONG_TEXT, traits.sendsLength],
    ["/public/long.txt", FILES["long.txt"], traits.sendsLength],
    ["/public/short.txt", FILES["short.txt"], true],
  ])("%s is sent whole or in part, with its length if the host allows", async (path, text, hasLength) => {
    const { send } = await serve();
    const [whole, part] = [await send(path), await send(path, GET({ range: "bytes=2-" }))];
    expect([whole.status, whole.text === text, part.status, part.text === text.slice(2)]).toEqual([
      200,
      true,
      206,
      true,
    ]);
    expect([whole, part].map(({ headers }) => headers["content-length"])).toEqual(
      hasLength ? [`${text.length}`, `${text.length - 2}`] : [undefined, undefined],
    );
    expect((await send(path, HEAD())).headers["content-length"]).toBe(`${text.length}`);
  });

  test("simultaneous requests for a reused body render it once", async () => {
    const { send, noted } = await serve();
    const answers = await Promise.all([1, 2, 3].map(() => send("/reused")));
    expect(answers.map(({ text }) => text)).toEqual(["tea", "tea", "tea"]);
    await noted("rendering", ...Array(3).fill("sent 200 3"));
  });

  test("forms, the trace viewer and OpenAPI start and answer", async () => {
    const { send } = await serve({ isOfParts: true });
    const submitted = await send("/form", posting("application/x-www-form-urlencoded", "name=Ann"));
    expect(submitted).toMatchObject({ status: 303, headers: { location: "/thanks/Ann" } });
    const pages = await Promise.all(
      ["/form", "/inspect", "/inspect/traces", "/openapi.json", "/docs"].map((path) => send(path)),
    );
    expect(pages.map(({ status }) => status)).toEqual([200, 200, 401, 200, traits.hasNoDisk ? 500 : 200]);
  });

  test(`a WebSocket handshake is ${traits.upgrades ? "taken" : 426}`, async () => {
    const { open, noted } = await serve();
    const { status, body, leave } = await open("/socket", GET(HANDSHAKE));
    expect(status).toBe(traits.upgrades ? 101 : 426);
    // A text frame of two bytes (RFC 6455 §5.2).
    if (traits.upgrades) expect((await once(body, "data"))[0].toString("latin1")).toBe("\x81\x02hi");
    leave();
    if (traits.upgrades) await noted("sent 101 0");
  });
}
