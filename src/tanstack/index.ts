export { createQueries } from "./queries.ts";
export type { ListOptions, Queries, ReadOptions, WriteOptions } from "./types.ts";
