/** A user's account. */
export interface User {
  readonly id: number;
  /** Spelt as it was when the user signed up. */
  readonly login: string;
  readonly email: string | null;
  readonly permissions: readonly string[];
  /** The ids of the groups that the user is a member of. */
  readonly groups: readonly number[];
  /** A disabled user cannot sign in, so a principal never has this. */
  readonly disabled?: boolean;
}

declare const CHECKED: unique symbol;

/**
 * The signed-in user, as a guard puts it in `ctx.principal`. `permissions` includes those that come from groups.
 * `Checked` names the permissions that the guard checked, so a function's parameter can demand that some were.
 *
 * @example function publish(editor: Principal<"notes-write" | "notes-publish">, note: Note): void {}
 */
export interface Principal<Checked extends string = never> extends User {
  /** The id of the API key that the request was made with, if any. `permissions` is then only those of the key. */
  readonly keyId?: string;
  /** It exists only in the type. */
  readonly [CHECKED]: (permission: Checked) => void;
  /** Whether the user has this permission, or has `admin`. If so, TypeScript adds it to the principal's type. */
  has<Name extends string>(permission: Name & Certain<Name>): this is Principal<Checked | Name>;
  has(permission: string): boolean;
}

/** A name that the compiler knows exactly. `string`, or a choice of names, proves none of them. */
export type Certain<Name extends string, All = Name> = Name extends unknown
  ? [All] extends [Name]
    ? Record<never, never> extends Record<Name, true>
      ? never
      : Name
    : never
  : never;

export const ADMIN = "admin";

/** Those of `wanted` that a user does not hold. */
export function missingPermissions(user: Pick<User, "permissions">, wanted: readonly string[]): string[] {
  const held = new Set(user.permissions);
  return held.has(ADMIN) ? [] : wanted.filter((permission) => !held.has(permission));
}

/** On the prototype, so that a principal can be sent or copied as plain data. */
const METHODS = {
  has(this: User, permission: string): boolean {
    return missingPermissions(this, [permission]).length === 0;
  },
};

export function principalOf(user: User, keyId: string | undefined): Principal {
  return Object.assign(Object.create(METHODS), user, keyId !== undefined && { keyId });
}
