import { randomUUID } from "node:crypto";
import { openAsBlob } from "node:fs";
import { type FileHandle, open, rm } from "node:fs/promises";
import { join } from "node:path";
import { appendChunk } from "../../base/bytes.ts";
import type { Cleanup } from "../../base/cleanup.ts";
import { ignore } from "../../base/eventual.ts";
import { onDisk } from "./files.ts";

export const LARGEST_IN_MEMORY = 2 ** 20;

/** Once a request's files hold this much memory between them, all but tiny ones go to disk. */
const MEMORY_BUDGET = 8 * 2 ** 20;
const TINY = 16 * 2 ** 10;

/** Keeps the files of one request, in memory or on disk, until its response has ended. */
export class Spool {
  readonly #folder: string;
  readonly #cleanup: Cleanup;
  #inMemory = 0;

  constructor(folder: string, cleanup: Cleanup) {
    this.#folder = folder;
    this.#cleanup = cleanup;
  }

  #create(path: string): Promise<FileHandle> {
    const opening = open(path, "wx", 0o600);
    this.#cleanup.add(async () => {
      const handle = await opening.catch(ignore);
      if (handle === undefined) return;
      await handle.close().catch(ignore);
      await rm(path, { force: true });
    });
    return opening;
  }

  async store(chunks: AsyncIterable<Buffer>, name: string, type: string): Promise<File> {
    const path = join(this.#folder, `pointsman-${randomUUID()}`);
    let held: Buffer<ArrayBuffer>[] = [];
    let size = 0;
    let handle: FileHandle | undefined;
    for await (const chunk of chunks) {
      appendChunk(held, chunk);
      size += chunk.length;
      if (handle === undefined && size <= (this.#inMemory < MEMORY_BUDGET ? LARGEST_IN_MEMORY : TINY)) continue;
      handle ??= await this.#create(path);
      // Unlike `write`, this does not stop short when the disk fills.
      await handle.appendFile(held.length === 1 ? (held[0] as Buffer) : Buffer.concat(held));
      held = [];
    }
    if (handle === undefined) {
      this.#inMemory += size;
      return new File(held, name, { type });
    }
    await handle.close();
    const blob = await openAsBlob(path);
    if (blob.size !== size)
      throw new RangeError(`This Node cannot hold ${size} bytes in a File: use request.stream().`);
    return onDisk(new File([blob], name, { type }), path);
  }
}
