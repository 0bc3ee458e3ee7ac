import { constants, type Stats } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Cleanup } from "../../base/cleanup.ts";
import { exportsOf, lazily } from "../../base/memo.ts";
import { formatDisposition } from "../../http/disposition.ts";
import { type MediaType, OCTET_STREAM, parseMediaType, strictMediaType } from "../../http/media-types.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { StreamedBody } from "./sources.ts";

export interface FileOptions {
  /** The name to save it under. Default: the path's last part. */
  name?: string;
  /** Whether a browser should save it rather than show it. Default: false. */
  attachment?: boolean;
  /** Default: the negotiated type or, where any type is provided, the one that the name's extension implies. */
  type?: string;
}

// Its table is 150 KB. Only `file` and `staticFiles` lead here, so a bundler drops it from an app that uses neither.
const mimeTypes = /* @__PURE__ */ lazily(() => import("mime-types").then(exportsOf));

/** The type that the first name with a known extension implies. mime-types would take a bare "html" for one. */
export async function typeByName(...names: string[]): Promise<MediaType> {
  const { lookup } = await mimeTypes();
  return parseMediaType(names.map((name) => lookup(extname(name))).find(Boolean) || "") ?? OCTET_STREAM;
}

/** A file to send. Made by `file`. */
export class FileBody {
  /** A path on disk, or the bytes themselves. */
  readonly content: string | Blob;
  readonly type: MediaType | undefined;
  readonly names: readonly string[];
  /** The type that its names imply. */
  readonly impliedType: () => Promise<MediaType>;
  readonly disposition: string | undefined;

  constructor(content: string | Blob, { name, attachment, type }: FileOptions, typeOf: typeof typeByName) {
    const path = typeof content === "string" ? content : ((content as File).name ?? "");
    this.content = content;
    this.type = type ? strictMediaType(type) : undefined;
    this.names = [name ?? "", path];
    this.impliedType = () => typeOf(...this.names);
    const named = attachment || name !== undefined;
    this.disposition = named ? formatDisposition(attachment ? "attachment" : "inline", name ?? path) : undefined;
  }
}

/**
 * A response body that is a file on disk, or a Blob to send under a name. It supports range requests, and a file that
 * is missing is 404. The path is not checked, so use `staticFiles` to serve paths that clients name.
 *
 * @example GET: { provides: ["application/pdf"], handle: (ctx) => file(`pdfs/${ctx.entity.id}.pdf`, { attachment: true }) }
 */
export function file(path: string | URL | Blob, options: FileOptions = {}): FileBody {
  return new FileBody(
    typeof path === "string" || path instanceof Blob ? path : fileURLToPath(path),
    options,
    typeByName,
  );
}

const CHUNK = 64 * 1024;

/** Whether an error from the file system means only that there is no such file. */
export function isAbsent(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR", "EISDIR", "ENAMETOOLONG", "ELOOP"].includes((error as NodeJS.ErrnoException).code ?? "");
}

function handleSource(handle: FileHandle, size: number): StreamedBody {
  return {
    size,
    async *read({ start, end } = { start: 0, end: size - 1 }) {
      for (let at = start; at <= end; ) {
        const buffer = Buffer.allocUnsafe(Math.min(CHUNK, end + 1 - at));
        const { bytesRead } = await handle.read(buffer, 0, buffer.length, at);
        if (bytesRead === 0) throw new RangeError("A file shrank while it was being sent.");
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    },
  };
}

/** The size comes from the open handle, so the bytes still match it if the file is replaced or removed meanwhile. */
export async function openFile(path: string, cleanup: Cleanup): Promise<{ source: StreamedBody; stats: Stats }> {
  const missing = (): HttpProblem => new HttpProblem(404, "The file does not exist.");
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const handle = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)).catch((error) => {
    throw isAbsent(error) ? missing() : error;
  });
  cleanup.add(() => handle.close());
  const stats = await handle.stat();
  if (!stats.isFile()) throw missing();
  return { source: handleSource(handle, stats.size), stats };
}
