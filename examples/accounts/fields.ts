import type { Refusal } from "pointsman/auth";
import { field, invalid } from "pointsman/forms";

export const login = (hint = "") =>
  field.text("Login", { hint, autocomplete: "username", attributes: { autocapitalize: "none" } });

export const currentPassword = (label: string) => field.password(label, { autocomplete: "current-password" });

export const newPassword = (label: string) =>
  field.password(label, { hint: "At least 8 characters.", minLength: 8, autocomplete: "new-password" });

/** Shows the message beside the field that is at fault, or else above the form. */
export function shown({ field, message }: Refusal) {
  return field === undefined ? invalid(message) : invalid<never>({ [field]: message });
}
