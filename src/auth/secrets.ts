import { createHash, randomBytes } from "node:crypto";

/** A fast hash is enough for what is random and long. Passwords are neither: see passwords.ts. */
export function digestOf(...parts: readonly unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url");
}

/** 256 random bits. The prefix lets a secret scanner find one, and keeps a leading "-" from command lines. */
export function newToken(): string {
  return `pm_${randomBytes(32).toString("base64url")}`;
}

/** Crockford's base 32, which leaves out the letters that pass for digits. */
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/** Five random bits a character. */
export function newCode(length: number): string {
  return Array.from(randomBytes(length), (byte) => ALPHABET[byte % ALPHABET.length]).join("");
}

/** People type codes, so case, spaces, hyphens and look-alikes are forgiven. The id is the salt. */
export function digestOfCode(user: number, code: string): string {
  return digestOf(user, code.toUpperCase().replace(/[\s-]/g, "").replace(/O/g, "0").replace(/[IL]/g, "1"));
}

/** Like Unicode's NFKC_Casefold (UAX #44). Going down, up and down again makes ẞ, ß and ss one. */
export function foldLogin(login: string): string {
  const visible = login.replace(/\p{Default_Ignorable_Code_Point}/gu, "");
  return visible.normalize("NFKD").toLowerCase().toUpperCase().toLowerCase().normalize("NFKC").trim();
}

/** What logins are compared by. Folding can make a login 18 times as long, and a digest always fits an index. */
export function fingerprintOf(login: string): string {
  return digestOf(foldLogin(login));
}
