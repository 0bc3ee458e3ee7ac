import { Validator } from "@seriousme/openapi-schema-validator";
import { createApp, resource } from "pointsman";
import { openapi } from "pointsman/openapi";
import { expect, onTestFinished } from "vitest";
import { notesApi } from "../../examples/notes/api.ts";
import { Store } from "../../examples/notes/store.ts";

const validator = new Validator();

export const INFO = { title: "Test", version: "1.0.0" };
export const JSON_OUT = { contentTypesProvided: { "application/json": () => ({}) } };
export const JSON_IN = { contentTypesAccepted: { "application/json": () => {} } };

export function resourcesOf(definitions) {
  return Object.fromEntries(Object.entries(definitions).map(([route, definition]) => [route, resource(definition)]));
}

/** An outside validator must accept the document. */
export async function expectValid(document) {
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
}

/** The document of some definitions, by route. Every one must satisfy an outside validator. */
export async function documentOf(definitions, options, version = undefined) {
  const warnings = [];
  const app = createApp(resourcesOf(definitions), options);
  const document = openapi(app, INFO, { version, onWarning: (warning) => warnings.push(warning) });
  await expectValid(document);
  return { document, warnings, paths: document.paths, schemas: document.components.schemas };
}

/** One definition's operations, by lower-case method. */
export async function operationsOf(definition, options, version = undefined) {
  return (await documentOf({ "/": definition }, options, version)).paths["/"];
}

export function statusesOf(operation) {
  return Object.keys(operation.responses).map(Number).filter(Boolean);
}

/** The notes example's routes, over an empty store. */
export function notesRoutes() {
  const store = new Store(":memory:");
  onTestFinished(() => store.close());
  return notesApi(store);
}
