import { z } from "zod";

const BLANK = "can't be blank";
const INVALID = "is invalid";

/** The driver would cut a string short at U+0000, and UTF-8 cannot hold half of a surrogate pair. */
function text(max: number): z.ZodString {
  return z
    .string({ error: ({ input }) => (input === undefined || input === null ? BLANK : INVALID) })
    .max(max, { error: `is too long (at most ${max} characters)`, abort: true })
    .refine((value) => !value.includes("\0") && value.isWellFormed(), { error: INVALID, abort: true });
}

function required(max: number): z.ZodString {
  return text(max).regex(/\S/, { error: BLANK, abort: true });
}

/** A blank value clears the field, as `null` does. */
function clearable(max: number): z.ZodType<string | null, string | null> {
  return text(max)
    .transform((value) => (value.trim() === "" ? null : value))
    .nullable();
}

// What clients send

// A username is a segment of its profile's URL, where `.` and `..` have another meaning.
const username = required(100)
  .trim()
  .refine((name) => name !== "." && name !== "..", INVALID);
const email = required(254).trim().check(z.email(INVALID));
const password = required(1000);

const Account = z.object({ username, email, password: password.min(8, "is too short (at least 8 characters)") });

export const NewUser = z.object({ user: Account });
export const Login = z.object({ user: z.object({ email, password }) });
export const UserChanges = z.object({
  user: Account.extend({ bio: clearable(10_000), image: clearable(2000) })
    .partial()
    .refine((changes) => Object.keys(changes).length > 0, BLANK),
});

const Draft = z.object({
  title: required(200),
  description: required(1000),
  body: required(100_000),
  tagList: z.array(required(100).trim(), INVALID).max(20, "is too long (at most 20 tags)").optional(),
});

export const NewArticle = z.object({ article: Draft });
export const ArticleChanges = z.object({ article: Draft.partial() });
export const NewComment = z.object({ comment: z.object({ body: required(10_000) }) });

export const Paging = z.object({
  limit: z.int().min(1).max(100).default(20),
  offset: z.int().min(0).default(0),
});
export const Search = Paging.extend({
  tag: text(100).optional(),
  author: text(100).optional(),
  favorited: text(100).optional(),
});

export const BySlug = z.object({ slug: text(1000) });
export const ByUsername = z.object({ username: text(1000) });

// What clients get. Rows also hold ids and password hashes, which these schemas remove.

const Person = z.object({ username: z.string(), bio: z.string().nullable(), image: z.string().nullable() });
const Dated = z.object({ createdAt: z.iso.datetime(), updatedAt: z.iso.datetime() });

export const User = Person.extend({ email: z.string(), token: z.string() }).meta({ id: "User" });
export const Profile = Person.extend({ following: z.boolean() }).meta({ id: "Profile" });

export const Preview = Dated.extend({
  slug: z.string(),
  title: z.string(),
  description: z.string(),
  tagList: z.array(z.string()),
  favorited: z.boolean(),
  favoritesCount: z.int(),
  author: Profile,
}).meta({ id: "Preview" });

export const Article = Preview.extend({ body: z.string() }).meta({ id: "Article" });
export const Comment = Dated.extend({ id: z.int(), body: z.string(), author: Profile }).meta({ id: "Comment" });

export const OneUser = z.object({ user: User });
export const OneProfile = z.object({ profile: Profile });
export const OneArticle = z.object({ article: Article });
export const OneComment = z.object({ comment: Comment });
export const ArticlePage = z.object({ articles: z.array(Preview), articlesCount: z.int() });
export const CommentList = z.object({ comments: z.array(Comment) });
export const TagList = z.object({ tags: z.array(z.string()) });

export type Draft = z.infer<typeof Draft>;
export type Search = z.infer<typeof Search>;
export type ArticlePage = z.infer<typeof ArticlePage>;
