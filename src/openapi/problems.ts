// The bodies of errors (RFC 9457).

import type { JsonSchema } from "../base/json-schema.ts";
import { essenceOf } from "./formats.ts";
import { membersOf } from "./json-schema.ts";
import type { Content } from "./model.ts";
import { pascalCase } from "./names.ts";
import { declared, endingsWith, type ProblemDescription, type Subject } from "./subject.ts";

const PROBLEM_JSON = "application/problem+json";
const PROBLEM_XML = { name: "problem", namespace: "urn:ietf:rfc:7807" };

const PROBLEM: JsonSchema = {
  title: "Problem",
  description: "What went wrong (RFC 9457). It is sent as XML or HTML if the Accept header prefers those.",
  type: "object",
  properties: {
    type: { type: "string", format: "uri-reference", examples: ["about:blank"] },
    title: { type: "string" },
    status: { type: "integer" },
    detail: { type: "string" },
    errors: {
      description: "Each place where the request does not match a schema.",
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

function problemSchema(subject: Subject, types: ProblemDescription[], mayBePlain: boolean): JsonSchema {
  const anyOf = types.map((type) => typedProblem(subject, type));
  if (mayBePlain) anyOf.push(subject.components.use(PROBLEM, { root: PROBLEM, side: "output", hint: "Problem" }));
  return anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf };
}

/** The body that `renderProblem` returns. If `problemOutput` has no `type`, data that has the response's `status` is sent as a problem. */
function renderedContent(subject: Subject): Content | undefined {
  const { problemOutput } = subject;
  if (problemOutput === undefined) return undefined;
  const data = declared(subject, problemOutput.schema, "output", "problemOutput", "error");
  const hasStatus = membersOf(data.root, data.root).some(({ name }) => name === "status");
  const types = problemOutput.type ? [problemOutput.type] : ["application/json", ...(hasStatus ? [PROBLEM_JSON] : [])];
  return Object.fromEntries(types.map((type) => [type, { schema: data.use() }]));
}

/** The problem types that the graph itself sends with a status. */
function graphProblems(subject: Subject, status: number): ProblemDescription[] {
  const all = endingsWith(subject, status).flatMap(({ problem }) => (problem ? { ...problem, status } : []));
  return [...new Map(all.map((problem) => [problem.type, problem])).values()];
}

/**
 * The body of an error that may be any of these types, or also a plain problem. `status` is `undefined` for `default`.
 * HTML and XML are listed only where the operation provides them: in a generated client, HTML would add `string` to the
 * type of every error, though that client never asks for it.
 */
export function problemContent(
  subject: Subject,
  status: number | undefined,
  thrown: ProblemDescription[],
  mayBePlain: boolean,
): Content {
  const { provided = [] } = subject;
  const own = status === undefined ? [] : graphProblems(subject, status);
  const rendered = renderedContent(subject);
  // A replay of a response that was too large to keep is a stored 409, which `renderProblem` never sees.
  if (rendered && own.length > 0) return { [PROBLEM_JSON]: { schema: problemSchema(subject, [], true) }, ...rendered };
  if (rendered) return rendered;
  const schema = (): JsonSchema => problemSchema(subject, [...thrown, ...own], mayBePlain);
  const content: Content = { [PROBLEM_JSON]: { schema: schema() } };
  if (provided.some((type) => /^(application|text)\/xml$/.test(essenceOf(type)))) {
    content["application/problem+xml"] = { schema: Object.assign(schema(), { xml: PROBLEM_XML }) };
  }
  if (provided.some((type) => essenceOf(type) === "text/html")) content["text/html"] = { schema: { type: "string" } };
  return content;
}
