export { openapi } from "./document.ts";
export type { OpenApiDocument, OpenApiInfo, OpenApiOptions } from "./model.ts";
export { type PythonClientOptions, pythonClient } from "./python/client.ts";
export { openapiResource, referenceResource } from "./resources.ts";
