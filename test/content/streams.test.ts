// Whatever becomes of a response, the streams that were meant for it are closed, and their failures contained.
import { EventEmitter } from "node:events";
import { PassThrough } from "node:stream";
import { file, multipart } from "pointsman";
import { expect, test } from "vitest";
import { rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { HEAD } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

/** A stream that does not inherit from Node's, as those of readable-stream and minipass do not. */
class ForeignStream extends EventEmitter {
  destroyed = false;

  destroy() {
    this.destroyed = true;
  }

  async *[Symbol.asyncIterator]() {
    yield "a";
  }
}

test("a stream of another make is closed after HEAD, and may then fail", async () => {
  const stream = new ForeignStream();
  await (await serve(rendering(stream))).send(HEAD());
  await eventually(() => expect(stream.destroyed).toBe(true));
  expect(() => stream.emit("error", new Error("late"))).not.toThrow();
});

test("the streams of later parts are closed when an earlier part fails", async () => {
  const [later, nested] = [new PassThrough(), new PassThrough()];
  const parts = [{ body: file("no-such-file") }, { body: later }, { body: multipart([{ body: nested }]) }];
  expect((await (await serve(rendering(multipart(parts)))).send()).status).toBe(404);
  await eventually(() => expect([later.destroyed, nested.destroyed]).toEqual([true, true]));
});

test("a character that is split between two chunks arrives whole", async () => {
  async function* halves() {
    yield* "a🚂b".split("");
  }
  expect((await (await serve(rendering(halves))).send()).text).toBe("a🚂b");
});
