// The example's nginx.conf, before resources that the example does not have.
import { gunzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startNginx } from "../../examples/cluster/nginx.ts";
import { request, serve } from "../support/http.ts";
import { findTool } from "../support/tools.ts";

/** `statuses` are those that the app itself has sent. */
async function behindNginx(definition) {
  const statuses = [];
  const app = await serve(definition, {
    trustProxy: ["127.0.0.1"],
    onResponse: (_, { status }) => statuses.push(status),
  });
  const nginx = await startNginx([new URL(app.url).host]);
  onTestFinished(() => nginx.stop());
  return { statuses, get: (headers = {}, options = {}) => request(nginx.url, { headers }, undefined, options) };
}

describe.skipIf(!findTool("nginx"))("nginx before an app", () => {
  test("keeps variants apart by Vary, and serves them while fresh without asking", async () => {
    const render = (ctx) => `${ctx.mediaType} ${ctx.language} ${ctx.request.headers.get("x-tenant")};`.repeat(100);
    const { get, statuses } = await behindNginx({
      contentTypesProvided: { "text/plain, text/csv": render },
      languagesProvided: ["en", "fr"],
      encodingsProvided: ["gzip"],
      variances: ["X-Tenant"],
      cacheControl: "max-age=600",
    });
    const plain = { accept: "text/plain", "accept-language": "en", "accept-encoding": "identity", "x-tenant": "a" };
    const changes = [
      {},
      { accept: "text/csv" },
      { "accept-language": "fr" },
      { "accept-encoding": "gzip" },
      { "x-tenant": "b" },
    ];
    for (const outcome of ["MISS", "HIT"]) {
      for (const change of changes) {
        const asked = { ...plain, ...change };
        const { headers, bytes } = await get(asked);
        const text = String(asked["accept-encoding"] === "gzip" ? gunzipSync(bytes) : bytes);
        expect(text.split(";")[0]).toBe(`${asked.accept} ${asked["accept-language"]} ${asked["x-tenant"]}`);
        expect(headers["x-cache"]).toBe(outcome);
      }
    }
    expect(statuses).toHaveLength(changes.length);
  });

  test.each([
    ["ETag", { generateETag: 1 }],
    ["Last-Modified", { lastModified: new Date("2020-01-01") }],
  ])("revalidates a stale body by its %s, and nothing is rendered again", async (_, validator) => {
    const render = vi.fn(() => "kept");
    const { get, statuses } = await behindNginx({
      ...validator,
      contentTypesProvided: { "text/plain": render },
      cacheControl: "max-age=1",
    });
    const revalidated = { status: 200, text: "kept", headers: { "x-cache": "REVALIDATED" } };
    await vi.waitFor(async () => expect(await get()).toMatchObject(revalidated), { timeout: 20_000, interval: 200 });
    await vi.waitFor(() => expect(statuses).toEqual([200, 304]));
    expect(render).toHaveBeenCalledOnce();
  });

  test("keeps no error, whatever cacheControl says", async () => {
    let exists = false;
    const { get } = await behindNginx({
      resourceExists: () => exists,
      contentTypesProvided: { "text/plain": "here" },
      cacheControl: "max-age=600",
    });
    expect((await get()).status).toBe(404);
    exists = true;
    expect((await get()).text).toBe("here");
  });

  test("gives nobody an answer that was meant for one who had signed in", async () => {
    const { get } = await behindNginx({
      isAuthorized: (ctx) => ctx.request.headers.has("authorization"),
      contentTypesProvided: { "text/plain": "secret" },
      cacheControl: "max-age=600",
    });
    expect((await get({ authorization: "Bearer a" })).text).toBe("secret");
    expect((await get()).status).toBe(401);
  });

  test("reports the client's address, scheme and host, and not what the client claims", async () => {
    const { get } = await behindNginx({
      contentTypesProvided: {
        "application/json": ({ request: { remoteAddress, secure, host } }) => ({ remoteAddress, secure, host }),
      },
    });
    const claims = { "x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https", "x-forwarded-host": "evil.test" };
    // From an address other than nginx's own, which the app trusts.
    const { json } = await get({ ...claims, host: "notes.test" }, { localAddress: "127.0.0.2" });
    expect(json).toEqual({ remoteAddress: "127.0.0.2", secure: false, host: "notes.test" });
  });
});
