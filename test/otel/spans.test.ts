import { setTimeout as sleep } from "node:timers/promises";
import { context, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { resource } from "pointsman";
import { telemetry } from "pointsman/otel";
import { expect, onTestFinished, test, vi } from "vitest";
import { serveRoutes } from "../support/http.ts";

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

const serverSpan = () => exporter.getFinishedSpans().find(({ kind }) => kind === SpanKind.SERVER);
const startSpan = (name) => trace.getTracer("db").startSpan(name).end();
const GET = { handle: () => 1 };

/** The server span of one request, and the name of each span's parent. */
async function traced(definition, message = {}, options = {}) {
  exporter.reset();
  const { send } = await serveRoutes({ "/notes/:id": resource(definition) }, { around: telemetry(), ...options });
  await send({ path: "/notes/1", ...message });
  await expect.poll(serverSpan).toBeDefined();
  const spans = exporter.getFinishedSpans();
  const nameOf = (id) => spans.find((span) => span.spanContext().spanId === id)?.name;
  const parents = Object.fromEntries(spans.map((span) => [span.name, nameOf(span.parentSpanContext?.spanId)]));
  const { name, attributes, status } = serverSpan();
  return { name, attributes, isError: status.code === SpanStatusCode.ERROR, parents };
}

test("a server span has the attributes of the conventions, and no query", async () => {
  const headers = { host: "[::1]:8080", "user-agent": "Test" };
  const { attributes } = await traced({ GET }, { path: "/notes/1?secret", headers });
  expect(attributes).toMatchObject({
    "http.request.method": "GET",
    "http.response.status_code": 200,
    "http.route": "/notes/:id",
    "url.path": "/notes/1",
    "url.scheme": "http",
    "server.address": "::1",
    "server.port": 8080,
    "user_agent.original": "Test",
  });
  expect(JSON.stringify(attributes)).not.toMatch(/secret|error\.type|method_original/);
});

test("a method that is not known is _OTHER, and is kept out of the name", async () => {
  expect(await traced({ GET }, { method: "PURGE" })).toMatchObject({
    name: "HTTP /notes/:id",
    attributes: { "http.request.method": "_OTHER", "http.request.method_original": "PURGE" },
  });
});

test("the environment can replace the list of known methods", async () => {
  vi.stubEnv("OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS", "PUT, PURGE");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await traced({ GET }, { method: "PURGE" })).name).toBe("PURGE /notes/:id");
  expect((await traced({ GET })).name).toBe("HTTP /notes/:id");
});

class Unnamed extends Error {}

test.each([
  ["TypeError", { resourceExists: () => Promise.reject(new TypeError("No")) }],
  ["Unnamed", { resourceExists: () => Promise.reject(new Unnamed("No")) }],
  ["_OTHER", { resourceExists: () => Promise.reject("text") }],
  ["503", { serviceAvailable: false }],
  [undefined, { resourceExists: false }],
])("error.type is %s for %o", async (type, entries) => {
  const { attributes, isError } = await traced({ ...entries, GET });
  expect([attributes["error.type"], isError]).toEqual([type, type !== undefined]);
});

test("work that a synchronous callback leaves running has a parent that is exported", async () => {
  let later = Promise.resolve();
  function forbidden() {
    later = sleep(1).then(() => startSpan("audit"));
    return false;
  }
  const { parents } = await traced({ forbidden, GET: { handle: () => later.then(() => 1) } });
  expect(parents.audit).toBe("GET /notes/:id");
});

test("a callback's span stays in its request's trace when a transaction loses the context", async () => {
  const transaction = (_, run) => context.with(ROOT_CONTEXT, run);
  const { parents } = await traced(
    { transaction, DELETE: { handle: async () => startSpan("query") } },
    { method: "DELETE" },
  );
  expect([parents[parents.query], parents.query]).toEqual(["DELETE /notes/:id", "deleteResource"]);
});

test("a callback's span goes under one that a transaction has started", async () => {
  const transaction = (_, run) =>
    trace.getTracer("db").startActiveSpan("begin", (span) => run().finally(() => span.end()));
  const { parents } = await traced({ transaction, DELETE: { async handle() {} } }, { method: "DELETE" });
  expect(parents.deleteResource).toBe("begin");
});

test("the route has the app's basePath", async () => {
  const { name, attributes } = await traced({ GET }, {}, { basePath: "/api" });
  expect([name, attributes["http.route"]]).toEqual(["GET /api/notes/:id", "/api/notes/:id"]);
});

test("the reason and a parent's span have the parent's name", async () => {
  const org = resource({ resourceExists: async () => false });
  const { attributes, parents } = await traced({ parents: { org }, GET });
  expect([attributes["pointsman.reason"], parents["org.resourceExists"]]).toEqual([
    "org.resourceExists",
    "GET /notes/:id",
  ]);
});
