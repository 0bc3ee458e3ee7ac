import { findPostgres } from "../../examples/cluster/postgres.ts";
import { lacking } from "./tools.ts";

/** Where PostgreSQL's programs are, or `undefined`: for `describe.skipIf`. */
export const POSTGRES = findPostgres() ?? lacking("PostgreSQL");

// Gives `{ url, stop(), restart(whileDown?) }`. Starting takes a second or two, so share one across a file.
export { startPostgres } from "../../examples/cluster/postgres.ts";
