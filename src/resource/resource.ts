import type { Awaitable } from "../base/eventual.ts";
import { checkDefinition } from "./checks.ts";
import type { EntityContext, RawHeaders, RawParams, RawQuery } from "./context.ts";
import type { AnyDefinition, Definition } from "./definition.ts";
import type { Admission } from "./inference.ts";

const RESOURCE: unique symbol = Symbol.for("pointsman.resource");

/** What `resource` returns, and routes lead to. */
export interface Resource {
  readonly [RESOURCE]: true;
}

export function isResource(value: unknown): value is Resource {
  return (value as Partial<Resource> | null | undefined)?.[RESOURCE] === true;
}

/**
 * Makes a resource from a record of callbacks, and infers the types of `ctx`. The result is a record too, so it can be
 * spread into another.
 *
 * @example
 * const note = resource({
 *   resourceExists: (ctx) => notes.get(ctx.params.id),
 *   generateETag: (ctx) => ctx.entity.version,
 *   contentTypesProvided: { "application/json": (ctx) => ctx.entity },
 * });
 */
export function resource<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Auth extends Awaitable<Admission> = object | true,
  Found = unknown,
  Input = unknown,
  Patch = unknown,
>(
  definition: Definition<Params, Query, Headers, Auth, Found, Input, Patch>,
): Resource & Readonly<Definition<Params, Query, Headers, Auth, Found, Input, Patch>> {
  checkDefinition(definition as AnyDefinition);
  return Object.freeze({ ...definition, [RESOURCE]: true as const });
}

type Body = ((ctx: EntityContext) => unknown) | string | number | boolean | object | null;

/** A resource that serves one type: a body, or a function of `ctx` that gives one. */
export function resourceWithBody(type: string, body: Body): Resource & Readonly<Definition> {
  return resource({ contentTypesProvided: { [type]: body } });
}

/** A resource that serves a page. */
export function resourceWithHtml(body: Body): Resource & Readonly<Definition> {
  return resourceWithBody("text/html", body);
}
