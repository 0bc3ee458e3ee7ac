import { created, resource } from "pointsman";
import * as store from "./article-store.ts";
import { anyone, isNotAuthor, signedIn } from "./auth.ts";
import { ArticleChanges, ArticlePage, BySlug, NewArticle, OneArticle, Paging, Search, TagList } from "./schemas.ts";

export const articles = resource({
  isAuthorized: anyone,
  GET: { query: Search, output: ArticlePage, handle: (ctx) => store.searchArticles(ctx.query, ctx.principal) },
  POST: {
    isAuthorized: signedIn,
    input: NewArticle,
    output: OneArticle,
    success: [201],
    handle(ctx) {
      const article = store.createArticle(ctx.principal, ctx.input.article);
      return created(`${ctx.request.path}/${article.slug}`, { article });
    },
  },
});

export const feed = resource({
  isAuthorized: signedIn,
  GET: { query: Paging, output: ArticlePage, handle: (ctx) => store.feedOf(ctx.principal, ctx.query) },
});

export const article = resource({
  params: BySlug,
  isAuthorized: anyone,
  resourceExists: (ctx) => store.findArticle(ctx.params.slug, ctx.principal),
  output: OneArticle,
  GET: { handle: (ctx) => ({ article: ctx.entity }) },
  PUT: {
    isAuthorized: signedIn,
    entityForbidden: isNotAuthor,
    input: ArticleChanges,
    success: [200],
    handle: (ctx) => ({ article: store.changeArticle(ctx.entity, ctx.principal, ctx.input.article) }),
  },
  DELETE: {
    isAuthorized: signedIn,
    entityForbidden: isNotAuthor,
    success: [204],
    handle: (ctx) => store.deleteArticle(ctx.entity),
  },
});

export const favorite = resource({
  parents: { article },
  isAuthorized: signedIn,
  output: OneArticle,
  POST: { success: [200], handle: (ctx) => ({ article: store.setFavorite(ctx.parents.article, ctx.principal, true) }) },
  DELETE: {
    success: [200],
    handle: (ctx) => ({ article: store.setFavorite(ctx.parents.article, ctx.principal, false) }),
  },
});

export const tags = resource({ GET: { output: TagList, handle: () => ({ tags: store.allTags() }) } });
