// The payload of a NOTIFY: a JSON array of its sender's id and then changes, where `null` stands for any change at all.

export const CHANNEL = "pointsman";

/** PostgreSQL takes fewer than 8,000 bytes. */
const LONGEST = 7900;

/** In ASCII, which every encoding of a database has, and whose length is its size. */
function encode(value: string | null): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\x7f-\uffff]/g, escaped);
}

/** As few payloads as hold the changes, and at least one. */
export function pack(sender: string, changes: Iterable<string | undefined>): string[] {
  const start = `[${encode(sender)}`;
  const payloads: string[] = [];
  let payload = start;
  for (const change of changes) {
    const text = encode(change ?? null);
    const item = start.length + text.length > LONGEST ? "null" : text;
    if (payload.length + item.length > LONGEST) {
      payloads.push(`${payload}]`);
      payload = start;
    }
    payload += `,${item}`;
  }
  return [...payloads, `${payload}]`];
}

/** The changes that another process has sent. A payload that is not ours, as from a later release, may mean any change. */
export function unpack(receiver: string, payload: string): (string | undefined)[] {
  try {
    const items: unknown = JSON.parse(payload);
    if (!Array.isArray(items)) return [undefined];
    return items[0] === receiver ? [] : items.slice(1).map((item) => (typeof item === "string" ? item : undefined));
  } catch {
    return [undefined];
  }
}
