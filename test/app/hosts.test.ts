// The host suite, on the hosts that run in this process. test/hosts has the others.
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { ABILITIES, IN_PROCESS } from "../hosts/abilities.ts";
import { createSubject, writeFiles } from "../hosts/subject.ts";
import { hostSuite } from "../hosts/suite.ts";
import { echoing, rendering } from "../support/content.ts";
import { HOSTS, host } from "../support/hosts.ts";
import { scratch } from "../support/processes.ts";

const TRAITS = { https: { isSecure: true }, fetch: { seesWholeBodies: true } };

describe.each(HOSTS)("on %s", (name) => {
  async function reach(options) {
    const spoolDir = scratch();
    return { spoolDir, ...(await host(name, createSubject({ folder: writeFiles(scratch()), spoolDir, ...options }))) };
  }
  hostSuite(reach, { ...ABILITIES[IN_PROCESS[name]], ...TRAITS[name] });
});

test("a Response whose request is aborted fails for a reader that does not cancel it", async () => {
  const stream = () => new ReadableStream({ start: (controller) => controller.enqueue("a") });
  const leaving = new AbortController();
  const response = await createApp({ "/": resource(rendering(stream)) }).fetch("/", { signal: leaving.signal });
  const text = response.text();
  leaving.abort();
  await expect(text).rejects.toMatchObject({ name: "AbortError" });
});

test("a Response whose request is aborted does not fail for a host that is a little late to cancel it", async () => {
  const stream = () => new ReadableStream({ start: (controller) => controller.enqueue("a") });
  const leaving = new AbortController();
  const response = await createApp({ "/": resource(rendering(stream)) }).fetch("/", { signal: leaving.signal });
  leaving.abort();
  await sleep(20);
  await expect(response.body.cancel()).resolves.toBeUndefined();
});

test("where Cloudflare gives no clientIp, the address is in CF-Connecting-IP", async () => {
  const app = createApp({ "/": resource(rendering((ctx) => ctx.request.remoteAddress)) });
  const request = new Request("https://app.test/", { headers: { "cf-connecting-ip": "192.0.2.1" } });
  expect(await (await app.fetch(Object.assign(request, { cf: {} }))).text()).toBe("192.0.2.1");
});

describe.each([
  ["as a stream", undefined],
  ["whole, from Bun's own server", { requestIP: () => ({ address: "127.0.0.1", port: 1 }) }],
])("a small body that is read %s", (_, env) => {
  /** Sends the start of `"tea"`. */
  function start(limits, signal) {
    const body = new PassThrough();
    const headers = { "content-type": "application/json", "content-length": "5" };
    const init = { method: "PUT", headers, body: Readable.toWeb(body), duplex: "half", signal };
    const statuses = [];
    const app = createApp(
      { "/": resource(echoing({ limits })) },
      { onResponse: (_, { status }) => statuses.push(status) },
    );
    body.write('"te');
    return { body, statuses, answer: app.fetch(new Request("http://app.test/", init), env) };
  }

  test.each([0, 30])("may end after %i ms", async (ms) => {
    const { body, answer } = start({});
    setTimeout(() => body.end('a"'), ms);
    expect(await (await answer).text()).toContain("tea");
  });

  test("is 400 if it ends early, and 408 if it stalls", async () => {
    const [short, stalled] = [start({}), start({ stall: 20 })];
    short.body.end();
    expect([(await short.answer).status, (await stalled.answer).status]).toEqual([400, 408]);
  });

  test.each([0, 30])("is given up when its client leaves after %i ms", async (ms) => {
    const leaving = new AbortController();
    const { statuses, answer } = start({ stall: 600_000 }, leaving.signal);
    setTimeout(() => leaving.abort(), ms);
    await answer;
    expect(statuses).toEqual([expect.toBeOneOf([400, 499])]);
  });
});

test("a Request that no server has made is held to limits.body, whatever length it declares", async () => {
  const body = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(2 ** 16)) });
  const headers = { "content-type": "application/json", "content-length": "5" };
  const request = new Request("http://app.test/", { method: "PUT", headers, body, duplex: "half" });
  expect((await createApp({ "/": resource(echoing()) }).fetch(request, { requestIP: () => null })).status).toBe(413);
});
