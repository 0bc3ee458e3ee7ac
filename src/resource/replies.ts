import { addBrand, REPLY_BRAND } from "../base/brands.ts";
import { tagOf } from "../base/kinds.ts";
import { encodeUri } from "../http/uri.ts";

/** What an acceptor, `postProcess` or `deleteResource` returns to shape the response. */
export class Reply {
  static {
    addBrand(Reply, REPLY_BRAND);
  }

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

export function readLocation(location: unknown): string {
  if (location instanceof URL || (typeof location === "string" && location !== "")) return encodeUri(location);
  throw new TypeError('A location must be a URL or a path, such as "/notes/1".');
}

/** 200 with a body, in the negotiated type or else as JSON. */
export function ok(body: unknown): Reply {
  return new Reply("ok", undefined, body);
}

/** 201 with `Location`, and a body if one is given. */
export function created(location: string | URL, body?: unknown): Reply {
  return new Reply("created", readLocation(location), body);
}

/** 202: the work goes on after the response. */
export function accepted(body?: unknown): Reply {
  return new Reply("accepted", undefined, body);
}

/** 303: the client should GET another URI. */
export function seeOther(location: string | URL): Reply {
  return new Reply("seeOther", readLocation(location), undefined);
}

/**
 * Sends the entity as it now stands, just as a GET would, with its new validators and `Content-Location`. A request
 * with `Prefer: return=minimal` gets no body.
 */
export function updated(entity: unknown): Reply {
  if (entity === undefined || entity === null || entity === false || tagOf(entity) === "Promise") {
    throw new TypeError("updated takes the new entity, as resourceExists would give it. Await it, if it is promised.");
  }
  return new Reply("updated", undefined, entity);
}
