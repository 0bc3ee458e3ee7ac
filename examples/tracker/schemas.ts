// What the API takes and gives. An `output` schema also removes the columns that it does not name.
import { z } from "zod";

const upTo = (most: number) => z.string().max(most, `Use up to ${most} characters.`);
const filled = (schema: z.ZodString) => schema.trim().min(1, "Fill this in.");
const line = (most: number) => filled(upTo(most)).regex(/^\P{Cc}*$/u, "Use one line of text.");
const text = upTo(10_000).refine((value) => !value.includes("\0"), "Use plain text.");
const slug = z.string().regex(/^[a-z0-9][a-z0-9-]{0,31}$/, "Use up to 32 small letters, digits and hyphens.");
const id = z.int32();
const time = z.iso.datetime();

export const Role = z.enum(["owner", "member", "viewer"]);
export const Status = z.enum(["todo", "doing", "done"]);

export const Named = z.object({ slug, name: line(60) });
export const Org = Named.extend({ role: Role });
export const Member = z.object({ id, login: line(254), role: Role });

export const Draft = z.object({
  title: line(200),
  description: text.default(""),
  status: Status.default("todo"),
  priority: z.int().min(0).max(2).default(1),
  assignee: Member.shape.login.nullable().default(null),
});
/** It has its own `etag`, so that an issue that came in a list can be changed without being read again. */
export const Issue = Draft.extend({ number: id, author: z.string(), created: time, updated: time, etag: z.string() });
export const Filter = z.object({ status: Status, assignee: Member.shape.login, search: line(200) }).partial();

export const Comment = z.object({ id, text: filled(text), author: z.string(), created: time });
export const Attachment = z.object({ id, name: line(255), size: z.int(), author: z.string(), created: time });
export const Upload = z.object({
  file: z.file().refine((file) => Attachment.shape.name.safeParse(file.name).success, "Give the file a plain name."),
});

export const params = {
  org: z.object({ org: slug }),
  project: z.object({ project: slug }),
  issue: z.object({ number: id }),
  item: z.object({ id }),
};

export type Role = z.output<typeof Role>;
export type Org = z.output<typeof Org>;
export type Member = z.output<typeof Member>;
export type Draft = z.output<typeof Draft>;
export type Issue = z.output<typeof Issue>;
export type Comment = z.output<typeof Comment>;
export type Attachment = z.output<typeof Attachment>;
