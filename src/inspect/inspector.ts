import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { IGNORES_DEFAULTS } from "../base/marks.ts";
import { type CheckedContext, createApp, type Definition, type Routes, resource, type Trace } from "../index.ts";
import { Narrator } from "./account.ts";
import { feed } from "./feed.ts";
import { OwnRequests } from "./own-requests.ts";
import { makePage } from "./page/page.ts";
import { Ring } from "./ring.ts";
import { Token } from "./token.ts";

/** The options of `inspector`. */
export interface InspectorOptions {
  /**
   * Decides who can see the viewer, in place of the random token. It works like a resource's `isAuthorized`, and should
   * check something that a browser sends automatically, such as a cookie. Anyone it lets in sees every user's paths.
   */
  isAuthorized?: boolean | ((ctx: CheckedContext) => unknown);
  /** How many of the latest requests to keep. Default: 200. */
  capacity?: number;
}

/** A trace viewer. Its functions do not use `this`, so you can pass them as callbacks. */
export interface Inspector {
  /** The page, and the stream of traces that it reads. Mount them under any prefix. */
  readonly routes: Routes;
  /** Records each request. Pass it to `createApp` as `onTrace`. */
  readonly onTrace: (trace: Trace) => void;
  /** Returns the link that opens the viewer, with its token if it has one. Pass the URL that `routes` is mounted at. */
  readonly link: (url: string | URL) => string;
}

function checkOptions(options: InspectorOptions): void {
  checkKeys(options, ["isAuthorized", "capacity"]);
  const { isAuthorized = false, capacity = 1 } = options;
  if (typeof isAuthorized !== "function" && typeof isAuthorized !== "boolean") {
    throw new TypeError("isAuthorized must be a function of ctx, or a boolean. Leave it out to use a random token.");
  }
  if (!Number.isSafeInteger(capacity) || capacity < 1)
    throw new TypeError("capacity must be a whole number from 1 up.");
}

/**
 * Creates the trace viewer: a page that lists an app's latest requests, and shows each one's path through the graph. By
 * default, only someone with the random token in its `link` can see them.
 *
 * @example
 * const viewer = inspector();
 * const app = createApp({ "/notes/:id": note, "/inspect": viewer.routes }, { onTrace: viewer.onTrace });
 * const { url } = await app.listen({ port: 3000 });
 * console.log(viewer.link(`${url}/inspect`));
 */
export function inspector(options: InspectorOptions = {}): Inspector {
  naming("inspector", checkOptions, options);
  const { capacity = 200 } = options;
  const guard = options.isAuthorized as Definition["isAuthorized"];
  const token = guard === undefined ? new Token() : undefined;
  const { decisions } = createApp({}).describe();
  const narrator = new Narrator(decisions);
  const ring = new Ring(capacity);
  const own = new OwnRequests();

  const shared = {
    // The app's defaults could open the viewer to other origins, have it cached, or break it.
    ...{ [IGNORES_DEFAULTS]: true },
    docs: { hidden: true },
    // A count of its own, since the viewer is most wanted when the app is turning requests away.
    limits: { concurrency: 16 },
    finishRequest({ request, response: { headers } }) {
      own.note(request);
      // With no-transform, compressing middleware does not hold the feed back.
      headers.set("cache-control", "no-store, no-transform");
      headers.set("referrer-policy", "no-referrer");
      headers.set("x-content-type-options", "nosniff");
    },
  } satisfies Definition;

  return {
    routes: {
      // A browser never sends a link's fragment, so the token cannot protect the page. The page has no app data.
      "/": resource({
        ...shared,
        isAuthorized: guard ?? true,
        contentTypesProvided: { "text/html": makePage(decisions, capacity) },
      }),
      "/traces": resource({
        ...shared,
        isAuthorized: guard ?? (({ request }) => token?.admits(request.headers.get("authorization"))),
        contentTypesProvided: { "application/x-ndjson": (ctx) => feed(ctx, ring, narrator) },
      }),
    },
    onTrace(trace) {
      if (!own.has(trace)) ring.add(trace);
    },
    link(url) {
      if (!URL.canParse(String(url)) || !/^https?:$/.test(new URL(url).protocol)) {
        throw new TypeError(
          'link: Give the full URL that routes is mounted at, as in "http://127.0.0.1:3000/inspect".',
        );
      }
      return new URL(token?.fragment ?? "", url).href;
    },
  };
}
