export { createClient } from "./client.ts";
export { ProblemError, unwrap } from "./result.ts";
export type { Client, ClientOptions, Problem, Result, StreamEvent } from "./types.ts";
