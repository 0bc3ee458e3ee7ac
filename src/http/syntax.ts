/** The pattern of a token (RFC 9110 §5.6.2), to build larger patterns from. */
export const TOKEN = "[!#$%&'*+.^_`|~0-9A-Za-z-]+";

const WHOLE_TOKEN = new RegExp(`^${TOKEN}$`);

export function isToken(text: string): boolean {
  return WHOLE_TOKEN.test(text);
}

/** The members of a list (RFC 9110 §5.6.1), trimmed. A separator inside quotes is text, and empty members are dropped. */
export function splitList(list: string, separator = ","): string[] {
  const members: string[] = [];
  let start = 0;
  let quoted = false;
  for (let index = 0; index < list.length; index++) {
    const character = list[index];
    if (character === '"') quoted = !quoted;
    else if (quoted && character === "\\") index++;
    else if (!quoted && character === separator) {
      members.push(list.slice(start, index));
      start = index + 1;
    }
  }
  members.push(list.slice(start));
  return members.map((member) => member.trim()).filter((member) => member !== "");
}
