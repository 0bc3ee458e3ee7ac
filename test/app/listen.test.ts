import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, halt } from "pointsman";
import { describe, expect, test } from "vitest";
import { echoing, rendering } from "../support/content.ts";
import { connect, request, serve } from "../support/http.ts";
import { full, plain } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const put = (...lines) => `PUT / HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\n${lines.join("\r\n")}\r\n\r\n`;

test("listen binds loopback, and rejects a port that is taken", async () => {
  const { server, url } = await serve(plain);
  expect(url).toBe(`http://127.0.0.1:${server.address().port}`);
  await expect(createApp({}).listen({ port: server.address().port })).rejects.toThrow(/EADDRINUSE/);
  await expect(createApp({}).listen(3000)).rejects.toThrow(/\{ port, host \}/);
});

describe("close", () => {
  test("stops accepting, lets a request finish, and waits for no idle connection", async () => {
    const [asked, answer] = [withResolvers(), withResolvers()];
    const { url, close } = await serve(
      rendering((ctx) => (ctx.query.slow ? (asked.resolve() ?? answer.promise) : "quick")),
    );
    const [idle, silent, busy] = [connect(url), connect(url), connect(url)];
    idle.socket.write(GET);
    busy.socket.write(GET.replace("/", "/?slow=1"));
    await Promise.all([asked.promise, once(idle.socket, "data")]);
    const closed = close({ deadline: 600_000 });
    await Promise.all([idle.closed, silent.closed, expect(request(url)).rejects.toThrow(/ECONNREFUSED/)]);
    answer.resolve("late");
    await Promise.all([closed, busy.closed]);
    expect(busy.received()).toMatch(/connection: close.*late$/is);
  });

  test.each([
    ["is between two requests", true],
    ["has yet to send its first request", false],
  ])("answers a connection that %s, and tells it to close", async (_, isUsed) => {
    const { url, server, close } = await serve(plain);
    const { socket, received, closed } = connect(url);
    await (isUsed ? socket.write(GET) && once(socket, "data") : once(server, "connection"));
    const closing = close({ deadline: 600_000 });
    await sleep(25);
    socket.write(GET);
    await Promise.all([closing, closed]);
    expect(received()).toMatch(/connection: close.*tea$/is);
  });

  test("answers the next request of a connection whose stream ends late", async () => {
    const stream = new PassThrough();
    const { url, close } = await serve(rendering((ctx) => (ctx.query.slow ? stream : "quick")));
    const { socket, received, closed } = connect(url);
    socket.write(GET.replace("/", "/?slow=1"));
    await once(socket, "data");
    const closing = close({ deadline: 600_000 });
    await sleep(300);
    await once(stream.end("a") && socket, "data");
    await sleep(25);
    socket.write(GET);
    await Promise.all([closing, closed]);
    expect(received()).toMatch(/connection: close.*quick$/is);
  });

  test("waits for a response that has been ended, but is not yet on the wire", async () => {
    const sent = withResolvers();
    const { url, server, close } = await serve(plain, { onResponse: sent.resolve });
    const connected = once(server, "connection");
    const client = connect(url);
    const [socket] = await connected;
    // More than the kernel's buffers take, so the response queues behind it as it would for a slow client.
    client.socket.pause();
    socket.write(Buffer.alloc(2 ** 25, " "));
    client.socket.write(GET);
    await sent.promise;
    const closed = close({ deadline: 600_000 });
    client.socket.resume();
    await Promise.all([closed, client.closed]);
    expect(client.received().slice(-3)).toBe("tea");
  });

  test("cuts an endless stream at the deadline", async () => {
    const stream = new PassThrough();
    const { url, close } = await serve(rendering(stream));
    const client = connect(url);
    await once(
      client.socket.setNoDelay().on("connect", () => client.socket.write(GET)),
      "data",
    );
    await Promise.all([close({ deadline: 20 }), client.closed]);
    expect(client.received()).not.toMatch(/0\r\n\r\n$/);
    expect(stream.destroyed).toBe(true);
  });
});

describe("after an early refusal", () => {
  test("the content is discarded, and the connection serves on", async () => {
    const { socket, received } = connect((await serve(plain)).url);
    socket.write(put("Content-Length: 3000000") + "a".repeat(3_000_000) + GET);
    await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 405.*HTTP\/1.1 200.*tea$/s));
  });

  test.each([
    ["whole", undefined],
    ["a Blob", ({ detail }) => new Blob([detail])],
    ["a stream", ({ detail }) => new PassThrough().end(detail)],
  ])("a client that writes all before it reads still gets an answer that is %s", async (_, renderProblem) => {
    const { url } = await serve(echoing({ renderProblem }));
    const { socket, received, closed } = connect(url, { allowHalfOpen: true });
    socket.pause();
    const written = await new Promise((resolve) =>
      socket.write(put("Connection: close", "Content-Length: 20000000") + "a".repeat(20_000_000), resolve),
    );
    socket.resume().end();
    await closed;
    expect([written ?? undefined, received()]).toEqual([
      undefined,
      expect.stringMatching(/^HTTP\/1.1 413 Content Too Large.*limits\.body/s),
    ]);
  });

  test.each([405, 413])("an endless body is cut off, once %i has been sent", async (status) => {
    const { socket, received } = connect((await serve(status === 405 ? plain : echoing())).url, {
      allowHalfOpen: true,
    });
    const chunk = `10000\r\n${"a".repeat(2 ** 16)}\r\n`;
    socket.write(put("Transfer-Encoding: chunked"));
    let sent = 0;
    while (!socket.destroyed && sent++ < 4000)
      await new Promise((resolve) => socket.write(chunk, () => setImmediate(resolve)));
    expect(sent).toBeLessThan(2000);
    expect(received()).toMatch(`HTTP/1.1 ${status}`);
  });

  describe.each([
    ["alone", ""],
    ["behind another request", GET.replace("/", "/?slow=1")],
  ])("%s", (_, before) => {
    test.each([
      ["PUT", 204],
      ["PUT", 200],
      ["PUT", 403],
      ["HEAD", 403],
    ])("a header of a %s that gets %i is in Latin-1", async (method, status) => {
      const { url } = await serve({
        ...full,
        async forbidden(ctx) {
          if (ctx.query.slow) return sleep(30, false);
          ctx.response.headers.set("x-a", "é");
          return halt(status);
        },
      });
      const { socket, received } = connect(url);
      socket.write(`${before}${put("Content-Length: 9").replace("PUT", method)}a`);
      await eventually(() => expect(received()).toContain("x-a"));
      expect(received()).toContain("x-a: é\r\n");
    });
  });

  test("a client that falls silent is hung up on", async () => {
    const { socket, received, closed } = connect((await serve(plain)).url);
    socket.write(`${put("Content-Length: 9")}a`);
    await closed;
    expect(received()).toMatch(/^HTTP\/1.1 405/);
  });
});

test("pipelined requests are answered in order", async () => {
  const { socket, received } = connect(
    (await serve({ ...full, contentTypesAccepted: { "text/plain": async () => {} } })).url,
  );
  socket.write(`${put("Content-Length: 1")}a${GET}${put("Content-Length: 1", 'If-Match: "1"')}a`);
  await eventually(() => expect(received().match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["204", "200", "412"]));
});

test("a failed stream does not look whole to HTTP/1.0, which has no chunks", async () => {
  const stream = new PassThrough();
  const { socket } = connect((await serve(rendering(stream))).url);
  socket.write("GET / HTTP/1.0\r\n\r\n");
  await once(socket, "data");
  stream.destroy(new Error("lost"));
  expect((await once(socket, "error"))[0].code).toBe("ECONNRESET");
});

test("a client that ends its side with the request still gets an answer that needs no waiting", async () => {
  const { socket, received, closed } = connect((await serve(plain)).url);
  socket.end(GET);
  await closed;
  expect(received()).toMatch(/^HTTP\/1.1 200.*tea$/s);
});
