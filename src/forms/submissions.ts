// What makes two POSTs one submission: the same showing of the page, the same person and the same values.
import { createHash, randomUUID } from "node:crypto";
import type { Context, FinalContext } from "../index.ts";
import { asksForRows, RESERVED } from "./state.ts";
import { Submitted } from "./submitted.ts";

/** Starts the token of a page that was made for nobody in particular. */
const VISITOR = "visitor-";

function userOf({ principal }: { principal?: unknown }): { id?: unknown } | undefined {
  return typeof principal === "object" && principal !== null ? principal : undefined;
}

export function newToken(ctx: Context & { principal?: unknown }, isForVisitor = userOf(ctx) === undefined): string {
  return `${isForVisitor ? VISITOR : ""}${randomUUID()}`;
}

/** A visitor's first click may sign them in before the second is sent, so there the token alone says who it is. */
function senderOf(ctx: FinalContext, token: string): unknown {
  const user = token.startsWith(VISITOR) ? undefined : userOf(ctx);
  const { headers } = ctx.request;
  const hasId = ["string", "number", "bigint"].includes(typeof user?.id);
  return [headers.get("authorization"), user && (hasId ? String(user.id) : headers.get("cookie"))];
}

/** The fields of a POST. One that cannot be read is refused in its turn, by the graph. */
export async function fieldsOf({ request }: Context): Promise<Submitted | undefined> {
  return request.form().then(Submitted.of, () => undefined);
}

/**
 * The text that is the same for the same submission, to which the graph adds the URL. A script's POST has none, nor has
 * one that cannot run `action`.
 */
export async function submissionOf(ctx: FinalContext): Promise<string | undefined> {
  const sent = await fieldsOf(ctx);
  const token = sent?.child(RESERVED.token).text;
  if (sent === undefined || !token || asksForRows(sent) || sent.skipped) return undefined;
  const hash = createHash("sha256").update(JSON.stringify(senderOf(ctx, token)));
  for (const [name, value] of sent.pairs) {
    hash.update(JSON.stringify(typeof value === "string" ? [name, value] : [name, value.name, value.type, value.size]));
    if (typeof value !== "string") for await (const chunk of value.stream()) hash.update(chunk);
  }
  return hash.digest("base64url");
}
