import { realpath, stat } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { file, isAbsent, typeByName } from "../content/response/file.ts";
import { tagOfFile } from "../content/response/file-tags.ts";
import { cacheByDefault } from "../http/caching.ts";
import { localReference } from "../http/uri.ts";
import type { HttpRequest, RawHeaders, RawParams, RawQuery } from "./context.ts";
import type { Definition } from "./definition.ts";
import { halt } from "./halt.ts";
import { type Resource, resource } from "./resource.ts";

/** The entity of `staticFiles`. */
export interface StaticFile {
  path: string;
  type: string;
  tag: string;
  modified: Date;
}

const INDEX = "index.html";

/** Dotfiles, `..`, and a segment that would be more than one name to some file system. */
function isHidden(segment: string): boolean {
  return segment.startsWith(".") || /[/\\\0]/.test(segment) || (sep === "\\" && segment.includes(":"));
}

/** Kubernetes mounts a ConfigMap as links into a folder with a name such as `..2030_01_01`. */
function isHiddenTarget(segment: string): boolean {
  return isHidden(segment.replace(/^\.\.(?=\w)/, ""));
}

/** Reproducible builds give every file a time in 1970, 1980 or 1985, which says nothing of when it changed. */
const EARLIEST_REAL_TIME = Date.UTC(2000, 0, 2);

async function find(root: string, path: string): Promise<StaticFile | "folder" | undefined> {
  try {
    const [realRoot, real] = await Promise.all([realpath(root), realpath(path)]);
    // A link may lead anywhere under the root, but not out of it and not to a dotfile.
    if (relative(realRoot, real).split(sep).some(isHiddenTarget)) return undefined;
    const stats = await stat(real);
    if (!stats.isFile()) return stats.isDirectory() ? "folder" : undefined;
    const type = (await typeByName(path)).text;
    return { path: real, type, tag: await tagOfFile(real, stats), modified: stats.mtime };
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

function withSlash({ path, queryString }: HttpRequest): string {
  return localReference(`${path}/${queryString && `?${queryString}`}`);
}

/**
 * A resource that serves the files under a folder, with validators, ranges and `index.html`. Mount it at a route that
 * ends in `/*`. It serves no dotfile, and nothing outside the folder.
 *
 * @example { "/assets/*": resource({ ...staticFiles("public"), cacheControl: "max-age=3600" }) }
 */
export function staticFiles(
  root: string | URL,
): Resource & Readonly<Definition<RawParams, RawQuery, RawHeaders, object | true, Promise<StaticFile | undefined>>> {
  const folder = typeof root === "string" ? resolve(root) : fileURLToPath(root);
  return resource({
    docs: { responses: { 301: "The path names a folder, and needs a slash at its end." } },
    async resourceExists({ request, response }): Promise<StaticFile | undefined> {
      if (request.dispatchPath.some(isHidden)) return undefined;
      const path = join(folder, ...request.dispatchPath);
      const found = await find(folder, path);
      // Left to itself, a browser would guess how long the file stays fresh.
      if (found !== undefined) cacheByDefault(response, "no-cache");
      if (found !== "folder") return request.path.endsWith("/") ? undefined : found;
      const index = await find(folder, join(path, INDEX));
      if (typeof index !== "object") return undefined;
      if (request.path.endsWith("/")) return index;
      // The page's relative links resolve against the folder only with the slash.
      response.headers.set("location", withSlash(request));
      return halt(301);
    },
    generateETag: (ctx) => ctx.entity.tag,
    lastModified: ({ entity: { modified } }) => modified.getTime() >= EARLIEST_REAL_TIME && modified,
    contentTypesProvided: { "*/*": (ctx) => file(ctx.entity.path, { type: ctx.entity.type }) },
  });
}
