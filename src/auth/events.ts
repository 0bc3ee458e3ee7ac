import type { Context } from "../index.ts";
import type { User } from "./principal.ts";

type Named = Pick<User, "id" | "login">;

/** Something that has happened, for an audit log. It never holds a password, a token, a key or a code. */
export interface AuthEvent {
  readonly type:
    | "signIn"
    | "signInFailed"
    | "signOut"
    | "signOutAll"
    | "sessionEnded"
    | "signUp"
    | "codeRequested"
    | "codesCreated"
    | "passwordChanged"
    | "passwordCheckFailed"
    | "passwordRestored"
    | "restoreFailed"
    | "keyCreated"
    | "keyEnded"
    | "throttled"
    | "userUpdated"
    | "userDisabled"
    | "userEnabled"
    | "userDeleted"
    | "groupCreated"
    | "groupUpdated"
    | "groupDeleted";
  readonly time: Date;
  /** The client's address, if there is a request and its host knows one. */
  readonly address: string | undefined;
  /** The user that it is about. A login that nobody has is left out, since it may be a mistyped password. */
  readonly user?: Named;
  /** Who did it, where that took a permission. */
  readonly actor?: Named;
  /** The id of the group that it is about. */
  readonly group?: number;
  /** The id of the API key that it is about, or that the actor used. */
  readonly keyId?: string;
}

export interface Subjects {
  user?: Named | undefined;
  actor?: (Named & { keyId?: string }) | undefined;
  group?: number;
  keyId?: string;
}

export function eventOf(
  ctx: Context | undefined,
  type: AuthEvent["type"],
  { user, actor, group, keyId = actor?.keyId }: Subjects,
): AuthEvent {
  return {
    type,
    time: new Date(),
    address: ctx?.request.remoteAddress,
    // What is given may be a whole row, with its hash.
    ...(user && { user: { id: user.id, login: user.login } }),
    ...(actor && { actor: { id: actor.id, login: actor.login } }),
    ...(group !== undefined && { group }),
    ...(keyId !== undefined && { keyId }),
  };
}
