import { created, resource } from "pointsman";
import { z } from "zod";
import { articleInPath } from "./articles.ts";
import { anyone, isNotAuthor, signedIn } from "./auth.ts";
import { commentsOn, createComment, deleteComment, findComment, type StoredComment } from "./comment-store.ts";
import { errorsAbout, NoArticle } from "./errors.ts";
import { BySlug, CommentList, NewComment, OneComment } from "./schemas.ts";
import type { Viewer } from "./user-store.ts";

/** RealWorld's 404 says which is missing, the article or the comment. */
function commentInPath(ctx: { params: { slug: string; id: number }; principal: Viewer }): StoredComment | undefined {
  const article = articleInPath(ctx);
  if (!article) throw NoArticle();
  return findComment(article, ctx.params.id, ctx.principal);
}

export const comments = resource({
  params: BySlug,
  isAuthorized: anyone,
  resourceExists: articleInPath,
  GET: { output: CommentList, handle: (ctx) => ({ comments: commentsOn(ctx.entity, ctx.principal) }) },
  POST: {
    isAuthorized: signedIn,
    input: NewComment,
    output: OneComment,
    success: [201],
    handle(ctx) {
      const comment = createComment(ctx.entity, ctx.principal, ctx.input.comment.body);
      return created(`${ctx.request.path}/${comment.id}`, { comment });
    },
  },
});

export const comment = resource({
  ...errorsAbout("comment"),
  params: BySlug.extend({ id: z.int() }),
  errors: [NoArticle],
  isAuthorized: signedIn,
  resourceExists: commentInPath,
  DELETE: { entityForbidden: isNotAuthor, success: [204], handle: (ctx) => deleteComment(ctx.entity) },
});
