// Finds the resource that serves a document among an app's routes.
import type { App, RouteDescription } from "../index.ts";
import type { OpenApiDocument, OpenApiInfo, OpenApiOptions } from "./model.ts";

/** Where a served document comes from. */
export interface ServedDocument {
  app: () => App;
  info: OpenApiInfo;
  options: OpenApiOptions;
  /** Built on first use, and then cached. */
  document(): OpenApiDocument;
  /** The routes of the app that serve it. */
  routes(): RouteDescription[];
}

/** A global symbol, since the `pointsman` command and the app may use different copies of the package. */
const SERVED = Symbol.for("pointsman.openapi.source");

/** The mark is on the renderer, which survives when a resource is spread into another. */
export function marked<Renderer extends object>(renderer: Renderer, served: ServedDocument): Renderer {
  return Object.assign(renderer, { [SERVED]: served });
}

export function servedByAny(renderers: readonly unknown[]): ServedDocument | undefined {
  return renderers.map((one) => (one as { [SERVED]?: ServedDocument } | undefined)?.[SERVED]).find(Boolean);
}

export function servedAt({ operations }: RouteDescription): ServedDocument | undefined {
  return servedByAny(operations.flatMap(({ callbacks }) => callbacks.map(({ value }) => value)));
}
