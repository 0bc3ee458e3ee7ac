import { collect } from "../../base/bytes.ts";
import { isStreamed } from "../../content/response/sources.ts";
import { applyMergePatch } from "../../content/schema/merge-patch.ts";
import { revive } from "../../content/schema/revive.ts";
import type { Schema } from "../../content/schema/schema.ts";
import type { AsRead } from "../../resource/compile/plan.ts";
import type { Walk } from "../walk/walk.ts";
import { renderAside } from "./as-read.ts";

/** GET's JSON with the patch applied: what a PUT of the whole would have sent. */
export async function patchedEntity(walk: Walk, patch: unknown): Promise<unknown> {
  const { types } = walk.plan.read as AsRead;
  const { input: shape } = walk.plan.schemas.input as Schema;
  const type = (await types.ask(walk.ctx)).list.find(({ value }) => value.type?.syntax === "json");
  const language = walk.languages?.list.find(({ name }) => name === walk.ctx.language);
  const payload = type && (await renderAside(walk, { type, language, charset: undefined }));
  if (payload === undefined) throw new TypeError("mergePatch: GET must give JSON for a request with no query.");
  const { body } = payload;
  const text =
    typeof body === "string" ? body : Buffer.from(isStreamed(body) ? await collect(body.read()) : body).toString();
  return applyMergePatch(revive(JSON.parse(text), text, shape), patch, shape);
}
