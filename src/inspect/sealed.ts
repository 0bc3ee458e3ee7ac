import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Definition } from "../index.ts";

function unchecked<T>(): StandardSchemaV1<unknown, T> {
  return { "~standard": { version: 1, vendor: "pointsman", validate: (value) => ({ value: value as T }) } };
}

/** The viewer's resources allow only GET, and these keys play no part in one. */
type ForWrites =
  | "allowMissingPut"
  | "allowMissingPost"
  | "preconditionRequired"
  | "isConflict"
  | "postAction"
  | "contentTypesAccepted"
  | "patchTypesAccepted"
  | "deleteResource"
  | "deleteCompleted"
  | "input"
  | "patchInput"
  | "postOutput"
  | "lockKey"
  | "transaction";

type SetByEach = "isAuthorized" | "contentTypesProvided" | "finishRequest";

/**
 * An answer for every key that an app's `defaults` could otherwise fill. Those were written for the app's own resources,
 * and could open the viewer to other origins, have it cached, or break it. The type keeps the list whole.
 */
export const SEALED: Required<Omit<Definition, ForWrites | SetByEach>> = {
  serviceAvailable: true,
  uriTooLong: false,
  allowedMethods: ["GET"],
  malformedRequest: false,
  forbidden: false,
  rateLimited: false,
  validContentHeaders: true,
  knownContentType: true,
  validEntityLength: true,
  options: {},
  languagesProvided: [],
  charsetsProvided: [],
  encodingsProvided: [],
  variances: [],
  resourceExists: true,
  entityForbidden: false,
  previouslyExisted: false,
  movedPermanently: false,
  movedTemporarily: false,
  generateETag: false,
  lastModified: false,
  expires: false,
  cacheControl: false,
  multipleChoices: false,
  params: unchecked(),
  query: unchecked(),
  headers: unchecked(),
  output: unchecked(),
  errors: [],
  docs: { hidden: true },
  cors: { origins: [] },
  limits: {},
  reuseBodies: false,
  renderProblem: () => undefined,
};
