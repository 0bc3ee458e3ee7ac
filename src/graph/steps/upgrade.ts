import { after } from "../../base/eventual.ts";
import type { Handshake } from "../../http/inbound.ts";
import { unlessProblem } from "../../resource/compile/entries.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import type { Test } from "../walk/decision.ts";

function onlyUpgrades({ upgrade, entries }: Plan): boolean {
  return upgrade !== undefined && entries.contentTypesProvided.value?.list.length === 0;
}

/** A host presents a handshake only to a resource that has `upgrade`. */
export const isHandshake: Test = {
  uses: [],
  run: ({ inbound }) => inbound.handshake !== undefined,
  known: ({ upgrade, traits }) => (upgrade === undefined || !traits.servesRanges ? false : undefined),
};

export const upgrade: Test = {
  uses: ["upgrade"],
  run({ inbound, plan, ctx }) {
    const { request, socket, head } = (inbound.handshake as Handshake).take();
    return after(plan.upgrade?.(ctx, request, socket, head), unlessProblem);
  },
  acts: () => true,
};

export const needsUpgrade: Test = {
  uses: [],
  run({ plan, responseHeaders }) {
    if (onlyUpgrades(plan)) Object.assign(responseHeaders, { upgrade: "websocket", connection: "Upgrade" });
    return onlyUpgrades(plan);
  },
  known: onlyUpgrades,
  acts: onlyUpgrades,
};
