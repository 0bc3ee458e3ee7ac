// What the reference's examples call "your own code".
import { type App, type Context, problemType, resource } from "pointsman";
import type { createAuth } from "pointsman/auth";
import type { openapiResource } from "pointsman/openapi";
import type { RateLimiterMemory } from "rate-limiter-flexible";
import { z } from "zod";

export interface Note {
  id: number;
  title: string;
  owner: number;
  version: number;
  changedAt: Date;
}
interface User {
  id: number;
  isAdmin: boolean;
  quota: number;
}
type Id = string | number | undefined;

export const Draft = z.object({ title: z.string() });
export declare const notes: {
  get(id: Id): Note | undefined;
  list(owner?: number): Note[];
  create(draft: { title: string }): Note;
  save(id: Id | Note, draft: { title: string }): Note;
  delete(id: Id): boolean;
  changes(): AsyncIterable<Note>;
  hasTitle(title: string): boolean;
  wasDeleted(id: Id): boolean;
  isWithheld(id: Id): boolean;
  newUrlOf(id: Id): string | undefined;
};
export declare const users: { byToken(header: string | undefined): User | undefined };
export declare function signedIn(ctx: Context): User | undefined;
export declare const database: { isConnected: boolean; transaction(work: () => Promise<void>): Promise<void> };
export declare const limiter: RateLimiterMemory;
export const routes = { "/notes/:id": resource({ GET: { handle: () => notes.list() } }) };
export const OutOfStock = problemType({ status: 409, type: "/out-of-stock", title: "Out of stock" });
export declare const stock: number;

export declare const app: App;
export declare const db: Parameters<typeof createAuth>[0]["db"];
export declare const auth: ReturnType<typeof createAuth>;
export declare const document: ReturnType<typeof openapiResource>;
export const info = { title: "Notes", version: "1.0.0" };
export const note = routes["/notes/:id"];
export const folder = resource({ resourceExists: () => ({ name: "Inbox" }) });
