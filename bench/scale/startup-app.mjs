// Prints how many milliseconds a new process takes to import the named framework and build an app of one route.

const BUILDERS = {
  async pointsman() {
    const { createApp, resource } = await import("../../dist/index.js");
    createApp({ "/hello": resource({ contentTypesProvided: { "application/json": () => ({ hello: "world" }) } }) });
  },
  // With no schema, Fastify loads neither of its compilers.
  async fastify() {
    const { default: Fastify } = await import("fastify");
    await Fastify()
      .get("/hello", () => ({ hello: "world" }))
      .ready();
  },
};

const began = performance.now();
await BUILDERS[process.argv[2]]();
process.stdout.write(String(performance.now() - began));
