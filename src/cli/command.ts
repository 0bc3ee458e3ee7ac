import type { App } from "../index.ts";

/** An expected failure. Only its message is printed, without a stack trace. */
export class CommandError extends Error {}

/** A mistake in the command's arguments. */
export class UsageError extends CommandError {}

export interface Option {
  /** What its value is called in the help. With none, it is a flag. */
  value?: string;
  short?: string;
  multiple?: boolean;
  help: string;
}

export type Values = Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;

export interface Command {
  summary: string;
  /** The names of the arguments after the module, as the help shows them. */
  operands: readonly string[];
  options: Readonly<Record<string, Option>>;
  example: string;
  /** Checks the arguments before the app is loaded. Returns a function that takes the app and returns the output. */
  prepare(operands: string[], values: Values): (app: App) => string | Promise<string>;
}

/** Rows as lines, with their columns aligned. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]?.map((_, index) => Math.max(...rows.map((row) => row[index]?.length ?? 0))) ?? [];
  return rows.map((row) =>
    row.reduce((line, cell, index) => line + cell.padEnd((widths[index] ?? 0) + 2), "").trimEnd(),
  );
}
