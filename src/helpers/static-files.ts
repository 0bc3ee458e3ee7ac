import { realpath, stat } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { naming } from "../base/errors.ts";
import { uncounted } from "../base/inside.ts";
import { checkKeys } from "../base/keys.ts";
import { file, isAbsent, typeByName } from "../content/response/file.ts";
import { tagOfFile } from "../content/response/file-tags.ts";
import { cacheByDefault, varyResponseBy } from "../http/caching.ts";
import { codingChooser, prefersHtml } from "../http/negotiation.ts";
import { localReference } from "../http/uri.ts";
import type { Context, HttpRequest, RawHeaders, RawParams, RawQuery } from "../resource/context/context.ts";
import { halt } from "../resource/context/halt.ts";
import type { Resource } from "../resource/define/brand.ts";
import type { Definition } from "../resource/define/definition.ts";
import { resource } from "../resource/resource.ts";

/** The entity of `staticFiles`. */
export interface StaticFile {
  path: string;
  type: string;
  tag: string;
  modified: Date;
  /** For a precompressed file: `br` or `gzip`. */
  coding?: string;
}

/** What `staticFiles` takes beside its folder. */
export interface StaticFilesOptions {
  /** A file, such as `index.html`, that answers a missing page: a GET that prefers HTML. A missing asset is still 404. */
  fallback?: string;
  /** Whether to send `a.js.br` or `a.js.gz` for `a.js`, where it exists and the client takes it. Default: false. */
  precompressed?: boolean;
  /** Names that start with a dot and are served all the same, such as `.well-known`. Default: none. */
  dotfiles?: readonly string[];
  /** The resources that the files are under. Only a client who may GET each of them gets a file. */
  parents?: Readonly<Record<string, Resource>>;
}

const INDEX = "index.html";
const EXTENSIONS = { br: ".br", gzip: ".gz" };

/** Reproducible builds give every file a time in 1970, 1980 or 1985, which says nothing of when it changed. */
const EARLIEST_REAL_TIME = Date.UTC(2000, 0, 2);

/** The files under one folder that may be served. */
class Folder {
  readonly path: string;
  readonly #dotfiles: readonly string[];

  constructor(path: string, dotfiles: readonly string[]) {
    this.path = path;
    this.#dotfiles = dotfiles;
  }

  /** Dotfiles, `..`, and a segment that would be more than one name to some file system. */
  hides(segment: string): boolean {
    if (this.#dotfiles.includes(segment)) return false;
    return segment.startsWith(".") || /[/\\\0]/.test(segment) || (sep === "\\" && segment.includes(":"));
  }

  async find(path: string): Promise<StaticFile | "folder" | undefined> {
    try {
      const [realRoot, real] = await Promise.all([realpath(this.path), realpath(path)]);
      // A link may lead anywhere under the root, but not out of it and not to a dotfile. Kubernetes mounts a ConfigMap
      // as links into a folder with a name such as `..2030_01_01`.
      const steps = relative(realRoot, real).split(sep);
      if (steps.some((step) => this.hides(step.replace(/^\.\.(?=\w)/, "")))) return undefined;
      const stats = await stat(real);
      if (!stats.isFile()) return stats.isDirectory() ? "folder" : undefined;
      const type = (await typeByName(path)).text;
      return { path: real, type, tag: await tagOfFile(real, stats), modified: stats.mtime };
    } catch (error) {
      if (isAbsent(error)) return undefined;
      throw error;
    }
  }

  async file(path: string): Promise<StaticFile | undefined> {
    const found = await this.find(path);
    return found === "folder" ? undefined : found;
  }

  /** The sibling that the client likes best. Ranges count the bytes of the file itself. */
  async precompressed(found: StaticFile, { headers }: HttpRequest): Promise<StaticFile> {
    let codings = headers.has("range") ? [] : (Object.keys(EXTENSIONS) as (keyof typeof EXTENSIONS)[]);
    for (;;) {
      const coding = codings[codingChooser([...codings, "identity"])(headers.get("accept-encoding") ?? "")];
      if (coding === undefined) return found;
      const sibling = await this.file(found.path + EXTENSIONS[coding]);
      if (sibling !== undefined) return { ...found, path: sibling.path, tag: sibling.tag, coding };
      codings = codings.filter((other) => other !== coding);
    }
  }
}

async function named(folder: Folder, { request, response }: Context): Promise<StaticFile | undefined> {
  const path = join(folder.path, ...request.dispatchPath);
  const found = await folder.find(path);
  if (found !== "folder") return request.path.endsWith("/") ? undefined : found;
  const index = await folder.file(join(path, INDEX));
  if (index === undefined || request.path.endsWith("/")) return index;
  // The page's relative links resolve against the folder only with the slash.
  response.headers.set(
    "location",
    localReference(`${request.path}/${request.queryString && `?${request.queryString}`}`),
  );
  return halt(301);
}

function checkOptions(options: StaticFilesOptions): void {
  checkKeys(options, ["fallback", "precompressed", "dotfiles", "parents"]);
  const { fallback = INDEX, dotfiles = [] } = options;
  if (typeof fallback !== "string") throw new TypeError('fallback: Give a file in the folder, as in "index.html".');
  if (Array.isArray(dotfiles) && dotfiles.every((name) => /^\.[^./\\][^/\\]*$/.test(name))) return;
  throw new TypeError('dotfiles: Give a list of names that start with a dot, as in [".well-known"].');
}

/**
 * A resource that serves the files under a folder, with ETags, ranges and `index.html`. Mount it at a route that ends
 * in `/*`. It serves nothing outside the folder, and no dotfile unless `dotfiles` lists it.
 *
 * @example createApp({ "/assets/*": resource({ ...staticFiles("public"), cacheControl: "max-age=3600" }) });
 */
export function staticFiles(
  root: string | URL,
  options: StaticFilesOptions = {},
): Resource<object> &
  Readonly<Definition<RawParams, RawQuery, RawHeaders, object | true, Promise<StaticFile | undefined>>> {
  naming("staticFiles", checkOptions, options);
  const { fallback, precompressed = false, dotfiles = [], parents } = options;
  const folder = new Folder(typeof root === "string" ? resolve(root) : fileURLToPath(root), dotfiles);
  return resource({
    ...(parents && ({ parents } as object)),
    docs: { responses: { 301: "The path names a folder, and needs a slash at its end." } },
    async resourceExists(ctx): Promise<StaticFile | undefined> {
      const { request, response } = ctx;
      if (request.dispatchPath.some((segment) => folder.hides(segment))) return undefined;
      let found = await uncounted(ctx, named(folder, ctx));
      if (found === undefined && fallback !== undefined) {
        varyResponseBy(response, "Accept");
        if (prefersHtml(request.headers.get("accept"))) found = await folder.file(join(folder.path, fallback));
      }
      if (found === undefined) return undefined;
      // Left to itself, a browser would guess how long the file stays fresh.
      cacheByDefault(response, "no-cache");
      if (!precompressed) return found;
      varyResponseBy(response, "Accept-Encoding");
      return folder.precompressed(found, request);
    },
    generateETag: (ctx) => ctx.entity.tag,
    lastModified: ({ entity: { modified } }) => modified.getTime() >= EARLIEST_REAL_TIME && modified,
    contentTypesProvided: {
      "*/*"({ entity, response }) {
        if (entity.coding !== undefined) response.headers.set("content-encoding", entity.coding);
        return file(entity.path, { type: entity.type });
      },
    },
  });
}
