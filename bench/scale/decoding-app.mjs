import { z } from "zod";
import { createApp, ok, resource } from "../../dist/index.js";
import { Draft } from "../servers/schemas.mjs";

const TYPES = "application/json, application/xml, application/x-www-form-urlencoded, multipart/form-data";

export function start() {
  const drafts = resource({
    input: z.object({ drafts: z.array(Draft) }),
    limits: { body: 2 ** 24, parts: 100_000 },
    allowedMethods: ["POST"],
    contentTypesAccepted: { [TYPES]: (ctx) => ok({ count: ctx.input.drafts.length }) },
  });
  return createApp({ "/drafts": drafts }).listen();
}
