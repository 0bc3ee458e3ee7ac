import { z } from "zod";

/** What a PUT must hold. Fastify has the same rules as JSON Schema, which it compiles. */
export const Draft = z.object({ title: z.string().min(1).max(200), text: z.string(), done: z.boolean() });
