// Fastify has the same rules as JSON Schema, which it compiles.
import { z } from "zod";

/** What a write must hold. */
export const Draft = z.object({ title: z.string().min(1).max(200), text: z.string(), done: z.boolean() });

/** What may be sent of a row. */
export const Note = z.object({
  id: z.number(),
  title: z.string(),
  text: z.string(),
  done: z.boolean(),
  version: z.number(),
  modified: z.number(),
});
export const Notes = z.array(Note);

export const Paging = z.object({ size: z.number().int().min(1).max(100).default(20) });

/** For the frameworks that give a schema the query's text as it is. */
export const TextPaging = z.object({ size: z.coerce.number().int().min(1).max(100).default(20) });
