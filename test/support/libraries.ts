// One way to write a schema for each of the libraries, so that a rule is tested with them all.
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { Schema as S } from "effect";
import * as v from "valibot";
import { z } from "zod";

/** A key that ends in `?` is optional. */
function shapeOf(members, optional) {
  return Object.fromEntries(
    Object.entries(members).map(([key, member]) =>
      key.endsWith("?") ? [key.slice(0, -1), optional(member)] : [key, member],
    ),
  );
}

export const LIBRARIES = {
  zod: {
    string: z.string(),
    number: z.number(),
    boolean: z.boolean(),
    date: z.date(),
    timestamp: z.iso.datetime(),
    unknown: z.unknown(),
    literal: z.literal,
    object: (members) => z.object(shapeOf(members, z.optional)),
    array: z.array,
    record: (member) => z.record(z.string(), member),
    union: (...members) => z.union(members),
    nullable: z.nullable,
    instance: z.instanceof,
    refine: (schema, test) => schema.refine(test),
    finish: (schema) => schema,
  },
  valibot: {
    string: v.string(),
    number: v.number(),
    boolean: v.boolean(),
    date: v.date(),
    timestamp: v.pipe(v.string(), v.isoTimestamp()),
    unknown: v.unknown(),
    literal: v.literal,
    object: (members) => v.object(shapeOf(members, (member) => v.optional(member))),
    array: v.array,
    record: (member) => v.record(v.string(), member),
    union: (...members) => v.union(members),
    nullable: v.nullable,
    instance: v.instance,
    refine: (schema, test) => v.pipe(schema, v.check(test)),
    finish: toStandardJsonSchema,
  },
  arktype: {
    string: type.string,
    number: type.number,
    boolean: type.boolean,
    date: type.Date,
    timestamp: type("string.date.iso"),
    unknown: type.unknown,
    literal: (value) => type.unit(value),
    object: (members) => type(members),
    array: (item) => item.array(),
    record: (member) => type({ "[string]": member }),
    union: (...members) => type.or(...members),
    nullable: (schema) => schema.or("null"),
    instance: (of) => type.instanceOf(of),
    refine: (schema, test) => schema.narrow((value) => test(value)),
    finish: (schema) => schema,
  },
  Effect: {
    string: S.String,
    number: S.Number,
    boolean: S.Boolean,
    date: S.Date,
    timestamp: S.String.check(S.isPattern(/^\d{4}-.+Z$/)),
    unknown: S.Unknown,
    literal: S.Literal,
    object: (members) => S.Struct(shapeOf(members, S.optional)),
    array: S.Array,
    record: (member) => S.Record(S.String, member),
    union: (...members) => S.Union(members),
    nullable: S.NullOr,
    instance: S.instanceOf,
    refine: (schema, test) => schema.check(S.makeFilter((value) => test(value))),
    finish: (schema) => S.toStandardJSONSchemaV1(S.toStandardSchemaV1(schema)),
  },
};
