import { expect, test } from "vitest";
import { run } from "../support/processes.ts";

// Instrumentation patches node:http for the whole process, so each run has its own.
async function spansOf(mode) {
  const { stdout, stderr } = await run(process.execPath, ["test/otel/fixtures/traced.mjs", mode]);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test.each(["instrumented", "bare"])(
  "with an %s server, spans say the route, the decision and the slow callback",
  async (mode) => {
    const server = (name, decision, more) => ({ name, kind: "SERVER", parent: "remote", decision, ...more });
    const child = (name, parent, more) => ({ name, kind: "INTERNAL", parent, ...more });
    const notes = { route: "/notes/:id" };
    const spans = await spansOf(mode);
    expect(spans.at(-1).filter(({ isError }) => isError)).toEqual([]);
    expect(spans).toEqual([
      [
        child("query", "resourceExists"),
        child("resourceExists", "GET /notes/:id"),
        server("GET /notes/:id", "notModified", notes),
      ],
      [
        child("query", "resourceExists"),
        child("resourceExists", "PUT /notes/:id"),
        child("contentTypesAccepted", "PUT /notes/:id", { isError: true, errorType: "RangeError" }),
        server("PUT /notes/:id", "contentTypesAccepted", {
          ...notes,
          isError: true,
          errorType: "RangeError",
          exception: "broken",
        }),
      ],
      [server("GET /feed", "isPartial", { route: "/feed", isError: true, errorType: "Error", exception: "cut" })],
      [server("GET")],
      [server("HTTP /feed", "knownMethod", { route: "/feed", isError: true, errorType: "501" })],
      [child("render", "GET /slow"), expect.objectContaining({ name: "GET /slow", aborted: true })],
    ]);
  },
);
