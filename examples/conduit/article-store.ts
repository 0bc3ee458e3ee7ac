import { z } from "zod";
import { all, flag, json, one, run, transaction } from "./database.ts";
import { type ArticlePage, type Draft, Preview, type Search } from "./schemas.ts";
import { PROFILE, ProfileColumn, type StoredUser, type Viewer } from "./user-store.ts";

const StoredPreview = Preview.extend({ tagList: json(z.array(z.string())), favorited: flag, author: ProfileColumn });
const StoredArticle = StoredPreview.extend({ id: z.int(), body: z.string() });
export type StoredArticle = z.infer<typeof StoredArticle>;

const PREVIEW = `slug, title, description, createdAt, updatedAt, ${PROFILE} AS author,
  (SELECT json_group_array(name ORDER BY name) FROM tags WHERE articleId = articles.id) AS tagList,
  (SELECT count(*) FROM favorites WHERE articleId = articles.id) AS favoritesCount,
  EXISTS (SELECT 1 FROM favorites WHERE articleId = articles.id AND userId = :viewer) AS favorited`;
const WITH_AUTHORS = "articles JOIN users ON users.id = authorId";
const SELECT_ARTICLE = `SELECT articles.id, body, ${PREVIEW} FROM ${WITH_AUTHORS}`;

function slugStartOf(title: string): string {
  const plain = title.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return (
    plain
      .slice(0, 80)
      .match(/[a-z0-9]+/g)
      ?.join("-") ?? "article"
  );
}

function reread(id: number, viewer: StoredUser): StoredArticle {
  return one(StoredArticle, `${SELECT_ARTICLE} WHERE articles.id = :id`, { id, viewer: viewer.id });
}

function setTags(id: number, names: string[]): void {
  run("DELETE FROM tags WHERE articleId = :id", { id });
  for (const name of new Set(names)) run("INSERT INTO tags VALUES (:id, :name)", { id, name });
}

/** The articles that meet all the conditions, the newest first. `articlesCount` counts those of every page. */
function pageOf(conditions: string[], search: Search, viewer: Viewer): ArticlePage {
  const matching = `FROM ${WITH_AUTHORS} WHERE ${conditions.join(" AND ") || "TRUE"}`;
  const values = { ...search, viewer: viewer?.id };
  const sql = `SELECT ${PREVIEW} ${matching} ORDER BY articles.id DESC LIMIT :limit OFFSET :offset`;
  const { count } = one(z.object({ count: z.int() }), `SELECT count(*) AS count ${matching}`, values);
  return { articles: all(StoredPreview, sql, values), articlesCount: count };
}

export function searchArticles(search: Search, viewer: Viewer): ArticlePage {
  const conditions = [];
  if (search.author) conditions.push("username = :author");
  if (search.tag) conditions.push("articles.id IN (SELECT articleId FROM tags WHERE name = :tag)");
  if (search.favorited) {
    conditions.push(`articles.id IN (
      SELECT articleId FROM favorites JOIN users AS fans ON fans.id = userId WHERE fans.username = :favorited)`);
  }
  return pageOf(conditions, search, viewer);
}

export function feedOf(viewer: StoredUser, paging: Search): ArticlePage {
  return pageOf(["authorId IN (SELECT followedId FROM follows WHERE followerId = :viewer)"], paging, viewer);
}

export function findArticle(slug: string, viewer: Viewer): StoredArticle | undefined {
  return all(StoredArticle, `${SELECT_ARTICLE} WHERE slug = :slug`, { slug, viewer: viewer?.id })[0];
}

export function createArticle(author: StoredUser, { tagList = [], ...draft }: Draft): StoredArticle {
  const sql = `INSERT INTO articles (authorId, slugStart, title, description, body, createdAt, updatedAt)
    VALUES (:author, :slugStart, :title, :description, :body, :now, :now) RETURNING id`;
  const values = { ...draft, author: author.id, slugStart: slugStartOf(draft.title), now: new Date().toISOString() };
  return transaction(() => {
    const { id } = one(z.object({ id: z.int() }), sql, values);
    setTags(id, tagList);
    return reread(id, author);
  });
}

/** A new title brings a new slug. */
export function changeArticle(article: StoredArticle, author: StoredUser, changes: Partial<Draft>): StoredArticle {
  const { id, title, description, body, tagList } = { ...article, ...changes };
  const sql = `UPDATE articles SET slugStart = :slugStart, title = :title, description = :description, body = :body,
    updatedAt = :now WHERE id = :id`;
  return transaction(() => {
    run(sql, { id, slugStart: slugStartOf(title), title, description, body, now: new Date().toISOString() });
    setTags(id, tagList);
    return reread(id, author);
  });
}

/** Its tags, favorites and comments go with it. */
export function deleteArticle({ id }: StoredArticle): void {
  run("DELETE FROM articles WHERE id = :id", { id });
}

export function setFavorite({ id }: StoredArticle, user: StoredUser, favorited: boolean): StoredArticle {
  const sql = favorited
    ? "INSERT OR IGNORE INTO favorites VALUES (:id, :user)"
    : "DELETE FROM favorites WHERE articleId = :id AND userId = :user";
  run(sql, { id, user: user.id });
  return reread(id, user);
}

/** The most used first. */
export function allTags(): string[] {
  const sql = "SELECT name FROM tags GROUP BY name ORDER BY count(*) DESC, name";
  return all(z.object({ name: z.string() }), sql).map(({ name }) => name);
}
