import type { Trace } from "../index.ts";

type RequestLine = Pick<Trace, "method" | "path">;

const keyOf = ({ method, path }: RequestLine): string => `${method} ${path}`;

/**
 * Recognises the viewer's own requests without knowing where it is mounted. `onTrace` is called in the same turn of the
 * event loop as `finishRequest`, so each request is remembered for just that long. If it were longer, a viewer in a
 * separate app would hide the main app's requests for the same path.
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
