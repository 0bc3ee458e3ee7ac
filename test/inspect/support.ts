import { halt, resource, updated } from "pointsman";
import { inspector } from "pointsman/inspect";
import { expect } from "vitest";
import { serveRoutes } from "../support/http.ts";

export const item = resource({
  allowedMethods: ["GET", "PUT"],
  forbidden: (ctx) => ctx.params.id === "withheld" && halt(451),
  resourceExists(ctx) {
    if (ctx.params.id === "broken") throw new Error("The disk is on fire.");
    return ctx.params.id === "1" && { version: 7 };
  },
  previouslyExisted: (ctx) => ctx.params.id === "old",
  generateETag: (ctx) => ctx.entity.version,
  contentTypesProvided: { "application/json": (ctx) => ctx.entity },
  contentTypesAccepted: { "application/json": () => updated({ version: 8 }) },
});

export const soon = (read) => expect.poll(read, { timeout: 20_000 });
export const tokenOf = (viewer) => viewer.link("http://localhost/").split("#token=")[1];
export const bearer = (viewer) => ({ authorization: `Bearer ${tokenOf(viewer)}` });

export function parseLines(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** An app with a viewer at /inspect, on loopback. `kept` reads the feed through `fetch`, where it ends at once. */
export async function serveViewer(viewerOptions, appOptions = {}, routes = { "/items/:id": item }) {
  const viewer = inspector(viewerOptions);
  const served = await serveRoutes(
    { ...routes, "/inspect": viewer.routes },
    { onTrace: viewer.onTrace, ...appOptions },
  );
  async function kept(query = "") {
    const response = await served.app.fetch(`http://localhost/inspect/traces${query}`, { headers: bearer(viewer) });
    return parseLines(await response.text());
  }
  return { ...served, viewer, kept, link: viewer.link(`${served.url}/inspect`) };
}
