export { createClient } from "./client.ts";
export type { Client, ClientOptions, Problem, Result } from "./types.ts";
