// Several schemas may read one part of a request: a group's, each parent's and the method's. Each gets its own share.
import { naming } from "../../base/errors.ts";
import { declaredBy } from "../../content/schema/declared.ts";
import { Schema } from "../../content/schema/schema.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { type Lens, PLACES, type Place, type Reading } from "./plan.ts";

export const SCHEMA_NAMES = [...PLACES, "input", "patchInput", "output", "postOutput"] as const;

export function schemaOf(definition: AnyDefinition, name: (typeof SCHEMA_NAMES)[number]): Schema | undefined {
  return definition[name] === undefined ? undefined : naming(name, () => Schema.of(name, definition[name]));
}

function mayBeStrict(schema: Schema): boolean {
  return !schema.hasJsonSchema || schema.input.refusesOtherKeys;
}

/** A schema that gets all but the keys which only others declare. */
export function readingOf(place: Place, schema: Schema, others: readonly string[], isBlank = false): Reading {
  const own = others.length === 0 ? [] : declaredBy(schema);
  const hidden = others.filter((key) => !own.includes(key));
  return { place, schema, isShown: hidden.length === 0 ? undefined : (key) => !hidden.includes(key), isBlank };
}

/** A schema from further out, which was written without knowing what else the request would have. */
export function outerReadingOf(place: Place, schema: Schema, others: readonly string[], isBlank = false): Reading {
  const own = declaredBy(schema);
  if (place === "headers" || own.length === 0 || !mayBeStrict(schema)) return readingOf(place, schema, others, isBlank);
  return { place, schema, isShown: (key) => own.includes(key), isBlank };
}

/** The keys that some lenses need, and that the method's own schema would refuse. */
export function refusedKeys(place: Place, schema: Schema, lenses: readonly Lens[]): string[] {
  const readings = lenses.flatMap((lens) => lens.readings).filter((reading) => reading.place === place);
  if (place === "headers" || readings.length === 0 || !mayBeStrict(schema)) return [];
  return readings.flatMap((reading) => declaredBy(reading.schema));
}

/** The schemas of a guard's author that are not those of the context that it is asked with. */
export function lensOf(
  author: AnyDefinition,
  seen: AnyDefinition,
  isBinding: boolean,
  isParent = false,
): Lens | undefined {
  const readings = PLACES.flatMap((place) => {
    const schema = author[place] === seen[place] ? undefined : schemaOf(author, place);
    return schema === undefined ? [] : outerReadingOf(place, schema, [], isParent && place === "query");
  });
  return readings.length === 0 ? undefined : { readings, isBinding };
}
