// What is probably a mistake in a route, but still builds, because it is allowed.

import { ONE_PARAMETER, parsePattern } from "../http/patterns.ts";
import type { RoutedResource } from "./service.ts";

function missingParameters({ parameters, plans }: RoutedResource): string | undefined {
  const required = plans.of("GET").schemas.params?.input.required ?? [];
  const missing = [...required].filter((name) => !parameters.includes(name)).map((name) => `:${name}`);
  if (missing.length === 0) return undefined;
  return `params needs ${missing.join(" and ")}, which the route does not have, so every request will be 400.`;
}

function literalBraces({ route }: RoutedResource): string | undefined {
  if (!route?.includes("{")) return undefined;
  const found = parsePattern(route).find((segment) => segment.kind === "literal" && /\{.*\}/.test(segment.text));
  return found && `Its braces are matched as plain text. ${ONE_PARAMETER}`;
}

function uncheckedMergePatch({ plans }: RoutedResource): string | undefined {
  if (!plans.blocks.has("PATCH") || !plans.of("PATCH").isMergePatch) return undefined;
  const { input, output } = plans.of("PATCH").schemas;
  if ([input, output].every((schema) => schema === undefined || schema.hasJsonSchema)) return undefined;
  return "mergePatch cannot see the members of a schema that has no JSON Schema, so it cannot check that a patch loses none. With valibot, wrap PUT's input and GET's output in toStandardJsonSchema.";
}

export function warnOfMistakes(mounted: RoutedResource): void {
  const found = [missingParameters, literalBraces, uncheckedMergePatch].flatMap((find) => find(mounted) ?? []);
  for (const message of [...found, ...mounted.plans.warnings])
    mounted.shared.warn(`Route "${mounted.route}": ${message}`);
}
