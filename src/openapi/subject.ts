import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema, Side } from "../base/json-schema.ts";
import { reads, traitsOf } from "../http/methods.ts";
import type { AppDescription } from "../index.ts";
import type { Components } from "./components.ts";
import type { Gathered, Planned } from "./docs.ts";
import type { OpenApiVersion } from "./model.ts";
import { pascalCase } from "./names.ts";
import type { Template } from "./paths.ts";

export type ProblemDescription = Planned["errors"][number];

/** What all the operations of one document share. */
export interface Shared {
  app: AppDescription;
  version: OpenApiVersion;
  components: Components;
}

/** One method of one route, with everything that is needed to describe it. */
export interface Subject extends Shared, Omit<Planned, "docs">, Omit<Gathered, "unknownKeys"> {
  route: string;
  template: Template;
  id: string;
  /** Warns that the document cannot describe something about this route. */
  warn(message: string): void;
}

/** One of a definition's schemas, as JSON Schema. */
export interface Declared {
  root: JsonSchema;
  /** Whether part of the schema could not be converted. A warning has already been given. */
  hasGap: boolean;
  /** Returns what to write in the document for the schema, or for a part of it. */
  use(part?: JsonSchema, name?: string): JsonSchema;
}

/** `key` names the schema in a warning, and `role` in the name of a component. */
export function declared(
  subject: Subject,
  schema: StandardSchemaV1,
  side: Side,
  key: string,
  role: string,
  adapt = (json: JsonSchema): JsonSchema => json,
): Declared {
  const { components, id, warn } = subject;
  const { json, gap } = components.convert(schema, side);
  if (gap !== undefined) warn(`${key} ${gap}`);
  const root = adapt(json);
  return {
    root,
    hasGap: gap !== undefined,
    use: (part = root, name = "") => components.use(part, { root, side, hint: pascalCase(`${id} ${role} ${name}`) }),
  };
}

export function isRead({ method }: Subject): boolean {
  return reads(traitsOf(method));
}

/** The decisions that can end a request with this status, leaving out those that every resource has. */
export function endingsWith({ endings }: Subject, status: number): Subject["endings"] {
  return endings.filter((ending) => ending.status === status && !ending.common);
}
