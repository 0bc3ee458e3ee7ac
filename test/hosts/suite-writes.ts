// Uploads, the write lock and idempotency.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { FORM_DATA, field, multipartOf, posting } from "../support/content.ts";
import { POST, PUT } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";
import { LONG_TEXT } from "./subject.ts";

const UPLOAD = multipartOf([field("f", "a.txt"), LONG_TEXT]);

export function writeTests(serve, { seesWholeBodies, cutsBodyFirst }) {
  const spooled = (spoolDir, count) => spoolDir && eventually(() => expect(readdirSync(spoolDir)).toHaveLength(count));

  test("an upload that waits on disk can be read whole and in part, and is then removed", async () => {
    const { send, release, spoolDir } = await serve();
    const answer = send("/upload", posting(FORM_DATA, UPLOAD));
    await spooled(spoolDir, 1);
    await release();
    const hash = createHash("sha256").update(LONG_TEXT).digest("hex");
    expect((await answer).json).toEqual([["a.txt", LONG_TEXT.length, LONG_TEXT.slice(-3), hash]]);
    await spooled(spoolDir, 0);
  });

  if (!seesWholeBodies) {
    test("an upload that is abandoned is removed, and is no error", async () => {
      const { open, noted, printed, spoolDir } = await serve();
      const leaving = new AbortController();
      const start = posting(FORM_DATA, UPLOAD.subarray(0, -20), { "content-length": String(UPLOAD.length) });
      const left = open("/upload", { ...start, signal: leaving.signal }).catch(() => {});
      await noted("uploading");
      await spooled(spoolDir, 1);
      leaving.abort();
      await left;
      // Deno ends the body before it aborts the signal, so all that we know is that the body is not whole.
      await noted(expect.stringMatching(cutsBodyFirst ? /^sent 400/ : /^sent 499/), "uploading");
      await spooled(spoolDir, 0);
      expect(await printed()).toBe("");
    });
  }

  test("large bodies that arrive together are all decoded", async () => {
    const { send } = await serve();
    const lengths = [100_000, 100_001, 100_002];
    const answers = await Promise.all(lengths.map((length) => send("/count", POST({}, Array(length).fill(1)))));
    expect(answers.map(({ json }) => json[0])).toEqual(lengths);
  });

  test("of ten simultaneous writes with one If-Match, one wins", async () => {
    const { send } = await serve();
    const answers = await Promise.all(Array.from({ length: 10 }, () => send("/counter", PUT({ "if-match": '"1"' }))));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(412)]);
  });

  test("a write whose client leaves runs to its end, and releases its lock", async () => {
    const { send, noted, release } = await serve();
    const leaving = new AbortController();
    const left = send("/counter", { ...PUT({}, { waits: true }), signal: leaving.signal }).catch(() => {});
    await noted("writing");
    leaving.abort();
    await sleep(100);
    await release();
    await left;
    expect((await send("/counter", PUT({ "if-match": '"2"' }))).json).toEqual({ version: 3 });
  });

  test("a write with an Idempotency-Key runs once", async () => {
    const { send, notes, noted, release, id } = await serve();
    const order = (title) => send("/orders", POST({ "idempotency-key": id }, { title }));
    const first = order("Tea");
    await noted("ordering");
    expect((await order("Tea")).status).toBe(409);
    await release();
    const created = { status: 201, json: { title: "Tea" }, headers: { location: "/orders/1" } };
    expect(await first).toMatchObject(created);
    expect(await order("Tea")).toMatchObject({ ...created, headers: { "idempotent-replayed": "true" } });
    expect((await order("Coffee")).status).toBe(422);
    expect((await notes()).filter((text) => text === "ordering")).toHaveLength(1);
  });
}
