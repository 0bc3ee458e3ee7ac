import { Readable } from "node:stream";
import { file, ok } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { all, scripted, served, status } from "./support.ts";

const JSON_TYPE = { "content-type": "application/json" };
const MULTIPART = { "content-type": "multipart/form-data" };

/** Gives the Content-Type and the body that a call sends. */
async function sent(call, headers) {
  async function echo(res, req) {
    const body = `${Buffer.concat(await all(req))}`;
    res.writeHead(200, JSON_TYPE).end(JSON.stringify([req.headers["content-type"], body]));
  }
  return (await (await scripted([echo], { headers })).api.post("/", call)).data;
}

function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return form;
}

describe("a request body", () => {
  const png = new File(["PNG"], "a.png", { type: "image/png" });
  const csv = { "content-type": "text/csv" };
  const multipart = [expect.stringMatching(/^multipart\/form-data; ?boundary=/), expect.stringContaining('name="a"')];
  const form = [expect.stringMatching(/^application\/x-www-form-urlencoded/), "a=1"];

  test.each([
    ["a form, under a default type", { input: formOf({ a: "1" }) }, JSON_TYPE, multipart],
    ["a form, with a type but no boundary", { input: formOf({ a: "1" }), headers: MULTIPART }, {}, multipart],
    ["URLSearchParams, under a default type", { input: new URLSearchParams("a=1") }, JSON_TYPE, form],
    ["data with a file, under a default type", { input: { a: png } }, JSON_TYPE, multipart],
    ["data that is called multipart", { input: { a: 1 }, headers: MULTIPART }, {}, multipart],
    ["data that is called a form", { input: { a: 1 } }, { "content-type": "application/x-www-form-urlencoded" }, form],
    ["a file, under a default type", { input: png }, JSON_TYPE, ["image/png", "PNG"]],
    ["a file that is called multipart", { input: png, headers: MULTIPART }, {}, ["image/png", "PNG"]],
    ["a file, with a type for this call", { input: png, headers: csv }, JSON_TYPE, ["text/csv", "PNG"]],
    ["a file of no type", { input: new File(["a"], "a") }, JSON_TYPE, ["application/octet-stream", "a"]],
    ["a Blob of no type", { input: new Blob(["1"]) }, JSON_TYPE, ["application/json", "1"]],
    ["text, under a default type", { input: "a,b" }, csv, ["text/csv", "a,b"]],
    ["a web stream", { input: new Blob(["a,b"]).stream(), headers: csv }, {}, ["text/csv", "a,b"]],
    ["a Node stream", { input: Readable.from([Buffer.from("a")]) }, {}, ["application/octet-stream", "a"]],
  ])("is labelled as what it is: %s", async (_, call, headers, expected) => {
    expect(await sent(call, headers)).toEqual(expected);
  });

  test("that is a stream is never sent again, since it would be empty", async () => {
    const { api, requests } = await scripted([status(503)]);
    await api.post("/", { input: new Blob(["a"]).stream(), idempotencyKey: true });
    expect(requests).toHaveLength(1);
  });

  test.each([
    [{ photo: new Blob(["a"]).stream() }, /stream photo/],
    [{ at: new Date("soon") }, /Invalid time/],
  ])("that JSON would lose part of throws: %o", async (input, message) => {
    await expect(sent({ input })).rejects.toThrow(message);
  });

  test.each([
    ["POST", { title: "a\nb", tags: [] }],
    ["PATCH", { title: "" }],
    ["QUERY", { title: "a" }],
    ["POST", {}],
  ])("with no file goes once more as multipart, if a %s takes only that: %j", async (method, given) => {
    const input = z.object({ title: z.string(), tags: z.array(z.string()), photo: z.file() }).partial();
    const handle = (ctx) => (method === "QUERY" ? ctx.input : ok(ctx.input));
    const { api, statuses } = await served({ [method]: { accepts: ["multipart/form-data"], input, handle } });
    expect((await api[method.toLowerCase()]("/", { input: { ...given, photo: undefined } })).data).toEqual(given);
    expect(statuses).toEqual([415, 200]);
  });

  test.each([
    ["multipart/form-data", { a: 1 }, 2],
    ["application/x-ndjson", [1], 2],
    ["multipart/form-data", 1, 1],
    ["application/xml", { a: 1 }, 1],
  ])("that is always refused for %s, as %j, is sent %i times", async (accept, input, times) => {
    const { api, requests } = await scripted([status(415, { accept })]);
    expect([(await api.post("/", { input })).status, requests.length]).toEqual([415, times]);
  });
});

test("a Date in a header arrives as it was given", async () => {
  const headers = z.object({ "x-since": z.iso.datetime() });
  const { api } = await served({ GET: { headers, handle: (ctx) => ctx.headers["x-since"] } });
  expect((await api.get("/", { headers: { "x-since": new Date(1) } })).data).toBe("1970-01-01T00:00:00.001Z");
});

describe("a response body", () => {
  test.each([
    ["text/csv", "\uFEFFa,é\r\n", "utf8", "string"],
    ["text/csv", "é", "latin1", "object"],
    ["text/plain; charset=utf-16le", "\uFEFFa", "utf16le", "object"],
    ["application/json", '{ "id": 12345678901234567890 }', "utf8", "object"],
    ["application/json", "\uFEFF1", "utf8", "object"],
    ["application/json", "{", "utf8", "object"],
  ])("that is an attachment keeps its bytes: %s, %j in %s", async (type, text, encoding, kind) => {
    const bytes = Buffer.from(text, encoding);
    const download = () => file(new Blob([bytes], { type }), { name: "a", attachment: true });
    const { data } = await (await served({ contentTypesProvided: { "*/*": download } })).api.get("/");
    expect([typeof data, Buffer.from(await new Blob([data]).arrayBuffer())]).toEqual([kind, bytes]);
  });

  test.each([
    [JSON_TYPE, "", undefined],
    [JSON_TYPE, "\uFEFF[1]", [1]],
    [{ ...JSON_TYPE, "content-disposition": "attachment" }, "[1]", [1]],
    [{ "content-type": "text/plain" }, "", ""],
    [{ "content-type": "text/plain; charset=iso-8859-1" }, Buffer.from([0xe9]), "é"],
    [{ "content-type": "text/plain; charset=unheard-of" }, "a", expect.any(Blob)],
  ])("with %j and %j is read", async (headers, body, data) => {
    const { api } = await scripted([(res) => res.writeHead(200, headers).end(body)]);
    expect(await api.get("/")).toMatchObject({ ok: true, data });
  });
});
