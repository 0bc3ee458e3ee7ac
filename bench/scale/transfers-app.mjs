import { join } from "node:path";
import { createApp, file, ok, resource } from "../../dist/index.js";
import { GIB, gibibyte } from "./gibibyte.mjs";

export function start(folder) {
  const routes = {
    "/file": resource({ contentTypesProvided: { "application/octet-stream": () => file(join(folder, "large")) } }),
    "/stream": resource({ contentTypesProvided: { "application/octet-stream": gibibyte } }),
    "/upload": resource({
      allowedMethods: ["POST"],
      limits: { upload: 2 * GIB },
      contentTypesAccepted: {
        "application/octet-stream": (ctx) => ok({ size: ctx.input.size }),
        "multipart/form-data": (ctx) => ok({ size: ctx.input.large.size }),
      },
    }),
  };
  return createApp(routes, { spoolDir: folder }).listen();
}
