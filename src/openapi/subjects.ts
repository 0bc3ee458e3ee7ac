// Which operations a document lists, and under what names.
import { METHODS } from "../http/methods.ts";
import type { RouteDescription } from "../index.ts";
import { docsOf, type Planned } from "./docs.ts";
import { Names } from "./names.ts";
import { templateOf } from "./paths.ts";
import type { Shared, Subject } from "./subject.ts";

/** HEAD is implied by GET, and OPTIONS always. Where a callback lists the methods, those that have a handler count. */
function listedOperations({ methods, operations }: RouteDescription): Planned[] {
  if (methods === undefined) return operations.filter(({ method, isPerformed }) => isPerformed && method !== "HEAD");
  return operations.filter(({ method }) => method !== "OPTIONS" && (method !== "HEAD" || !methods.includes("GET")));
}

function subjectsOfRoute(route: RouteDescription, shared: Shared, report: (message: string) => void): Subject[] {
  const warn = (message: string): void => report(`${route.route}: ${message}`);
  const template = templateOf(route.segments);
  return listedOperations(route).flatMap((operation) => {
    const { unknownKeys, ...gathered } = docsOf(operation);
    if (gathered.docs.hidden) return [];
    for (const key of unknownKeys)
      warn(`docs has "${key}", which is not a known key there. Check its spelling and place.`);
    if (route.methods === undefined) {
      warn("allowedMethods is a callback, so every method that has a handler is listed. Give a list to be exact.");
    }
    const errors = operation.callbacks.length === 0 ? [] : operation.errors;
    const id = gathered.docs.operationId ?? `${operation.method.toLowerCase().replace("-", "_")}_${template.words}`;
    return { ...shared, ...operation, ...gathered, route: route.route, template, id, errors, warn };
  });
}

/** OpenAPI cannot tell `/files/*` from `/files/:name`, and forbids a document to have both. */
function withoutAmbiguousPaths(subjects: Subject[]): Subject[] {
  const shapeOf = ({ template }: Subject): string => template.path.replace(/\{\w+\}/g, "{}");
  const exact = new Map(subjects.filter(({ route }) => !route.endsWith("*")).map((one) => [shapeOf(one), one.route]));
  return subjects.filter((subject) => {
    const other = exact.get(shapeOf(subject)) ?? subject.route;
    if (other !== subject.route) subject.warn(`It is left out, since OpenAPI cannot tell it from ${other}.`);
    return other === subject.route;
  });
}

/** An operationId from `docs` has priority over a generated one. */
function makeIdsUnique(subjects: Subject[]): void {
  const ids = new Names();
  for (const subject of subjects.toSorted((a, b) => Number(!a.docs.operationId) - Number(!b.docs.operationId))) {
    const id = ids.claim(subject.id);
    if (id !== subject.id && subject.docs.operationId) {
      subject.warn(`The operationId "${subject.id}" is taken, so ${subject.method} uses "${id}".`);
    }
    subject.id = id;
  }
}

export function isExtension(method: string): boolean {
  return !(METHODS as readonly string[]).includes(method);
}

function fitsVersion({ version, method, warn }: Subject): boolean {
  if (version !== "3.1" || (method !== "QUERY" && !isExtension(method))) return true;
  warn(`${method} is left out, since OpenAPI 3.1 cannot describe it. Use OpenAPI 3.2 to include it.`);
  return false;
}

export function subjectsOf(shared: Shared, report: (message: string) => void): Subject[] {
  const subjects = withoutAmbiguousPaths(shared.app.routes.flatMap((route) => subjectsOfRoute(route, shared, report)));
  // This comes first, so that an operation has the same id in both versions.
  makeIdsUnique(subjects);
  return subjects.filter(fitsVersion);
}
