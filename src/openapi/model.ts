// The parts of OpenAPI 3.1 that we write.
import type { JsonSchema } from "../base/json-schema.ts";

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  description?: string;
  required?: boolean;
  style?: "deepObject";
  explode?: boolean;
  schema: JsonSchema;
  /** Marks what a route's `*` stands for, since OpenAPI has no parameter that spans segments. */
  "x-wildcard"?: true;
}

/** Bodies, by media type. */
export type Content = Record<string, { schema: JsonSchema; encoding?: Record<string, object> }>;

export interface Outcome {
  description: string;
  headers?: Record<string, { description: string; schema: JsonSchema }>;
  content?: Content;
}

export interface Operation {
  operationId: string;
  summary?: string;
  description?: string;
  tags?: string[];
  deprecated?: boolean;
  security?: Record<string, string[]>[];
  parameters?: Parameter[];
  requestBody?: { required: boolean; content: Content };
  /** By status, and `default`. */
  responses: Record<string, Outcome>;
}

/** OpenAPI's Info Object: what the API is called. */
export interface OpenApiInfo {
  title: string;
  /** The version of your API. */
  version: string;
  summary?: string;
  description?: string;
  termsOfService?: string;
  contact?: { name?: string; url?: string; email?: string };
  license?: { name: string; identifier?: string; url?: string };
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export type OpenApiDocument = {
  openapi: string;
  info: OpenApiInfo;
  servers?: { url: string; description?: string }[];
  /** Operations, by path and then by lower-case method. */
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes?: Record<string, object> };
};
