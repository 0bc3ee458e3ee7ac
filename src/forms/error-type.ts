import type { ErrorTranslation } from "./messages.ts";
import { Invalid } from "./validation.ts";

/** A kind of error of your own, as `defineError` returns it. */
export interface ErrorType<Data> {
  /** Makes an error. Use it wherever you could use `invalid("…")`, or as a message in `invalid({ … })`. */
  (error: Data): Invalid<never>;
  /** Gives these errors other text. List the result in a form's or a field's `messages`, under `errors`. */
  translate(toText: (error: Data, label: string) => string): ErrorTranslation;
}

/**
 * Defines a kind of error that is data of your own type. It becomes text only when a form shows it, so checks need not
 * know the user's language. `toText` gives the default text, and a form's `messages` can replace it.
 *
 * @example
 * const soldOut = defineError(({ left }: { left: number }) => `Only ${left} are left.`);
 * field.number("How many").check((count) => count <= stock || soldOut({ left: stock }));
 * const german = { errors: [soldOut.translate(({ left }) => `Nur noch ${left} auf Lager.`)] };
 */
export function defineError<Data = void>(toText: (error: Data, label: string) => string): ErrorType<Data> {
  function translate(given: typeof toText): ErrorTranslation {
    if (typeof given === "function") return { type, toText: given };
    throw new TypeError("defineError and translate take a function that turns an error into text.");
  }
  const type: ErrorType<Data> = Object.assign(
    (cause: Data) => new Invalid<never>([], [[undefined, { cause, byDefault }]]),
    { translate },
  );
  const byDefault = translate(toText);
  return type;
}
