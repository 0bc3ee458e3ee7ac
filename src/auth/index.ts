import "./peer.ts";

export { type Auth, createAuth, type NewUser } from "./auth.ts";
export type { AuthEvent } from "./events.ts";
export type { Session } from "./flows/sessions.ts";
export type { Guard, PrincipalFor } from "./guard.ts";
export type { AuthOptions, CodeMessage } from "./options.ts";
export type { Principal, User } from "./principal.ts";
export type { Refusal } from "./problems.ts";
export type { AuthRoutes } from "./routes/types.ts";
