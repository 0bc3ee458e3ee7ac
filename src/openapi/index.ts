export { type OpenApiOptions, openapi } from "./document.ts";
export type { OpenApiDocument, OpenApiInfo } from "./model.ts";
export { type PythonClientOptions, pythonClient } from "./python/client.ts";
export { openapiResource, referenceResource } from "./resources.ts";
