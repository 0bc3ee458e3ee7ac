import { created, ok, resource } from "pointsman";
import { z } from "zod";

const output = z.object({ id: z.number(), at: z.iso.datetime(), seen: z.array(z.iso.datetime().nullable()) });
const row = { id: 1, at: new Date(), seen: [new Date(), null], hash: "" };

// A Date passes where the output asks for a string.
resource({
  output,
  GET: { handle: () => row },
  PUT: { handle: async () => ({ id: 1, at: new Date(), seen: [] }) },
  POST: { handle: () => created("/1", row) },
  DELETE: { handle: (ctx) => ok({ id: ctx.request.path.length, at: new Date(), seen: [] }) },
});
resource({ GET: { output: z.array(output), handle: async (ctx) => [{ ...row, hash: ctx.request.path }] } });

// @ts-expect-error It does not pass for a number.
resource({ GET: { output, handle: () => ({ ...row, id: new Date() }) } });
// @ts-expect-error Nor for one of a few strings.
resource({ GET: { output: z.object({ at: z.enum(["now"]) }), handle: () => row } });
