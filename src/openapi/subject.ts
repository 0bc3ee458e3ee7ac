import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema, Side } from "../base/json-schema.ts";
import { reads, traitsOf } from "../http/methods.ts";
import type { AppDescription, Definition, OperationDescription } from "../index.ts";
import type { Components } from "./components.ts";
import type { Gathered } from "./docs.ts";
import type { OpenApiVersion } from "./model.ts";
import { pascalCase } from "./names.ts";
import type { Template } from "./paths.ts";

export type ProblemDescription = NonNullable<Definition["errors"]>[number];

/** What all the operations of one document share. */
export interface Shared {
  app: AppDescription;
  version: OpenApiVersion;
  components: Components;
}

/** One method of one route, with everything that is needed to describe it. */
export interface Subject extends Shared, OperationDescription, Omit<Gathered, "unknownKeys"> {
  route: string;
  template: Template;
  id: string;
  /** The problem types that its callbacks may throw. */
  errors: ProblemDescription[];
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

/** A key as the author wrote it: in the method's block, or else on the resource under the name `outside`. */
export function keyOf({ method, block, isMergePatch }: Subject, key: string, outside = key): string {
  return block?.[key as keyof typeof block] === undefined ? outside : `${isMergePatch ? "PUT" : method}: ${key}`;
}

export function isRead({ method }: OperationDescription): boolean {
  return reads(traitsOf(method));
}

/** The decisions that can end a request with this status, leaving out those that every resource has. */
export function endingsWith({ endings }: OperationDescription, status: number): OperationDescription["endings"] {
  return endings.filter((ending) => ending.status === status && !ending.common);
}
