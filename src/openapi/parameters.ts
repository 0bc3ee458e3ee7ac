// What a request carries outside its body.
import { membersOf, takes } from "./json-schema.ts";
import type { Parameter } from "./model.ts";
import { templateOf } from "./paths.ts";
import { declared, isRead, ownEndings, type Subject } from "./subject.ts";

const PLACES = { params: "path", query: "query", headers: "header" } as const;

function fromSchema(subject: Subject, key: keyof typeof PLACES, only?: string[]): Parameter[] {
  const given = subject.definition[key];
  if (given === undefined) return [];
  const { root, hasGap, use } = declared(subject, given, "input", key, key);
  const members = membersOf(root, root);
  if (members.length === 0 && !hasGap && root.properties === undefined) {
    subject.warn(`${key} names no members, so none is listed. Give it an object's schema.`);
  }
  return members
    .filter(({ name }) => only?.includes(name) ?? true)
    .map(({ name, schema, required }) => ({
      name,
      in: PLACES[key],
      description: schema.description,
      required,
      ...(key === "query" && takes("object", schema, root) && { style: "deepObject", explode: true }),
      schema: use(schema, name),
    }));
}

function inPath(subject: Subject): Parameter[] {
  const { parameters } = templateOf(subject.route);
  const names = parameters.filter(({ isWildcard }) => !isWildcard).map(({ name }) => name);
  const typed = fromSchema(subject, "params", names);
  return parameters.map(({ name, isWildcard }) => ({
    name,
    in: "path",
    schema: { type: "string" },
    ...typed.find((parameter) => parameter.name === name),
    ...(isWildcard && { description: "The rest of the path. Its slashes must not be escaped.", "x-wildcard": true }),
    required: true,
  }));
}

/** The request headers that the graph itself acts on for this operation, each with its meaning. */
function graphHeaders(subject: Subject): Record<string, string | false> {
  const { method, definition } = subject;
  const reaches = (status: number): boolean => ownEndings(subject).some((ending) => ending.status === status);
  const hasETag = definition.generateETag !== undefined;
  const hasDate = definition.lastModified !== undefined;
  if (isRead(subject)) {
    return {
      "If-None-Match": hasETag && reaches(304) && "The ETag of a copy that you hold. If it is current: 304.",
      "If-Modified-Since": hasDate && reaches(304) && "The Last-Modified of a copy that you hold. If current: 304.",
      "If-Match": hasETag && reaches(412) && "An ETag that must be the current one. If not: 412.",
      Range: reaches(206) && "The bytes that you want, such as bytes=0-99.",
    };
  }
  const isGuarded = reaches(412) || reaches(428);
  return {
    "If-Match": isGuarded && "The ETag of the version that you read, or *. If it is not current: 412.",
    "If-None-Match": isGuarded && method === "PUT" && "Send * to create only. If the resource exists: 412.",
    "If-Unmodified-Since": isGuarded && hasDate && "The Last-Modified that you read. If it is not current: 412.",
  };
}

export function parametersOf(subject: Subject): Parameter[] {
  const headers = fromSchema(subject, "headers");
  const { languagesProvided } = subject.definition;
  const languages = Array.isArray(languagesProvided) ? `: ${languagesProvided.join(", ")}` : "";
  const implied = {
    ...graphHeaders(subject),
    "Accept-Language": languagesProvided !== undefined && `The language that you prefer${languages}.`,
  };
  for (const [name, description] of Object.entries(implied)) {
    if (!description || headers.some((header) => header.name.toLowerCase() === name.toLowerCase())) continue;
    headers.push({ name, in: "header", description, required: false, schema: { type: "string" } });
  }
  return [...inPath(subject), ...fromSchema(subject, "query"), ...headers];
}
