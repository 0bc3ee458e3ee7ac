import { z } from "zod";
import type { StoredArticle } from "./article-store.ts";
import { all, one, run } from "./database.ts";
import { Comment } from "./schemas.ts";
import { PROFILE, ProfileColumn, type StoredUser, type Viewer } from "./user-store.ts";

const StoredComment = Comment.extend({ author: ProfileColumn });
export type StoredComment = z.infer<typeof StoredComment>;

// A comment cannot be edited.
const SELECT_COMMENTS = `SELECT comments.id, body, createdAt, createdAt AS updatedAt, ${PROFILE} AS author
  FROM comments JOIN users ON users.id = authorId WHERE articleId = :article`;
const SELECT_COMMENT = `${SELECT_COMMENTS} AND comments.id = :id`;

/** The oldest first. */
export function commentsOn(article: StoredArticle, viewer: Viewer): StoredComment[] {
  return all(StoredComment, `${SELECT_COMMENTS} ORDER BY comments.id`, { article: article.id, viewer: viewer?.id });
}

export function findComment(article: StoredArticle, id: number, viewer: Viewer): StoredComment | undefined {
  return all(StoredComment, SELECT_COMMENT, { article: article.id, id, viewer: viewer?.id })[0];
}

export function createComment(article: StoredArticle, author: StoredUser, body: string): StoredComment {
  const sql = `INSERT INTO comments (articleId, authorId, body, createdAt)
    VALUES (:article, :viewer, :body, :now) RETURNING id`;
  const values = { article: article.id, viewer: author.id };
  const { id } = one(z.object({ id: z.int() }), sql, { ...values, body, now: new Date().toISOString() });
  return one(StoredComment, SELECT_COMMENT, { ...values, id });
}

export function deleteComment({ id }: StoredComment): void {
  run("DELETE FROM comments WHERE id = :id", { id });
}
