// Finds the resource that serves a document among an app's routes.
import type { App, Definition, RouteDescription } from "../index.ts";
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

/** The mark is on the table of renderers, which survives when a resource is spread into another. */
export function marked<Table extends object>(table: Table, served: ServedDocument): Table {
  return Object.assign(table, { [SERVED]: served });
}

export function servedDocumentOf(
  definition: Definition | RouteDescription["definition"] | undefined,
): ServedDocument | undefined {
  return (definition?.contentTypesProvided as { [SERVED]?: ServedDocument } | undefined)?.[SERVED];
}
