import type { Form } from "../form.ts";
import { checkCounts } from "../option-checks.ts";
import { type Sent, skippedOf } from "../submitted.ts";
import { Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { type Bounds, countError } from "./choice-map.ts";
import { checkField, type FieldOptions, type FieldType, input, isEmpty, makeField } from "./field.ts";

interface FileOptions extends Omit<FieldOptions<never>, "initial"> {
  /** Media types such as `"image/*"`, and extensions such as `".pdf"`. A client can lie about both. */
  accept?: readonly string[];
  /** The largest size of one file, in bytes. The resource's `limits.upload` limits the whole request. */
  maxSize?: number;
}

function isAccepted({ name, type }: File, wanted: string): boolean {
  if (wanted.startsWith(".")) return name.toLowerCase().endsWith(wanted);
  const essence = type.replace(/\s*;.*/, "");
  return wanted === "*/*" || (wanted.endsWith("/*") ? essence.startsWith(wanted.slice(0, -1)) : essence === wanted);
}

function uploads(where: string, options: FileOptions & Bounds, multiple: boolean): FieldType<File[], unknown> {
  const { accept, maxSize } = options;
  checkCounts(where, undefined, maxSize);
  if (
    accept !== undefined &&
    !(Array.isArray(accept) && accept.length > 0 && accept.every((each) => /^\.|\//.test(each)))
  ) {
    throw new TypeError(`${where}: Give accept as an array of media types and extensions, as in ["image/*", ".pdf"].`);
  }

  function errorOf(file: Sent, messages: Wording): Invalid | undefined {
    if (typeof file === "string") return invalid(messages.requiredFile);
    if (accept?.some((each) => isAccepted(file, each.toLowerCase())) === false)
      return invalid(messages.fileType(accept));
    const { size, limit } = skippedOf(file) ?? { size: file.size, limit: undefined };
    const most = Math.min(maxSize ?? Number.POSITIVE_INFINITY, limit ?? Number.POSITIVE_INFINITY);
    if (size > most) return invalid(messages.fileSize(most));
    return limit === undefined ? undefined : invalid(messages.uploadSize(limit));
  }

  return {
    required: options.min !== 0,
    constraints: { accept: accept?.join(","), multiple },
    notKept: "file",
    announce({ state }) {
      state.hasFiles = true;
    },
    write: () => [],
    isBlank: isEmpty,
    read(sent, messages) {
      const chosen = sent.filter((file) => file !== "");
      const error = countError(chosen.length, options, messages.requiredFile, messages);
      return error ?? chosen.map((file) => errorOf(file, messages)).find(Boolean) ?? (chosen as File[]);
    },
    draw: (control) => input(control, { type: "file" }),
  };
}

/**
 * An uploaded `File`. It is deleted when the response ends, so copy it to keep it.
 *
 * @example field.file("Photo", { accept: ["image/*"] });
 */
export function file(label: string, options: FileOptions = {}): Form<File, unknown> {
  const kind = uploads(checkField(label, options, ["accept", "maxSize"]), { ...options, max: 1 }, false);
  return makeField<File, unknown>(label, options, {
    ...kind,
    read(sent, messages) {
      const chosen = kind.read(sent, messages);
      return chosen instanceof Invalid ? chosen : (chosen[0] as File);
    },
  });
}

/**
 * Several uploaded files, from one input.
 *
 * @example field.files("Attachments", { max: 3 });
 */
export function files(label: string, options: FileOptions & Bounds = {}): Form<File[], unknown> {
  const where = checkField(label, options, ["accept", "maxSize", "min", "max"]);
  checkCounts(where, options.min ?? 1, options.max);
  return makeField<File[], unknown>(label, options, uploads(where, options, true));
}
