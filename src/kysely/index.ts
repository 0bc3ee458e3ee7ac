export { keyset } from "./keyset.ts";
