export { defineError, type ErrorType } from "./error-type.ts";
export { defineField } from "./fields/custom.ts";
export type { FieldOptions } from "./fields/field.ts";
/** The built-in kinds of field. Each takes a label, and perhaps options. */
export * as field from "./fields/index.ts";
export type { Form, ValueOf } from "./form.ts";
export { group } from "./group.ts";
export type { ErrorTranslation, Messages } from "./messages.ts";
export { repeat } from "./repeat.ts";
export { type FormDefinition, formResource } from "./resource.ts";
export type { Outcome } from "./run.ts";
export { formStyles } from "./styles.ts";
export { type Invalid, invalid } from "./validation.ts";
export type { View } from "./view.ts";
