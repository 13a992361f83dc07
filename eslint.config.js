import { defineConfig, globalIgnores } from "eslint/config";
import nextVitals from "eslint-config-next/core-web-vitals";
import nextTypescript from "eslint-config-next/typescript";

const TESTS = ["**/*.test.ts", "**/testing/**", "e2e/**", "bench/**"];
const refuseImports = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });

export default defineConfig([
  globalIgnores([".next", "dist", ".rolebook", "test-results", "next-env.d.ts"]),
  nextVitals,
  nextTypescript,
  { rules: { eqeqeq: "error", "@typescript-eslint/consistent-type-imports": "error" } },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-non-null-assertion": "error",
    },
  },
  {
    files: ["lib/**", "db/**"],
    rules: refuseImports({
      regex: "(^@|\\.\\.)/(app|components)/",
      message: "Server code does not reach into the screens.",
    }),
  },
  {
    files: ["components/**"],
    rules: refuseImports({
      regex: "(^@|\\.\\.)/db/",
      message: "Screens get their data through lib.",
    }),
  },
  {
    files: ["lib/engine/**"],
    ignores: TESTS,
    rules: {
      ...refuseImports({
        regex: "^(?!\\.|zod$|fastest-levenshtein$)|^\\.\\./\\.\\./",
        message: "The engine is pure.",
      }),
      "no-restricted-properties": [
        "error",
        { object: "Date", property: "now", message: "The engine is told the time." },
        { object: "Math", property: "random", message: "The engine is deterministic." },
      ],
    },
  },
  // Playwright's fixtures call a function named `use`, which is not React's.
  { files: ["e2e/**"], rules: { "react-hooks/rules-of-hooks": "off" } },
]);
