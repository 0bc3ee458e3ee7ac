import { WORKLOADS } from "../workloads.mjs";
import { costOf } from "./cost.mjs";

export async function* output(options) {
  const page = { ...WORKLOADS.find(({ name }) => name === "page"), probes: [] };
  const { ratio, measured } = await costOf("features/output-app.mjs", { compiled: page, plain: page }, options);
  const check = "The page workload with a compiled `output`, against the same through zod and `JSON.stringify`";
  yield { check, measured, target: "below 1×", isMet: ratio < 1 };
}
