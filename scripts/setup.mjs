// Lets `npm start` and `npm test` work on a fresh clone: installs if need be, then builds.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

// Installing builds too, through the `prepare` script.
const command = existsSync("node_modules/typescript") ? "npm run --silent build" : "npm ci --no-audit --no-fund";
execSync(command, { stdio: "inherit" });
