import { chromium } from "playwright-core";
import { findTool } from "./tools.ts";

export const CHROMIUM = findTool("chromium", "chromium-browser", "google-chrome");

/** The installed Chromium, able to reach nothing but loopback. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: CHROMIUM,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    ],
  });
}
