// The routes as a client sees them. Written out, they cost a user's compiler little, and it can name every part of them.
import type { Reply, Resource } from "../../index.ts";

/** A Standard Schema. */
type Typed<Value> = {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => { readonly value: Value };
    readonly types?: { readonly input: Value; readonly output: Value };
  };
};

/** A bare `true` or `false` would say how the write went. */
type Sent<Data> = [Data] extends [boolean] ? Reply<never, { status: 200; body: Data }> : Data;

/** A block that answers with this data, or for `undefined` with none. */
type Gives<Data> = [Data] extends [undefined]
  ? { readonly handle: (ctx: unknown) => Promise<undefined> }
  : { readonly output: Typed<Data>; readonly handle: (ctx: unknown) => Promise<Sent<Data>> };

type Takes<Input, Data = undefined> = { readonly input: Typed<Input> } & Gives<Data>;
type Lists<Item> = { readonly query: Typed<{ page?: number; size?: number }> } & Gives<{
  items: Item[];
  pages: number;
}>;

type Route<Blocks> = Resource & Readonly<Blocks>;
type Post<Input, Data = undefined> = Route<{ POST: Takes<Input, Data> }>;
type ById<Id, Blocks> = Resource<{ readonly params: Typed<{ id: Id }> }> & Readonly<Blocks>;

type Grants = { permissions?: readonly string[]; groups?: readonly number[] };
type Restoration = { code: string; password: string } | { code?: undefined; password?: undefined };

type User = { id: number; login: string; email: string | null; permissions: string[]; groups: number[] };
type StoredUser = User & { disabled: boolean };
type UserDraft = Grants & { login: string; email: string | null; password?: string; disabled?: boolean; id?: number };

type Group = { name: string; users: number[]; permissions: string[]; parent: number | null };
type GroupDraft = {
  name: string;
  users?: readonly number[];
  permissions?: readonly string[];
  parent?: number | null;
  id?: number;
};

type Session = {
  id: string;
  kind: "cookie" | "token";
  current: boolean;
  created: string;
  expires: string;
  address: string | null;
  userAgent: string | null;
};

type KeyDraft = { name: string; password: string; permissions?: readonly string[]; expire?: number };
type Key = {
  id: string;
  name: string;
  permissions: string[];
  created: string;
  expires: string | null;
  lastUsed: string | null;
};

type Editable<Draft, Shown> = ById<
  number,
  { GET: Gives<Shown>; PUT: Takes<Draft, Shown>; PATCH: Takes<Partial<Draft>, Shown>; DELETE: Gives<undefined> }
>;

/** The type of `auth.routes`, from which `createClient` knows each call. */
export type AuthRoutes = {
  readonly "/signin": Post<{ login: string; password: string; expire?: number }, { token: string }>;
  readonly "/signin/code/request": Post<{ login: string }>;
  readonly "/signin/code": Post<{ login: string; code: string; expire?: number }, { token: string }>;
  readonly "/session": Post<{ login: string; password: string }>;
  readonly "/restore": Post<{ login: string } & Restoration>;
  readonly "/restore/:id": ById<number, { POST: Takes<Restoration | undefined> }>;
  readonly "/touch": Post<{ expire?: number } | undefined>;
  readonly "/signout": Route<{ POST: Gives<undefined> }>;
  readonly "/signout/all": Route<{ POST: Gives<undefined> }>;
  readonly "/sessions": Route<{ GET: Lists<Session> }>;
  readonly "/sessions/:id": ById<string, { DELETE: Gives<undefined> }>;
  readonly "/keys": Route<{ GET: Lists<Key>; POST: Takes<KeyDraft, { id: string; key: string }> }>;
  readonly "/keys/:id": ById<string, { DELETE: Gives<undefined> }>;
  readonly "/password": Post<{ current: string; password: string; keepKeys?: boolean }>;
  readonly "/codes": Post<{ password: string; count?: number }, { codes: string[] }>;
  readonly "/codes/:id": ById<number, { POST: Takes<{ count?: number } | undefined, { codes: string[] }> }>;
  readonly "/token": Route<{ GET: Gives<User> }>;
  readonly "/check": Post<{ permissions: readonly string[] }, boolean>;
  readonly "/userid": Route<{ GET: Gives<{ id: number }> }>;
  readonly "/signup": Post<{ login: string; password: string; email: string } & Grants, { user: number }>;
  readonly "/users": Route<{ GET: Lists<StoredUser> }>;
  readonly "/user/:id": Editable<UserDraft, StoredUser>;
  readonly "/group": Route<{ GET: Lists<Group & { id: number }>; POST: Takes<GroupDraft, { id: number }> }>;
  readonly "/group/:id": Editable<GroupDraft, Group>;
  /** A client may also write the id into the path. Such a call is not checked. */
  readonly [path: `/${"user" | "group" | "codes" | "restore" | "sessions"}/${string}`]: Resource;
};
