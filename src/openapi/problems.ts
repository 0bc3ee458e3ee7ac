// The bodies of errors (RFC 9457).

import type { JsonSchema } from "../base/json-schema.ts";
import type { Definition } from "../index.ts";
import type { Content } from "./model.ts";
import { pascalCase } from "./names.ts";
import { declared, type Subject } from "./subject.ts";

export type ProblemDescription = NonNullable<Definition["errors"]>[number];

const PROBLEM: JsonSchema = {
  title: "Problem",
  description: "What went wrong (RFC 9457). It is sent as XML or HTML where Accept prefers those.",
  type: "object",
  properties: {
    type: { type: "string", format: "uri-reference", examples: ["about:blank"] },
    title: { type: "string" },
    status: { type: "integer" },
    detail: { type: "string" },
    errors: {
      description: "Each place where the request does not fit a schema.",
      type: "array",
      items: {
        type: "object",
        properties: {
          in: { type: "string", enum: ["params", "query", "headers", "body"] },
          pointer: { type: "string", description: "A JSON Pointer into that part of the request." },
          detail: { type: "string" },
        },
        required: ["in", "pointer", "detail"],
      },
    },
  },
  required: ["type", "title", "status"],
};

function typedProblem(subject: Subject, { status, type, title, schema }: ProblemDescription): JsonSchema {
  const standard: JsonSchema = {
    title: `${pascalCase(title) || pascalCase(type)}Problem`,
    description: title,
    type: "object",
    properties: {
      type: { type: "string", const: type },
      title: { type: "string", const: title },
      status: { type: "integer", const: status },
      detail: { type: "string" },
    },
    required: ["type", "title", "status"],
  };
  const data = schema && declared(subject, schema, "output", `errors: the schema of "${title}"`, title);
  const use = { root: data?.root ?? standard, side: "output", hint: pascalCase(title) } as const;
  return subject.components.use(data ? { ...standard, allOf: [data.root] } : standard, use);
}

/** The body of an error that may be any of these types, or also a plain problem. */
export function problemContent(subject: Subject, types: ProblemDescription[], mayBePlain: boolean): Content {
  const anyOf = types.map((type) => typedProblem(subject, type));
  if (mayBePlain) anyOf.push(subject.components.use(PROBLEM, { root: PROBLEM, side: "output", hint: "Problem" }));
  return { "application/problem+json": { schema: anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf } } };
}
