/** The lines of a body, as they arrive. A last line that has no line break is given too. */
export async function* linesOf(body: NonNullable<Response["body"]>): AsyncGenerator<string> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const [first, ...others] = decoder.decode(chunk.value, { stream: true }).split("\n");
      rest += first;
      for (const next of others) {
        yield rest.replace(/\r$/, "");
        rest = next;
      }
    }
    if (rest) yield rest;
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** The JSON text of each item, with its event's id. An event that is cut off is never given. */
export async function* itemsOf(response: Response): AsyncGenerator<[json: string, id?: string]> {
  const isEvents = /event-stream/i.test(response.headers.get("content-type") ?? "");
  let data: string[] = [];
  let id: string | undefined;
  for await (const line of response.body ? linesOf(response.body) : []) {
    const [, field, value = ""] = /^(data|id)(?:: ?(.*))?$/s.exec(line) ?? [];
    if (!isEvents) {
      if (line.trim()) yield [line];
    } else if (field === "data") data.push(value);
    else if (field === "id") id = value;
    else if (line === "" && data.length > 0) {
      yield [data.join("\n"), id];
      data = [];
    }
  }
}
