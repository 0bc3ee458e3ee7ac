import type { StandardSchemaV1 } from "@standard-schema/spec";
import { traitsOf } from "../http/methods.ts";
import { bodyOf, hiddenContent } from "./bodies.ts";
import { mergePatchOf } from "./merge-patch.ts";
import type { Operation } from "./model.ts";
import { linesBodyOf } from "./streams.ts";
import { declared, type Subject } from "./subject.ts";

const MERGE_PATCH = "A JSON merge patch (RFC 7396). Send only the properties to change. `null` removes a property.";

function takesNothing(schema: StandardSchemaV1): boolean {
  try {
    const result = schema["~standard"].validate(undefined);
    if (!("then" in result)) return result.issues === undefined;
    result.catch(() => {});
  } catch {
    // A schema that throws on `undefined` does not accept it.
  }
  return false;
}

export function requestBodyOf(subject: Subject): Operation["requestBody"] {
  const { method, accepted, schemas, isMergePatch, labels } = subject;
  if (accepted?.length === 0) return undefined;
  const { input } = schemas;
  const adapt = isMergePatch ? mergePatchOf : undefined;
  const data = input && declared(subject, input, "input", labels.input, "body", adapt);
  return {
    description: isMergePatch ? MERGE_PATCH : undefined,
    // POST and DELETE get past 415 with no body.
    required: traitsOf(method).body === "required" || (input !== undefined && !takesNothing(input)),
    content: accepted
      ? Object.fromEntries(accepted.map((type) => [type, linesBodyOf(subject, type, data) ?? bodyOf(type, data)]))
      : hiddenContent(subject, labels.accepted, data),
  };
}
