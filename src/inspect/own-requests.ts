import type { Trace } from "../index.ts";

type RequestLine = Pick<Trace, "method" | "path">;

const keyOf = ({ method, path }: RequestLine): string => `${method} ${path}`;

/**
 * Tells the viewer's own traces from the app's, although it does not know where it is mounted. A trace is told in the
 * same turn of the event loop as `finishRequest` runs, so a request is remembered for that long. Any longer, and a viewer
 * on an app of its own would hide the watched app's requests for the same path.
 */
export class OwnRequests {
  readonly #finishing = new Set<string>();

  note(request: RequestLine): void {
    if (this.#finishing.size === 0) setImmediate(() => this.#finishing.clear());
    this.#finishing.add(keyOf(request));
  }

  has(trace: RequestLine): boolean {
    return this.#finishing.size > 0 && this.#finishing.has(keyOf(trace));
  }
}
