// The RealWorld API: a blog with users, follows, articles, favorites and comments.
import { createApp, withDefaults } from "pointsman";
import { article, articles, favorite, feed, tags } from "./articles.ts";
import { comment, comments } from "./comments.ts";
import { errorsAbout, whenParentIsGone } from "./errors.ts";
import { currentUser, follow, login, profile, users } from "./users.ts";

export const routes = {
  "/api": {
    "/users": users,
    "/users/login": login,
    "/user": currentUser,
    "/profiles": withDefaults(errorsAbout("profile"), {
      "/:username": profile,
      "/:username/follow": follow,
    }),
    "/articles": withDefaults(errorsAbout("article"), {
      "/": articles,
      "/feed": feed,
      "/:slug": article,
      "/:slug/favorite": favorite,
      "/:slug/comments": comments,
      "/:slug/comments/:id": comment,
    }),
    "/tags": tags,
  },
};

// RealWorld's front ends are served from other origins. They send a token and no cookie, so any origin may call.
export default createApp(routes, {
  defaults: { ...errorsAbout("path"), mapError: whenParentIsGone, cors: { origins: "*" } },
});
