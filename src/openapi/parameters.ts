// What a request carries outside its body.
import type { JsonSchema } from "../base/json-schema.ts";
import { formatOf, mayBeDownload, streamFormatOf } from "./formats.ts";
import { membersOf, takes, takesFile } from "./json-schema.ts";
import type { Parameter } from "./model.ts";
import { mayBeUpdated, reachedBy } from "./statuses.ts";
import { declared, isRead, type Subject } from "./subject.ts";

const PLACES = { params: "path", query: "query", headers: "header" } as const;

function fromSchema(
  subject: Subject,
  { place: key, schema, label }: Subject["parameters"][number],
  only?: string[],
): Parameter[] {
  const { root, hasGap, use } = declared(subject, schema, "input", label, key);
  const members = membersOf(root, root);
  if (members.length === 0 && !hasGap && root.properties === undefined) {
    subject.warn(`${label} has no named properties, so no parameters are listed. Give it an object schema.`);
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

/** Groups and parents have schemas too. Of two that name one parameter, the inner describes it, and either can require it. */
function fromSchemas(subject: Subject, place: keyof typeof PLACES, only?: string[]): Parameter[] {
  const found = new Map<string, Parameter>();
  for (const one of subject.parameters.filter((other) => other.place === place)) {
    for (const parameter of fromSchema(subject, one, only)) {
      const key = place === "headers" ? parameter.name.toLowerCase() : parameter.name;
      found.set(key, { ...parameter, required: found.get(key)?.required || parameter.required });
    }
  }
  return [...found.values()];
}

function ofPaging(subject: Subject): Parameter[] {
  if (subject.paging === undefined || !isRead(subject)) return [];
  const { sorts, size, maxSize } = subject.paging;
  const inQuery = (name: string, description: string, schema: JsonSchema): Parameter => {
    return { name, in: "query", description, required: false, schema };
  };
  const cursor = "The `cursor` in the next link of the page before. Leave it out for the first page.";
  return [
    inQuery("sort", "The order of the items.", { type: "string", enum: sorts, default: sorts[0] }),
    inQuery("size", `How many items a page has. More than ${maxSize} is cut to that.`, {
      type: "integer",
      minimum: 1,
      default: size,
    }),
    { ...inQuery("cursor", cursor, { type: "string" }), "x-cursor": true },
  ];
}

function inPath(subject: Subject): Parameter[] {
  const { parameters } = subject.template;
  const names = parameters.filter(({ isWildcard }) => !isWildcard).map(({ name }) => name);
  const typed = fromSchemas(subject, "params", names);
  return parameters.map(({ name, isWildcard }) => ({
    name,
    in: "path",
    schema: { type: "string" },
    ...typed.find((parameter) => parameter.name === name),
    ...(isWildcard && { description: "The rest of the path. Its slashes must not be escaped.", "x-wildcard": true }),
    required: true,
  }));
}

type Meanings = Record<string, string | false>;

function conditionalHeaders(subject: Subject): Meanings {
  const { method, given, statuses } = subject;
  const reaches = (status: number): boolean => statuses.includes(status);
  const hasETag = given.includes("generateETag");
  const hasDate = given.includes("lastModified");
  if (isRead(subject)) {
    // A date cannot say which query the client's copy answers.
    const usesDate = hasDate && method !== "QUERY";
    return {
      "If-None-Match":
        hasETag && reaches(304) && "The ETag of your cached copy. If it is current, the response is 304.",
      "If-Modified-Since":
        usesDate && reaches(304) && "The Last-Modified of your cached copy. If it is current, the response is 304.",
      "If-Match": hasETag && reaches(412) && "An ETag. If it is not the current one, the response is 412.",
      Range: reaches(206) && "The bytes that you want, such as bytes=0-99.",
      "If-Range":
        reaches(206) &&
        (hasETag || hasDate) &&
        "The ETag or Last-Modified of the part that you have. If it is not current, the whole body is sent.",
    };
  }
  const isGuarded = reaches(412) || reaches(428);
  return {
    "If-Match": isGuarded && "The ETag of the version that you read, or *. If it is not current, the response is 412.",
    "If-None-Match":
      isGuarded && method === "PUT" && "Send * to create only. If the resource exists, the response is 412.",
    "If-Unmodified-Since":
      isGuarded && hasDate && "The Last-Modified that you read. If it is not current, the response is 412.",
  };
}

/** Whether the whole request body may be one file, which then gets its name from a header. */
function takesBareFile({ accepted = [], schemas: { input }, components }: Subject): boolean {
  if (input === undefined) return accepted.some((type) => formatOf(type) !== "text" && mayBeDownload(type));
  const { json } = components.convert(input, "input");
  return accepted.length > 0 && takesFile(json, json);
}

function otherHeaders(subject: Subject): Meanings {
  const { given, provided = [], rendered, live } = subject;
  const languages = subject.languages ? `: ${subject.languages.join(", ")}` : "";
  const mayOmitBody = [...reachedBy(subject)].some((status) => status !== 200 && mayBeUpdated(subject, status));
  return {
    "Accept-Language": given.includes("languagesProvided") && `The language that you prefer${languages}.`,
    Prefer: mayOmitBody && rendered?.length !== 0 && "Send return=minimal if you do not need the resource sent back.",
    "Content-Disposition": takesBareFile(subject) && 'The name of the file, as in attachment; filename="notes.txt".',
    "Last-Event-ID":
      isRead(subject) &&
      (live !== undefined || provided.some((type) => streamFormatOf(type) === "events")) &&
      "When you reconnect: the id of the last event that you got.",
  };
}

function idempotencyKey({ decisions, requiresKey: required }: Subject): Parameter[] {
  if (!decisions.some(({ name }) => name === "idempotencyKey")) return [];
  const description =
    "A value of your own that names this request, such as a UUID. If you send the request again with the same key, you get the first response, and nothing runs twice.";
  const schema = { type: "string", minLength: 1, maxLength: 255 };
  return [{ name: "Idempotency-Key", in: "header", description, required, schema }];
}

/** The request headers that the graph itself acts on for this operation. */
function graphHeaders(subject: Subject): Parameter[] {
  const optional = Object.entries({ ...conditionalHeaders(subject), ...otherHeaders(subject) }).flatMap(
    ([name, description]): Parameter[] =>
      description ? [{ name, in: "header", description, required: false, schema: { type: "string" } }] : [],
  );
  return [...optional, ...idempotencyKey(subject)];
}

export function parametersOf(subject: Subject): Parameter[] {
  const headers = fromSchemas(subject, "headers");
  for (const implied of graphHeaders(subject)) {
    const own = headers.find(({ name }) => name.toLowerCase() === implied.name.toLowerCase());
    if (own === undefined) headers.push(implied);
    else own.required ||= implied.required;
  }
  return [...inPath(subject), ...fromSchemas(subject, "query"), ...ofPaging(subject), ...headers];
}

/** OpenAPI has other places for these three headers, and its tools ignore a parameter with such a name. */
export function isReserved({ in: place, name }: Parameter): boolean {
  return place === "header" && /^(accept|content-type|authorization)$/i.test(name);
}
