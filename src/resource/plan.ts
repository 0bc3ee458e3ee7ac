import { naming } from "../base/errors.ts";
import type { ContentRules } from "../content/request/body.ts";
import { Schema } from "../content/schema/schema.ts";
import { CorsPolicy } from "../http/cors.ts";
import { checkDefinition, checkWhole, SCHEMA_NAMES } from "./checks.ts";
import type { Context } from "./context.ts";
import type { AnyDefinition, Definition } from "./definition.ts";
import { type Entries, prepareEntries } from "./entries.ts";

/** A definition with all the work done that can be done before any request. */
export interface Plan extends ContentRules {
  /** With the app's defaults under it. */
  readonly definition: AnyDefinition & Pick<Definition, "renderProblem">;
  readonly entries: Entries;
  readonly schemas: Readonly<Record<(typeof SCHEMA_NAMES)[number], Schema | undefined>>;
  readonly cors: CorsPolicy<Context> | undefined;
}

/** Like a spread, but a key that is `undefined` leaves the one under it in force. */
export function overlay<T extends object>(under: T, over: Partial<T> | undefined): T {
  const given = Object.entries(over ?? {}).filter(([, value]) => value !== undefined);
  // Spreading would give each route's copy a hidden class of its own, which slows every read of it.
  return Object.fromEntries([...Object.entries(under), ...given]) as T;
}

export function makePlan(own: AnyDefinition, defaults: AnyDefinition, rules: ContentRules): Plan {
  checkDefinition(own);
  const docs = defaults.docs && overlay(defaults.docs, own.docs);
  const definition = Object.freeze(overlay(overlay(defaults, own), { docs })) as Plan["definition"];
  const entries = prepareEntries(definition);
  checkWhole(definition, entries);
  const schemas = Object.fromEntries(
    SCHEMA_NAMES.map((name) => {
      return [
        name,
        definition[name] === undefined ? undefined : naming(name, () => new Schema(name, definition[name])),
      ];
    }),
  );
  if (entries.allowedMethods.value?.includes("GET") === false) schemas.postOutput ??= schemas.output;
  const { cors } = definition;
  return {
    definition,
    entries,
    schemas: schemas as Plan["schemas"],
    cors: cors && naming("cors", () => new CorsPolicy(cors)),
    limits: overlay(overlay(rules.limits, defaults.limits), own.limits),
    codecs: rules.codecs,
    spoolDir: rules.spoolDir,
  };
}
