import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema, Side } from "../base/json-schema.ts";
import { reads, traitsOf } from "../http/methods.ts";
import type { OperationDescription, RouteDescription } from "../index.ts";
import type { Components } from "./components.ts";
import type { MethodDocs } from "./docs.ts";
import { pascalCase } from "./names.ts";

/** One method of one route, as it is being described. */
export interface Subject extends RouteDescription, OperationDescription {
  /** As OpenAPI writes it. */
  path: string;
  id: string;
  docs: MethodDocs;
  components: Components;
  /** Says what the document cannot tell about this route. */
  warn(message: string): void;
}

/** One of a definition's schemas, as JSON Schema. */
export interface Declared {
  root: JsonSchema;
  /** Whether anything is missing from it. The author has been warned. */
  hasGap: boolean;
  /** What to write in the document for it, or for a part of it. */
  use(part?: JsonSchema, name?: string): JsonSchema;
}

/** `key` names the schema in a warning, and `role` in the name of a component. */
export function declared(subject: Subject, schema: StandardSchemaV1, side: Side, key: string, role: string): Declared {
  const { components, id, warn } = subject;
  const { json: root, gap } = components.convert(schema, side);
  if (gap !== undefined) warn(`${key} ${gap}`);
  return {
    root,
    hasGap: gap !== undefined,
    use: (part = root, name = "") => components.use(part, { root, side, hint: pascalCase(`${id} ${role} ${name}`) }),
  };
}

export function isRead({ method }: OperationDescription): boolean {
  return reads(traitsOf(method));
}

/** The ways that this resource's graph can end, less those that any resource's can. */
export function ownEndings({ endings }: OperationDescription): OperationDescription["endings"] {
  return endings.filter(({ common }) => !common);
}
