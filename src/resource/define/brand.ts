import type { Phantom } from "../../base/types.ts";

export const RESOURCE: unique symbol = Symbol.for("pointsman.resource");

/** What `resource` returns, and routes lead to. */
export interface Resource<Written = unknown> {
  /** Only for the compiler: the resource's own schemas, for the client and for a resource that spreads this one. */
  readonly "~resource": Phantom<Written>;
}

export function isResource(value: unknown): value is Resource {
  return (value as { [RESOURCE]?: true } | null | undefined)?.[RESOURCE] === true;
}
