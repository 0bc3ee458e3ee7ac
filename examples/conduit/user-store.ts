import { z } from "zod";
import { all, flag, json, one, run, transaction } from "./database.ts";
import { Taken } from "./errors.ts";
import { Profile, User } from "./schemas.ts";

const StoredUser = User.omit({ token: true }).extend({ id: z.int(), passwordHash: z.string() });
export type StoredUser = z.infer<typeof StoredUser>;

/** Who is reading, if they are signed in. */
export type Viewer = { id: number } | undefined;

/** The row of `users` as `:viewer` sees it, in one column of JSON. */
export const PROFILE = `json_object(
  'id', users.id, 'username', username, 'bio', bio, 'image', image,
  'following', EXISTS (SELECT 1 FROM follows WHERE followerId = :viewer AND followedId = users.id))`;

export const ProfileColumn = json(Profile.extend({ id: z.int(), following: flag }));
export type StoredProfile = z.infer<typeof ProfileColumn>;

export function userById(id: number): StoredUser | undefined {
  return all(StoredUser, "SELECT * FROM users WHERE id = :id", { id })[0];
}

export function userByEmail(email: string): StoredUser | undefined {
  return all(StoredUser, "SELECT * FROM users WHERE email = :email", { email })[0];
}

function refuseTaken(user: { id?: number; username: string; email: string }): void {
  const sql = `SELECT 'username' AS field FROM users WHERE username = :username AND id IS NOT :id
    UNION ALL SELECT 'email' FROM users WHERE email = :email AND id IS NOT :id`;
  const taken = all(z.object({ field: z.string() }), sql, user);
  if (taken.length > 0) throw Taken({ fields: taken.map(({ field }) => field) });
}

export function createUser(user: Pick<StoredUser, "username" | "email" | "passwordHash">): StoredUser {
  return transaction(() => {
    refuseTaken(user);
    const sql =
      "INSERT INTO users (username, email, passwordHash) VALUES (:username, :email, :passwordHash) RETURNING *";
    return one(StoredUser, sql, user);
  });
}

/** It reads the user again, since another request may have changed them while a password was hashed. */
export function changeUser(id: number, changes: Partial<Omit<StoredUser, "id">>): StoredUser {
  return transaction(() => {
    const user = { ...one(StoredUser, "SELECT * FROM users WHERE id = :id", { id }), ...changes };
    refuseTaken(user);
    const sql = `UPDATE users SET username = :username, email = :email, passwordHash = :passwordHash, bio = :bio,
      image = :image WHERE id = :id RETURNING *`;
    return one(StoredUser, sql, user);
  });
}

export function findProfile(username: string, viewer: Viewer): StoredProfile | undefined {
  const sql = `SELECT ${PROFILE} AS profile FROM users WHERE username = :username`;
  return all(z.object({ profile: ProfileColumn }), sql, { username, viewer: viewer?.id })[0]?.profile;
}

export function setFollowing(profile: StoredProfile, follower: StoredUser, following: boolean): StoredProfile {
  const sql = following
    ? "INSERT OR IGNORE INTO follows VALUES (:follower, :followed)"
    : "DELETE FROM follows WHERE followerId = :follower AND followedId = :followed";
  run(sql, { follower: follower.id, followed: profile.id });
  return { ...profile, following };
}
