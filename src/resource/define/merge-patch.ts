/** What `mergePatch` is. */
export interface MergePatch<Name = "mergePatch"> {
  readonly "~block": Name;
}

/**
 * A PATCH block that applies a JSON merge patch (RFC 7396) to what GET sends, checks the result with PUT's `input`,
 * and runs PUT's block. It always locks, never creates, and passes the guards of both.
 *
 * @example
 * resource({
 *   resourceExists: (ctx) => notes.get(ctx.params.id),
 *   GET: { handle: (ctx) => ctx.entity },
 *   PUT: { input: Draft, handle: (ctx) => updated(notes.save(ctx.entity.id, ctx.input)) },
 *   PATCH: mergePatch,
 * });
 */
export const mergePatch: MergePatch = Object.freeze({ "~block": "mergePatch" });

export function isMergePatch(block: unknown): block is MergePatch {
  return (block as MergePatch | undefined)?.["~block"] === "mergePatch";
}
