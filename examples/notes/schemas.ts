import { z } from "zod";

export const NoteId = z.object({ id: z.number().int().positive() });

export const Draft = z
  .object({ title: z.string().trim().min(1).max(200), text: z.string().max(100_000) })
  .meta({ id: "Draft" });

export const Changes = Draft.partial().meta({ id: "Changes" });

export const Attachment = z
  .object({ name: z.string(), type: z.string(), size: z.number().int(), caption: z.string() })
  .meta({ id: "Attachment" });

/** What clients see of a note. The version is left out: they have it as the ETag. */
export const Note = z
  .object({
    id: z.number().int(),
    title: z.string(),
    text: z.string(),
    modified: z.iso.datetime(),
    attachment: Attachment.nullable(),
  })
  .meta({ id: "Note" });

export const Paging = z.object({
  page: z.number().int().min(1).max(1_000_000).default(1),
  size: z.number().int().min(1).max(100).default(20),
});

export const NotePage = z
  .object({ items: z.array(Note), page: z.number().int(), size: z.number().int(), pages: z.number().int() })
  .meta({ id: "NotePage" });

/** A file and its metadata, in one multipart request. */
export const Upload = z.object({
  file: z.file(),
  meta: z.object({ caption: z.string().max(200) }).default({ caption: "" }),
});

export type Draft = z.infer<typeof Draft>;
export type Note = z.infer<typeof Note>;
export type NotePage = z.infer<typeof NotePage>;
