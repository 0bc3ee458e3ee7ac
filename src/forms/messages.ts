/** The character between the whole part of a number and its decimals. */
export type DecimalMark = "." | ",";

/** The limits of a number field. */
export interface NumberLimits {
  readonly min?: number | undefined;
  readonly max?: number | undefined;
  readonly step?: number | undefined;
}

/** Other text for a kind of error that was made by `defineError`. Get one from its `translate` method. */
export interface ErrorTranslation {
  readonly type: object;
  readonly toText: (error: never, label: string) => string;
}

// Programs declare whole translations as `Messages`, so a key that is added here must be optional.

/**
 * All the text that a form shows by itself. To reword or translate any of it, pass it as `messages` to one field or to
 * a whole form. In an error message, `{label}` is replaced by the field's label.
 */
export interface Messages {
  /** A text, number or date was left empty. */
  required: string;
  /** No choice was made. */
  requiredChoice: string;
  /** A required checkbox was not ticked. */
  requiredTick: string;
  /** No file was chosen. */
  requiredFile: string;
  /** A check returned `false`, or the request holds something that the control could not have sent. */
  invalid: string;
  /** A one-line field holds a line break. */
  oneLine: string;
  minLength: (min: number) => string;
  maxLength: (max: number) => string;
  pattern: string;
  email: string;
  url: string;
  /** The text is not a number. */
  number: string;
  /** The text could be either of two numbers, as `1,500` could. If you replace only `number`, that is used. */
  ambiguousNumber?: (larger: string, smaller: string) => string;
  /** The number has more digits than JavaScript can store exactly. */
  precision: string;
  wholeNumber: string;
  step: (step: number, from: number) => string;
  min: (min: number) => string;
  max: (max: number) => string;
  /**
   * The hint of a number field that has limits and no `hint`. If you replace only `required`, `number`, `min` or
   * `max`, the hint is in symbols, such as "0–120", which suit any language.
   */
  numberHint?: (limits: NumberLimits) => string;
  date: string;
  time: string;
  dateTime: string;
  /** The year has fewer than four digits. If you replace only `date` or `dateTime`, that is used. */
  shortYear?: string;
  /** A time has seconds, and the field does not take them. */
  seconds: string;
  earliest: (min: string) => string;
  latest: (max: string) => string;
  /** The choice is not one of those offered. */
  choice: string;
  minChoices: (min: number) => string;
  maxChoices: (max: number) => string;
  fileType: (accept: readonly string[]) => string;
  fileSize: (maxBytes: number) => string;
  /** The form's files together are over `limits.upload`. If you replace only `fileSize`, that is used. */
  uploadSize?: (maxBytes: number) => string;
  minRows: (min: number) => string;
  maxRows: (max: number) => string;
  /** Shown beside a file input when the form is shown again. */
  fileAgain: (names: readonly string[]) => string;
  /** Shown beside a password input when the form is shown again. */
  passwordAgain: string;
  /** The box that gives up those files, or with no names that password. If you replace only those two, it is "✕". */
  leaveOut?: (names: readonly string[]) => string;
  /** The saved record has changed since the edit form was loaded. */
  stale: string;
  /** Shown in that case beside each field that differs from the saved record. */
  saved: (text: string) => string;
  /** Shown in that case on a row that only the saved record has. If you replace only `saved`, that is used. */
  savedRow?: (row: string) => string;
  /** `isConflict` returned true. */
  conflict: string;
  /** The heading of the error summary. */
  summary: (count: number) => string;
  /** A line of the summary whose message does not say which field it is about. `where` is a label, or a row's name. */
  summaryLine?: (message: string, where: string) => string;
  /** The `<title>` of the built-in page when it has errors. If you replace only `summary`, the title starts with that. */
  errorTitle?: (title: string, count: number) => string;
  /** Shown after the label of an optional field. */
  optional: string;
  /** The empty first option of a select. */
  choose: string;
  /** What a row is called if `repeat` is given no `item`. */
  item: string;
  addRow: (item: string) => string;
  removeRow: (row: string) => string;
  /** The label of the default submit button. */
  submit: string;
  /** The heading and the text of the page for a form that was sent by someone who is no longer signed in. */
  signedOutTitle?: string;
  signedOut?: string;
  /** The link under it, which opens a new tab. */
  signIn?: string;
  /** Shown in that tab afterwards. */
  signedIn?: string;
  /** The button that then sends what was typed. */
  sendAgain?: string;
  /** The heading over what was typed, on a page that cannot show the form. */
  typed?: string;
  /** The links of an error page. */
  back?: string;
  home?: string;
  /** Text for your own kinds of error, as in `[soldOut.translate(…)]`. See `defineError`. */
  errors?: readonly ErrorTranslation[];
}
