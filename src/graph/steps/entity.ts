// What the walk learns about the entity: that it exists, that it once did, or that this write creates it.
import { ask, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

export function keepEntity(walk: Walk, entity: unknown): void {
  walk.ctx.entity = entity;
  walk.exists = entity !== undefined;
}

export function keepPast(walk: Walk, existed: boolean): void {
  walk.onceExisted = existed;
}

export function keepLocation({ responseHeaders }: Walk, uri: string | undefined): void {
  if (uri !== undefined) responseHeaders.location = uri;
}

export const mayCreateEntity: Test = {
  ...ask("allowMissingPut", {
    keep(walk, allowed) {
      walk.isCreating = allowed;
    },
  }),
  acts: ({ entries }) => entries.allowMissingPut.value !== false,
};
