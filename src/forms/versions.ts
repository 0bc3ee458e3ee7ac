// What makes a form an edit form: the entity's version goes out with the page, and must come back unchanged.
import { inspect } from "node:util";
import { type Definition, type EntityContext, etagFromBody } from "../index.ts";

type Validators = Pick<Definition, "generateETag" | "lastModified" | "lockKey">;

export function answerOf<Answer>(entry: unknown, ctx: EntityContext): Answer | Promise<Answer> {
  return typeof entry === "function" ? entry(ctx) : (entry as Answer);
}

/** The graph and the form both ask, and an entry runs only once for a request's entity. */
function once(entry: unknown): ((ctx: EntityContext) => never) | undefined {
  if (entry === undefined) return undefined;
  const answers = new WeakMap<object, { entity: unknown; answer: unknown }>();
  return (ctx) => {
    const { entity } = ctx;
    if (answers.get(ctx)?.entity !== entity) answers.set(ctx, { entity, answer: answerOf(entry, ctx) });
    return answers.get(ctx)?.answer as never;
  };
}

function refuseBodyETag(etag: unknown): void {
  if (etag !== etagFromBody) return;
  throw new TypeError(
    "generateETag: etagFromBody cannot be used, because a form contains its ETag. Return the entity's version.",
  );
}

/** The entries to give the graph in place of the author's. */
export function validatorsOf({ generateETag, lastModified, lockKey }: Validators): Validators {
  refuseBodyETag(generateETag);
  // The graph's own key locks a POST only if it has a conditional header, which no browser's form sends.
  // This one is the same in every process, so that a `database` can lock by it.
  const ownKey: Validators["lockKey"] = ({ route, params, request }) =>
    `form ${route} ${inspect([params, request.dispatchPath], { depth: null, sorted: true })}`;
  return {
    generateETag: once(generateETag),
    lastModified: once(lastModified),
    lockKey: lockKey ?? ((generateETag ?? lastModified) === undefined ? undefined : ownKey),
  };
}

export async function versionOf(validators: Validators, ctx: EntityContext): Promise<string | undefined> {
  const etag = await answerOf<unknown>(validators.generateETag, ctx);
  refuseBodyETag(etag);
  if (etag === undefined || etag === null || etag === false) {
    const date = await answerOf<Date | undefined>(validators.lastModified, ctx);
    return date ? date.toISOString() : undefined;
  }
  const version = typeof etag === "object" ? (etag as { version?: unknown }).version : etag;
  // Anything else would be the same text for every version, and so guard nothing.
  if (!["string", "number", "bigint"].includes(typeof version)) {
    throw new TypeError("generateETag: Return a string, a number, a bigint or weakETag(…).");
  }
  // A browser would change any line break in it.
  return encodeURIComponent(String(version).toWellFormed());
}
