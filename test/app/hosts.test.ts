// The host suite, on the hosts that run in this process. test/hosts has the others.
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { ABILITIES, IN_PROCESS } from "../hosts/abilities.ts";
import { createSubject, writeFiles } from "../hosts/subject.ts";
import { hostSuite } from "../hosts/suite.ts";
import { rendering } from "../support/content.ts";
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
