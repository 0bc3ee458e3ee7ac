import { NEXT_LINK, WORKLOADS } from "../workloads.mjs";
import { costOf } from "./cost.mjs";

const plain = WORKLOADS.find(({ name }) => name === "page");
const paged = { request: plain.request, answer: { ...plain.answer, headers: NEXT_LINK }, probes: [] };

export async function* paging(options) {
  const { ratio, measured } = await costOf("features/paging-app.mjs", { paged, plain }, options);
  const check = "The page workload with `paging` and its link, against the same without";
  yield { check, measured, target: "at most 1.1×", isMet: ratio <= 1.1 };
}
