// A file's ETag is a hash of its bytes. Its time would not do: reproducible builds fix it, and copying changes it.
import { createHash } from "node:crypto";
import { createReadStream, type Stats } from "node:fs";

const MOST_FILES = 10_000;

/** A file that changed this recently may change again within one tick of the file system's clock. */
const SETTLING_MS = 50;

const tags = new Map<string, Promise<string>>();

async function hash(path: string, size: number): Promise<string> {
  const digest = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 256 * 1024 })) digest.update(chunk);
  return `"${size.toString(16)}-${digest.digest("base64url").slice(0, 27)}"`;
}

/** Each version of a file is read once. No build can fix its ctime, so that tells one version from the next. */
export function tagOfFile(path: string, { dev, ino, size, mtimeMs, ctimeMs }: Stats): Promise<string> {
  if (Math.abs(Date.now() - ctimeMs) < SETTLING_MS) return hash(path, size);
  const key = `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs} ${path}`;
  const known = tags.get(key);
  if (known !== undefined) return known;
  if (tags.size >= MOST_FILES) tags.delete(tags.keys().next().value as string);
  const tag = hash(path, size);
  tags.set(key, tag);
  tag.catch(() => tags.delete(key));
  return tag;
}
