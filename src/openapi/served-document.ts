// How a resource that serves a document is known again among an app's routes.
import type { App, Definition, RouteDescription } from "../index.ts";
import type { OpenApiDocument, OpenApiInfo } from "./model.ts";

/** Where a served document comes from. */
export interface Source {
  app: () => App;
  info: OpenApiInfo;
  servers: Readonly<OpenApiDocument["servers"]>;
  /** Made when it is first wanted, and then kept. */
  document(): OpenApiDocument;
  /** The routes of the app that serve it. */
  routes(): string[];
}

/** Registered, since the `pointsman` command may be another copy of the package than the app's. */
const SOURCE = Symbol.for("pointsman.openapi.source");

/** The mark is on the table of renderers, which survives when a resource is spread into another. */
export function marked<Table extends object>(table: Table, source: Source): Table {
  return Object.assign(table, { [SOURCE]: source });
}

export function sourceOf(definition: Definition | RouteDescription["definition"] | undefined): Source | undefined {
  return (definition?.contentTypesProvided as { [SOURCE]?: Source } | undefined)?.[SOURCE];
}
