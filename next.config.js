/** @type {import("next").NextConfig} */
const config = {
  poweredByHeader: false,
  devIndicators: false,
  agentRules: false,
  // `npm test` checks types; doing it again here would only slow the first start.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    // Beside the compiler and not after it, which shortens the first start.
    parallelServerBuildTraces: true,
    // The import limit, and room for the form around it.
    serverActions: { bodySizeLimit: "65mb" },
  },
};

export default config;
