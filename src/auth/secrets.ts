import { createHash, randomBytes } from "node:crypto";
import type { TokenKind } from "./store/tables.ts";

/** A fast hash is enough for what is random and long. Passwords are neither: see passwords.ts. */
export function digestOf(...parts: readonly unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url");
}

/** 256 random bits. The prefix lets a secret scanner find one, and keeps a leading "-" from command lines. */
export function newToken(): string {
  return `pm_${randomBytes(32).toString("base64url")}`;
}

export function newKey(): string {
  return `pm_key_${randomBytes(32).toString("base64url")}`;
}

/** A token may start as a key does, by chance, but is shorter. */
export function bearerKindOf(token: string): "key" | "token" {
  return token.length === 50 && token.startsWith("pm_key_") ? "key" : "token";
}

/** The kinds are hashed apart, so a cookie's value does not work as a bearer token, nor the reverse. */
export function digestOfToken(kind: TokenKind, token: string): string {
  return kind === "token" ? digestOf(token) : digestOf(kind, token);
}

export function newId(): string {
  return randomBytes(16).toString("hex");
}

/** Crockford's base 32, which leaves out the letters that pass for digits. */
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/** Five random bits a character. */
export function newCode(length: number): string {
  return Array.from(randomBytes(length), (byte) => ALPHABET[byte % ALPHABET.length]).join("");
}

/** Unicode lays out every script's decimal digits in runs of ten, from zero up. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) ?? 0;
  let first = point;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((point - first) % 10);
}

/**
 * People type and paste codes, so case, width, the script of digits, spaces, dashes and look-alikes are forgiven. On a
 * Japanese keyboard the hyphen key gives U+30FC. The id is the salt.
 */
export function digestOfCode(user: number, code: string): string {
  const plain = foldLogin(code)
    .replace(/[\s\p{Dash}\u30FC]/gu, "")
    .replace(/\p{Nd}/gu, asciiDigit);
  return digestOf(user, plain.toUpperCase().replace(/O/g, "0").replace(/[IL]/g, "1"));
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
