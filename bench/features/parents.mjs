import { NOTE } from "../servers/data.mjs";
import { underProject } from "../workloads.mjs";
import { costOf } from "./cost.mjs";

export async function* parents(options) {
  const workload = { ...underProject(`notes/${NOTE.id}`), answer: { status: 200, json: NOTE } };
  const { ratio, measured } = await costOf("features/parents-app.mjs", { nested: workload, flat: workload }, options);
  const check = "A GET under two parents, against the same three lookups in one `resourceExists`";
  yield { check, measured, target: "at most 1.1×", isMet: ratio <= 1.1 };
}
