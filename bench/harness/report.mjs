// The report is Markdown on standard output. Progress goes to standard error, so that the report can be piped.

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export function whole(number) {
  return Math.round(number).toLocaleString("en-US");
}

export function verdict(isMet) {
  return isMet ? "met" : "**missed**";
}

export function progress(text) {
  console.error(`… ${text}`);
}

export function print(text) {
  console.log(`${text}\n`);
}

/** Prints records as a table, with their keys as its head. */
export function printTable(rows) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const lines = [columns, columns.map(() => "---"), ...rows.map((row) => columns.map((column) => row[column] ?? ""))];
  print(lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n"));
}
