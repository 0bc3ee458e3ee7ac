// `npm run test:quick`: every test file but these, so a new one joins by itself.
import { mergeConfig } from "vitest/config";
import whole from "./vitest.config.ts";

/** These install packages. */
const ONLINE = ["test/{hosts,package}/**", "test/openapi/typescript-client.test.ts"];

/** Most of these start a browser, Python, an example or many processes. A file of an optional part may have 3 s. */
const SLOW = [
  "test/**/{browser,example}.test.ts",
  "test/{cli,examples}/**",
  "test/{docs,recipes}.test.ts",
  "test/{otel,reference,released}/**",
  "test/resource/types.test.ts",
  "test/auth/{accounts,actions,busy,guard,permissions,routes,secrets,sessions,storage,throttle}.test.ts",
  "test/client/{bundle,client}.test.ts",
  "test/faults/{callbacks,clients}.test.ts",
  "test/forms/{notes,round-trip}.test.ts",
  "test/fuzz/examples.test.ts",
  "test/inspect/page.test.ts",
  "test/openapi/{exact,examples,merge-patch,resources,responses}.test.ts",
  "test/openapi/python/**",
];

export default mergeConfig(whole, {
  test: {
    exclude: [...ONLINE, ...SLOW],
    // `npm test` imports the package anew for each file.
    isolate: false,
  },
});
