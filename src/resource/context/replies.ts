import { addBrand, REPLY_BRAND } from "../../base/brands.ts";
import { tagOf } from "../../base/kinds.ts";
import type { KeepLiterals, WithDates } from "../../base/types.ts";
import { encodeUri } from "../../http/uri.ts";

/** What a reply holds. Only a block's `handle` is held to that: anywhere else, a reply is just a `Reply`. */
export interface Contents<Status = unknown, Body = unknown, Entity = unknown> {
  status: Status;
  body: Body;
  entity: Entity;
}

/** What `ok`, `created`, `accepted`, `seeOther` and `updated` return, for a write to shape its response with. */
export class Reply<_Wanted = never, Held = never> {
  static {
    addBrand(Reply, REPLY_BRAND);
  }

  /** Only for the compiler. */
  declare readonly "~reply"?: Held;
  readonly kind: "ok" | "created" | "accepted" | "seeOther" | "updated";
  readonly location: string | undefined;
  /** The body, or the new entity. */
  readonly value: unknown;

  constructor(kind: Reply["kind"], location: string | undefined, value: unknown) {
    this.kind = kind;
    this.location = location;
    this.value = value;
  }
}

/** Stands for the body of `updated`, which is what GET sends. */
export interface AsGet {
  readonly "~asGet": true;
}

// `Wanted` is inferred from the type that a block's `handle` must return. Anywhere else it stays `never`.

/** Where what is wanted is known, the argument is checked against it, which also catches a misspelt optional member. */
type Taken<Wanted extends Contents> = Contents<unknown, Wanted["body"] | WithDates<Wanted["body"]>, Wanted["entity"]>;

type Argument<Wanted extends Contents, Key extends keyof Contents, Given> =
  | ([Wanted] extends [never] ? unknown : unknown extends Wanted[Key] ? Given : NoInfer<Taken<Wanted>[Key]>)
  | KeepLiterals<Given>;

type Made<Wanted, Status, Body, Entity = never> = [Wanted] extends [never] ? never : Contents<Status, Body, Entity>;

export function readLocation(location: unknown): string {
  if (location instanceof URL || (typeof location === "string" && location !== "")) return encodeUri(location);
  throw new TypeError('A location must be a URL or a path, such as "/notes/1".');
}

/**
 * A write's reply: 200 with a body, in the negotiated media type or else as JSON.
 *
 * @example POST: { handle: (ctx) => ok({ words: ctx.entity.title.split(" ").length }) }
 */
export function ok<Wanted extends Contents = never, Body = unknown>(
  body: Argument<Wanted, "body", Body>,
): Reply<Wanted, Made<Wanted, 200, Body>> {
  return new Reply("ok", undefined, body);
}

/**
 * A write's reply: 201 with `Location`, and a body if one is given.
 *
 * @example
 * POST: {
 *   input: Draft,
 *   handle(ctx) {
 *     const note = notes.create(ctx.input);
 *     return created(`/notes/${note.id}`, note);
 *   },
 * }
 */
export function created<Wanted extends Contents = never, Body = undefined>(
  location: string | URL,
  body?: Argument<Wanted, "body", Body>,
): Reply<Wanted, Made<Wanted, 201, Body>> {
  return new Reply("created", readLocation(location), body);
}

/**
 * A write's reply: 202, for work that goes on after the response.
 *
 * @example POST: { handle: () => accepted({ state: "queued" }) }
 */
export function accepted<Wanted extends Contents = never, Body = undefined>(
  body?: Argument<Wanted, "body", Body>,
): Reply<Wanted, Made<Wanted, 202, Body>> {
  return new Reply("accepted", undefined, body);
}

/**
 * A write's reply: 303, which tells the client to GET another URI.
 *
 * @example POST: { handle: (ctx) => seeOther(`/notes/${ctx.entity.id}`) }
 */
export function seeOther<Wanted extends Contents = never>(
  location: string | URL,
): Reply<Wanted, Made<Wanted, 303, never>> {
  return new Reply("seeOther", readLocation(location), undefined);
}

/**
 * A write's reply: sends the entity as it now stands, just as a GET would, with its new ETag and `Content-Location`.
 * Give `location` if it is now somewhere else, and a POST is then 201. A request with `Prefer: return=minimal` gets
 * no body.
 *
 * @example PUT: { input: Draft, handle: (ctx) => updated(notes.save(ctx.entity.id, ctx.input)) }
 */
export function updated<
  Wanted extends Contents = never,
  Entity = unknown,
  Options extends { location?: string | URL } | number = object,
>(
  entity: Argument<Wanted, "entity", Entity>,
  // The number is the index that `map` passes.
  options?: Options,
): Reply<Wanted, Made<Wanted, Options extends { location: unknown } ? never : 200, AsGet, Entity>> {
  if (entity === undefined || entity === null || entity === false || tagOf(entity) === "Promise") {
    throw new TypeError(
      "updated takes the new entity, as resourceExists would give it. If you have a promise, await it first.",
    );
  }
  const location = typeof options === "object" ? options?.location : undefined;
  return new Reply("updated", location === undefined ? undefined : readLocation(location), entity);
}
