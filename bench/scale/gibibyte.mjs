export const GIB = 2 ** 30;
const CHUNK = 2 ** 16;

/** Each chunk is a new buffer, so that whatever holds on to them shows in its memory. */
export async function* gibibyte() {
  for (let sent = 0; sent < GIB; sent += CHUNK) yield Buffer.alloc(CHUNK, "pointsman");
}
