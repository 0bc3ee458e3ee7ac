import { created, resource } from "pointsman";
import { z } from "zod";
import { article } from "./articles.ts";
import { isNotAuthor, signedIn } from "./auth.ts";
import { commentsOn, createComment, deleteComment, findComment } from "./comment-store.ts";
import { errorsAbout } from "./errors.ts";
import { CommentList, NewComment, OneComment } from "./schemas.ts";

export const comments = resource({
  parents: { article },
  GET: { output: CommentList, handle: (ctx) => ({ comments: commentsOn(ctx.parents.article, ctx.principal) }) },
  POST: {
    isAuthorized: signedIn,
    input: NewComment,
    output: OneComment,
    success: [201],
    handle(ctx) {
      const comment = createComment(ctx.parents.article, ctx.principal, ctx.input.comment.body);
      return created(`${ctx.request.path}/${comment.id}`, { comment });
    },
  },
});

export const comment = resource({
  ...errorsAbout("comment", "article"),
  parents: { article },
  params: z.object({ id: z.int() }),
  isAuthorized: signedIn,
  resourceExists: (ctx) => findComment(ctx.parents.article, ctx.params.id, ctx.principal),
  DELETE: { entityForbidden: isNotAuthor, success: [204], handle: (ctx) => deleteComment(ctx.entity) },
});
