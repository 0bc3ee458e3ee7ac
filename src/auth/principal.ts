/** A user's account. */
export interface User {
  readonly id: number;
  /** As it was registered. */
  readonly login: string;
  readonly email: string | null;
  readonly permissions: readonly string[];
  /** The ids of the groups that the user is a member of. */
  readonly groups: readonly number[];
}

declare const CHECKED: unique symbol;

/**
 * The user whom a guard has admitted. `permissions` includes those that come through groups. `Checked` is the union of
 * the permissions that were checked, so a principal may be passed where fewer are asked for, but not where more are.
 *
 * @example function publish(editor: Principal<"notes-write" | "notes-publish">, note: Note): void {}
 */
export interface Principal<Checked extends string = never> extends User {
  /** It exists only in the type. */
  readonly [CHECKED]: (permission: Checked) => void;
  /** Whether the user holds a permission, or `admin`. Where it is true, the principal's type gains the permission. */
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
export function missingPermissions(user: User, wanted: readonly string[]): string[] {
  const held = new Set(user.permissions);
  return held.has(ADMIN) ? [] : wanted.filter((permission) => !held.has(permission));
}

/** On the prototype, so that a principal can be sent or copied as plain data. */
const METHODS = {
  has(this: User, permission: string): boolean {
    return missingPermissions(this, [permission]).length === 0;
  },
};

export function principalOf(user: User): Principal {
  return Object.assign(Object.create(METHODS), user);
}
