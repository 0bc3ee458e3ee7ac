import type { App } from "../index.ts";

/** A failure whose message says it all, so no stack is printed. */
export class CommandError extends Error {}

/** A failure of the command line itself. */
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
  /** What follows the module, as the help names it. */
  operands: readonly string[];
  options: Readonly<Record<string, Option>>;
  example: string;
  /** Checks the command line before the app is loaded, and gives the work: from the app to the output. */
  prepare(operands: string[], values: Values): (app: App) => string | Promise<string>;
}

/** Rows as lines, with their columns aligned. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]?.map((_, index) => Math.max(...rows.map((row) => row[index]?.length ?? 0))) ?? [];
  return rows.map((row) =>
    row.reduce((line, cell, index) => line + cell.padEnd((widths[index] ?? 0) + 2), "").trimEnd(),
  );
}
