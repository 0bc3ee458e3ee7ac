// What is probably a mistake in a route, but still builds, because it is allowed.
import type { MountedResource } from "../graph/walk/walk.ts";
import { ONE_PARAMETER, parsePattern } from "./patterns.ts";

function missingParameters({ parameters, plans }: MountedResource): string | undefined {
  const required = plans.of("GET").schemas.params?.input.required ?? [];
  const missing = [...required].filter((name) => !parameters.includes(name)).map((name) => `:${name}`);
  if (missing.length === 0) return undefined;
  return `params needs ${missing.join(" and ")}, which the route does not have, so every request will be 400.`;
}

function literalBraces({ route }: MountedResource): string | undefined {
  if (!route?.includes("{")) return undefined;
  const found = parsePattern(route).find((segment) => segment.kind === "literal" && /\{.*\}/.test(segment.text));
  return found && `Its braces are matched as plain text. ${ONE_PARAMETER}`;
}

function uncheckedMergePatch({ plans }: MountedResource): string | undefined {
  if (!plans.blocks.has("PATCH") || !plans.of("PATCH").isMergePatch) return undefined;
  const { input, output } = plans.of("PATCH").schemas;
  if ([input, output].every((schema) => schema === undefined || schema.hasJsonSchema)) return undefined;
  return "mergePatch cannot see the members of a schema that has no JSON Schema, so it cannot check that a patch loses none. With valibot, wrap PUT's input and GET's output in toStandardJsonSchema.";
}

export function warnOfMistakes(mounted: MountedResource): void {
  for (const find of [missingParameters, literalBraces, uncheckedMergePatch]) {
    const message = find(mounted);
    if (message !== undefined) mounted.shared.warn(`Route "${mounted.route}": ${message}`);
  }
}
