// Uploads as standard Files. Node's own file-backed Blob streams far ahead of its reader, stays open when that stream
// is abandoned, and aborts the process when it is cloned to a worker.
import { closeSync, openSync, readSync } from "node:fs";
import { parseMediaType } from "../../http/media-types.ts";
import type { Shape } from "../schema/shape.ts";

const CHUNK = 256 * 1024;

/** Where on disk a Blob's bytes are. */
const places = new WeakMap<Blob, { path: string; offset: number }>();

/** The method by which Node clones a Blob. Other runtimes have none, and need none. */
const cloneMethod = (): symbol | undefined =>
  Object.getOwnPropertySymbols(Blob.prototype).find(({ description }) => description === "messaging_clone_symbol");

function slice(this: Blob, start = 0, end?: number, type?: string): Blob {
  const { path, offset } = places.get(this) as { path: string; offset: number };
  const part = Blob.prototype.slice.call(this, start, end, type);
  const from = Math.trunc(start) || 0;
  return onDisk(part, path, offset + (from < 0 ? Math.max(this.size + from, 0) : from));
}

/** It holds no descriptor between two reads, so a reader may walk away at any point. */
function stream(this: Blob): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    type: "bytes",
    pull: async (controller) => {
      const bytes = new Uint8Array(await Blob.prototype.slice.call(this, at, at + CHUNK).arrayBuffer());
      at += bytes.length;
      if (bytes.length > 0) return controller.enqueue(bytes);
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
}

/** A clone may outlive the file, and Node gives no way to wait for it, so it is read into memory there and then. */
function clone(this: Blob): unknown {
  const { path, offset } = places.get(this) as { path: string; offset: number };
  const bytes = Buffer.alloc(this.size);
  const descriptor = openSync(path, "r");
  try {
    for (let at = 0, read = 1; at < bytes.length && read > 0; at += read) {
      read = readSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30), offset + at);
    }
  } finally {
    closeSync(descriptor);
  }
  const { type, name, lastModified } = this as File;
  const copy = this instanceof File ? new File([bytes], name, { type, lastModified }) : new Blob([bytes], { type });
  return (copy as unknown as Record<symbol, () => unknown>)[cloneMethod() as symbol]?.();
}

/** Makes a Blob whose bytes are in a file behave like one in memory. */
export function onDisk<Kind extends Blob>(blob: Kind, path: string, offset = 0): Kind {
  places.set(blob, { path, offset });
  const method = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  const cloning = cloneMethod();
  return Object.defineProperties(blob, {
    slice: method(slice),
    stream: method(stream),
    ...(cloning && { [cloning]: method(clone) }),
  });
}

/** Schemas compare a file's type letter for letter, so it loses parameters that say nothing or that would fail it. */
export function fileFor(file: File, shape: Shape): File {
  const type = file.type.includes(";") ? parseMediaType(file.type) : null;
  if (type === null) return file;
  const { options } = shape.takes("array") ? shape.item(0) : shape;
  const lists = (text: string): boolean => options.some(({ schema }) => schema.contentMediaType === text);
  const saysNothing = /^[^;]*;\s*charset="?(?:utf-?8|us-ascii)"?$/.test(file.type);
  if (lists(file.type) || !(saysNothing || lists(type.essence))) return file;
  const copy = new File([file], file.name, { type: type.essence, lastModified: file.lastModified });
  const place = places.get(file);
  return place === undefined ? copy : onDisk(copy, place.path);
}
