// The parts of OpenAPI 3.1 and 3.2 that we write.
import type { JsonSchema } from "../base/json-schema.ts";

export type OpenApiVersion = "3.1" | "3.2";

/** The options of `openapi` and `openapiResource`. */
export interface OpenApiOptions {
  /** The version of OpenAPI. Only 3.2 can describe QUERY, extension methods and the items of a stream. Default: "3.1". */
  version?: OpenApiVersion;
  /** Where the API is served. Default: the app's `basePath`, or `/`. */
  servers?: readonly { url: string; description?: string }[];
  /** Descriptions of the tags that `docs` uses, in the order to show them. Default: only their names. */
  tags?: readonly { name: string; description?: string }[];
  /** Called with a message for each thing that the document cannot describe. Default: print it to standard error. */
  onWarning?: (message: string) => void;
}

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  description?: string;
  required?: boolean;
  style?: "deepObject";
  explode?: boolean;
  schema: JsonSchema;
  /** Marks the parameter for a route's `*`, since an OpenAPI path parameter cannot contain slashes. */
  "x-wildcard"?: true;
  /** Marks the parameter that takes the cursor of the next page. */
  "x-cursor"?: true;
}

export interface Body {
  schema: JsonSchema;
  /** In OpenAPI 3.2: each item of a stream. */
  itemSchema?: JsonSchema;
  encoding?: Record<string, object>;
}

/** Bodies, by media type. */
export type Content = Record<string, Body>;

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
  requestBody?: { description?: string; required: boolean; content: Content };
  /** By status, and `default`. */
  responses: Record<string, Outcome>;
}

/** OpenAPI's Info Object: the title, version and other details of your API. */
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

/** One path's operations, by lower-case method. In 3.2, extension methods are in `additionalOperations`. */
type PathItem<Version> = Record<string, Operation> &
  (Version extends "3.2" ? { additionalOperations?: Record<string, Operation> } : unknown);

/** An OpenAPI document, as plain JSON data. */
export type OpenApiDocument<Version extends OpenApiVersion = "3.1"> = {
  openapi: string;
  info: OpenApiInfo;
  servers?: { url: string; description?: string }[];
  security?: Record<string, string[]>[];
  tags?: { name: string; description?: string }[];
  paths: Record<string, PathItem<Version>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes?: Record<string, object> };
};
