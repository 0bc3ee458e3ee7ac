// What live resources need of the app: its routes, to read a path that a user has written, and their graphs.
import type { Eventual } from "../base/eventual.ts";
import { run } from "../graph/engine/walker.ts";
import { Changes, type Path } from "../graph/features/live/changes.ts";
import { spellingsOf } from "../graph/features/live/paths.ts";
import { Turns } from "../graph/features/live/turns.ts";
import { parseParams } from "../graph/steps/parameters.ts";
import type { Shared, Watching } from "../graph/walk/mounted.ts";
import { decodeSegment, encodeUri, pathOf } from "../http/uri.ts";
import type { Router } from "./router.ts";
import type { RoutedResource } from "./service.ts";

export function watchingOf(router: Router<RoutedResource>, { database, logger }: Shared): Watching {
  function spell(path: string): Eventual<Path[]> {
    const found = router.find(path);
    if (typeof found !== "object" || found.value.parameters.length === 0)
      return [path.split("/").filter(Boolean).map(decodeSegment)];
    const { value } = found;
    return parseParams(value.plans.of("GET"), found.params).then((parsed) => spellingsOf(value, found, parsed));
  }
  return {
    changes: new Changes(database, (error) =>
      logger.error({ err: error }, "changes cannot be shared between processes"),
    ),
    turns: new Turns(),
    walkAgain: (walk) => run(walk, (walk.mounted as RoutedResource).folded.start(walk.plan)),
    // `ctx.request.path` has the prefix and a route does not. Either may have been meant, and a wake too many is harmless.
    async spellingsOf(written, mount) {
      const path = encodeUri(pathOf(written));
      const forms =
        mount !== "" && `${path}/`.startsWith(`${mount}/`) ? [path, path.slice(mount.length) || "/"] : [path];
      return (await Promise.all(forms.map(spell))).flat();
    },
  };
}
