import boundaries from "eslint-plugin-boundaries";
import { defineConfig, globalIgnores } from "eslint/config";
import { LAYERS } from "./layers.config.js";
import nextVitals from "eslint-config-next/core-web-vitals";
import nextTypescript from "eslint-config-next/typescript";

const TESTS = ["**/*.test.ts", "**/testing/**", "e2e/**", "bench/**"];
const refuseImports = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });

function importsGoDown(folder) {
  const types = LAYERS.slice(0, LAYERS.indexOf(folder) + 1);
  const options = {
    default: "disallow",
    message: "Imports go down the layers: see layers.config.js.",
    policies: [{ allow: { to: { element: { types } } } }],
  };
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: TESTS,
    rules: { "boundaries/dependencies": ["error", options] },
  };
}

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
    files: ["{app,components,db,lib}/**/*.{ts,tsx}"],
    ignores: TESTS,
    plugins: { boundaries },
    settings: {
      // A file belongs to the first that matches, so a folder must come before its parent.
      "boundaries/elements": LAYERS.toSorted((a, b) => b.length - a.length).map((folder) => ({
        type: folder,
        pattern: folder,
        partialMatch: false,
      })),
    },
    rules: {
      "boundaries/no-unknown-files": "error",
      "boundaries/no-unknown-dependencies": "error",
    },
  },
  // A block for each folder, since one rule with a policy for each is several times slower. The last
  // block that matches a file wins, so a folder comes after its parent.
  ...LAYERS.toSorted((a, b) => a.length - b.length).map(importsGoDown),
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
  // React's rules are the slowest, and only these two folders have components or hooks.
  {
    ignores: ["app/**", "components/**"],
    rules: Object.fromEntries(
      nextVitals
        .flatMap(({ rules }) => Object.keys(rules ?? {}))
        .filter((rule) => rule.startsWith("react"))
        .map((rule) => [rule, "off"]),
    ),
  },
]);
