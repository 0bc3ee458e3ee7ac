/**
 * A function of a size, which gives as many pieces as fit between `before` and `after`. A piece is text, or a function
 * of its index. All of it is Latin-1, so a character is a byte.
 */
export function fill(before, piece, after = "") {
  return (size) => {
    const room = size - before.length - after.length;
    if (typeof piece === "string") return before + piece.repeat(room / piece.length) + after;
    let text = "";
    for (let index = 0, next = piece(0); text.length + next.length <= room; next = piece(++index)) text += next;
    return before + text + after;
  };
}

/** Short names that are all different. */
export const nameOf = (index) => `k${index.toString(36)}`;

/** Just within `limits.depth`. */
export const nest = (open, middle, close = "") => open.repeat(60) + middle + close.repeat(60);
