const SMALL = 1024;

/** Adds a chunk to a list, joining small ones: a client that sends a byte at a time must not cost an object for each. */
export function appendChunk(chunks: Uint8Array[], chunk: Uint8Array): void {
  const last = chunks.at(-1);
  if (last === undefined || last.length + chunk.length > SMALL) chunks.push(chunk);
  else chunks[chunks.length - 1] = Buffer.concat([last, chunk]);
}

export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) appendChunk(all, chunk);
  return Buffer.concat(all);
}

function hexValue(code: number): number {
  const letter = code | 0x20;
  return code >= 0x30 && code <= 0x39 ? code - 0x30 : letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : Number.NaN;
}

/** The byte that the two hexadecimal digits after `at` stand for, or NaN. */
export function escapedByte(text: string, at: number): number {
  return hexValue(text.charCodeAt(at + 1)) * 16 + hexValue(text.charCodeAt(at + 2));
}
