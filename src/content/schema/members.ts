import { HttpProblem } from "../../http/problems.ts";

export function forbiddenKey(): HttpProblem {
  return new HttpProblem(400, 'The key "__proto__" is not allowed.');
}

const FAR_INDEX = 2 ** 30;

/** Adds a member whose key a client chose. */
export function setMember(record: Record<string, unknown>, key: string, value: unknown): void {
  const first = key.charCodeAt(0);
  // For the key "1000", V8 would set aside a thousand slots. Once an object has had a far index, it uses a table.
  if (first >= 0x31 && first <= 0x39 && key.length > 1 && !(FAR_INDEX in record)) {
    record[FAR_INDEX] = undefined;
    delete record[FAR_INDEX];
  } else if (key === "__proto__") throw forbiddenKey();
  record[key] = value;
}
