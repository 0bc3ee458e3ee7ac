// Finds the statements that begin and end a transaction, which must not reach a write's connection as they are.

export interface Statement {
  readonly text: string;
  readonly control: "BEGIN" | "COMMIT" | "ROLLBACK" | undefined;
  readonly isReadOnly: boolean;
  /** Why it cannot be part of a write's transaction. */
  readonly refusal: string | undefined;
}

/** One statement that starts like this is none of those, which spares nearly every query the rest. */
const ORDINARY = /^\s*(?:select|insert|update|delete|with|merge)\b/i;

const TOKEN = /--|\/\*|[eE]?'|"|\$(?:[a-zA-Z_\x80-\uffff][\w\x80-\uffff]*)?\$|[\w\x80-\uffff][\w$\x80-\uffff]*|[;()]/g;

/** No statement that matters here is longer. */
const MOST_WORDS = 24;

function endOfComment(text: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(text);
    if (mark === null) return text.length;
    depth += mark[0] === "/*" ? 1 : -1;
  }
  return marks.lastIndex;
}

function endOfEscapedString(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === "\\" || (text[at] === "'" && text[at + 1] === "'")) at++;
    else if (text[at] === "'") return at + 1;
  }
  return text.length;
}

function endOfLine(text: string, from: number): number {
  const ends = /[\r\n]/g;
  ends.lastIndex = from;
  return ends.exec(text)?.index ?? text.length;
}

/** Where the comment or the quoted text that a token opens ends, if it opens one. A doubled quote reads as two texts. */
function skip(text: string, token: string, from: number): number | undefined {
  if (token === "--") return endOfLine(text, from);
  if (token === "/*") return endOfComment(text, from);
  if (token === "e'" || token === "E'") return endOfEscapedString(text, from);
  if (!"'\"$".includes(token.charAt(0))) return undefined;
  const end = text.indexOf(token, from);
  return end === -1 ? text.length : end + token.length;
}

function refusalOf(words: string): string | undefined {
  const isSetting = /^(BEGIN|START|SET (LOCAL |SESSION )?TRANSACTION)\b/.test(words);
  const level = isSetting ? /ISOLATION LEVEL (SERIALIZABLE|REPEATABLE READ)/.exec(words)?.[1] : undefined;
  if (level !== undefined)
    return `A transaction inside a write cannot be ${level}, since the write's is READ COMMITTED.`;
  if (/^(COMMIT|END|ROLLBACK|ABORT)( WORK| TRANSACTION)? AND CHAIN$|^PREPARE TRANSACTION$/.test(words)) {
    return `${words} cannot be used inside a write, which is one transaction.`;
  }
  return undefined;
}

function controlOf(words: string): Statement["control"] {
  if (/^(BEGIN|START TRANSACTION)\b/.test(words)) return "BEGIN";
  const verb = /^(COMMIT|END|ROLLBACK|ABORT)( WORK| TRANSACTION)?( AND NO CHAIN)?$/.exec(words)?.[1];
  if (verb === undefined) return undefined;
  return verb === "COMMIT" || verb === "END" ? "COMMIT" : "ROLLBACK";
}

function statementOf(text: string, first: readonly string[]): Statement {
  const words = first.join(" ");
  return { text, control: controlOf(words), isReadOnly: /\bREAD ONLY\b/.test(words), refusal: refusalOf(words) };
}

function split(text: string): Statement[] {
  const statements: Statement[] = [];
  const tokens = new RegExp(TOKEN);
  let words: string[] = [];
  let start = 0;
  let previous = "";
  let brackets = 0;
  // The body of a function, from BEGIN ATOMIC to an END that starts a statement, has semicolons of its own.
  let isInBody = false;
  for (let match = tokens.exec(text); match !== null; match = tokens.exec(text)) {
    const end = skip(text, match[0], tokens.lastIndex);
    if (end !== undefined) {
      tokens.lastIndex = end;
      continue;
    }
    const token = match[0].toUpperCase();
    if (token === "(" || token === ")") brackets += token === "(" ? 1 : -1;
    if (token === "ATOMIC" && previous === "BEGIN" && words[0] === "CREATE") isInBody = true;
    if (token === "END" && (previous === ";" || previous === "ATOMIC")) isInBody = false;
    previous = token;
    if (token === ";" && brackets <= 0 && !isInBody) {
      if (words.length > 0) statements.push(statementOf(text.slice(start, match.index), words));
      [words, start] = [[], tokens.lastIndex];
    } else if (words.length < MOST_WORDS) words.push(token);
  }
  if (words.length > 0) statements.push(statementOf(text.slice(start), words));
  return statements;
}

/** The statements of a query, if any of them controls a transaction. Otherwise the query can be sent as it is. */
export function controlling(text: unknown): Statement[] | undefined {
  if (typeof text !== "string" || (ORDINARY.test(text) && !text.includes(";"))) return undefined;
  const statements = split(text);
  return statements.some(({ control, refusal }) => control ?? refusal) ? statements : undefined;
}
