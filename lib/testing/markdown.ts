// Reads the manual's pages, for the tests that keep them true.
import { readFileSync } from "node:fs";

const FENCED_BLOCK = /^( *)```(\w*)(?: title="(.+?)")?\n([^]*?)^\1```$/gm;

/** A page's code blocks in order, each with the heading that it stands under. */
export function codeBlocks(path) {
  return readFileSync(path, "utf8")
    .split(/^## /m)
    .flatMap((section) =>
      [...section.matchAll(FENCED_BLOCK)].map(([, , language, title, text]) => ({
        heading: section.split("\n")[0],
        language,
        title,
        text,
      })),
    );
}

export function withoutCodeBlocks(path) {
  return readFileSync(path, "utf8").replace(FENCED_BLOCK, "");
}
