/** @type {import("next").NextConfig} */
const config = {
  poweredByHeader: false,
  devIndicators: false,
  agentRules: false,
  // `npm test` checks types; doing it again here would only slow the first start.
  typescript: { ignoreBuildErrors: true },
  // Only a standalone build uses the traces, and they take a fifth of a build's time.
  outputFileTracingExcludes: { "next-server": ["**/*"] },
  // Writing the cache takes another tenth, and most installations are built once.
  ...(process.env.IS_FIRST_BUILD && { webpack: (webpack) => ({ ...webpack, cache: false }) }),
  experimental: {
    webpackBuildWorker: true,
    // The server loads what pages share before it is ready. The rest takes little time when it is used.
    preloadEntriesOnStart: false,
    // The import limit, and room for the form around it.
    serverActions: { bodySizeLimit: "65mb" },
  },
};

export default config;
