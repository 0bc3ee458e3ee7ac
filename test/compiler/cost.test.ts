// An editor pays this after every edit. The count of instantiations is the same on any machine, as a time is not.
import { expect, test } from "vitest";
import { unpack } from "../support/archives.ts";
import { COMPILERS, compile, userProject } from "../support/projects.ts";

const PROGRAM = `import { resource } from "pointsman";
import { createClient } from "pointsman/client";
const routes = { "/v1": { "/notes/:id": resource({ GET: { handle: () => ({ title: "Tea" }) } }) } };
const { data } = await createClient<typeof routes>("/").get("/v1/notes/:id", { params: { id: 1 } });
export const title: string | undefined = data?.title;
`;

test.each(Object.keys(COMPILERS))(
  "a client's first call is cheap for TypeScript %s",
  { timeout: 60_000 },
  async (version) => {
    const folder = userProject();
    unpack(folder, { "call.ts": PROGRAM });
    const output = await compile(version, folder, ["call.ts"], "--noEmit --types node --extendedDiagnostics");
    expect(output).not.toContain("error");
    expect(Number(/Instantiations: +(\d+)/.exec(output)[1])).toBeLessThan(30_000);
  },
);
