import { naming } from "../base/errors.ts";
import { type Awaitable, after } from "../base/eventual.ts";
import { checkKeys } from "../base/keys.ts";
import { REDIRECT, type Redirect } from "../resource/compile/plan.ts";
import type { CheckedContext } from "../resource/context/context.ts";
import { readLocation } from "../resource/context/replies.ts";
import type { Resource } from "../resource/define/brand.ts";
import type { Definition } from "../resource/define/definition.ts";
import { resource } from "../resource/resource.ts";

type Destination = string | URL;

/**
 * A resource that answers every method with 307, or with 308 if it is `permanent`. The client repeats its request
 * there.
 *
 * @example createApp({ "/old/:id": redirectTo((ctx) => `/notes/${encodeURIComponent(ctx.params.id)}`, { permanent: true }) });
 */
export function redirectTo(
  target: Destination | ((ctx: CheckedContext) => Awaitable<Destination>),
  options: { permanent?: boolean } = {},
): Resource & Readonly<Definition> {
  naming("redirectTo", () => {
    checkKeys(options, ["permanent"]);
    if (typeof target !== "function") readLocation(target);
  });
  const redirect: Redirect = {
    isPermanent: Boolean(options.permanent),
    locate: (ctx) => after(typeof target === "function" ? target(ctx as CheckedContext) : target, readLocation),
  };
  return Object.freeze({ ...resource({}), [REDIRECT]: redirect });
}
