/** A write that the stored data does not allow. Its message is fit to show to whoever asked for the write. */
export class ConstraintError extends Error {
  readonly constraint: "uniqueLogin" | "noGroupCycle" | "knownId";

  constructor(constraint: ConstraintError["constraint"], message: string) {
    super(message);
    this.constraint = constraint;
  }
}
