/** A write that the stored data does not allow. Its message is fit to show to whoever asked for the write. */
export class ConstraintError extends Error {
  readonly constraint: "uniqueLogin" | "noGroupCycle" | "knownId";

  constructor(constraint: ConstraintError["constraint"], message: string) {
    super(message);
    this.constraint = constraint;
  }
}

/** We gave up waiting for a lock or for a connection. Nothing was changed. */
export class BusyError extends Error {}

/** The code of a driver's error. */
export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | null | undefined)?.code);
}
