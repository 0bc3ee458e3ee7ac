import { isIPv6 } from "node:net";

/** One IPv6 client has a whole /64 to itself. */
export function networkOf(address: string | undefined): string | undefined {
  if (address === undefined || !isIPv6(address)) return address;
  const [head = [], tail = []] = new URL(`http://[${address.replace(/%.*/, "")}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.match(/\w+/g)?.map((word) => Number.parseInt(word, 16)) ?? []);
  const words: number[] = [...head, ...Array(8 - head.length - tail.length).fill(0), ...tail];
  if (words.slice(0, 6).join() !== "0,0,0,0,0,65535") return words.slice(0, 4).join(":");
  return words
    .slice(6)
    .flatMap((word) => [word >> 8, word & 255])
    .join(".");
}
