import { stringify } from "yaml";
import type { Story } from "@/lib/engine/decisions/story";
import { decode } from "@/lib/features/files/source/source-file";
import type { SourceFile } from "@/lib/features/files/source/source-file";
import { YamlFile } from "@/lib/features/files/source/yaml-file";
import { storyFileSchema } from "./schema";

export function readStoryFile(file: SourceFile): Story[] {
  return new YamlFile(file.name, decode(file).text).parse(storyFileSchema, "A story file").stories;
}

export function writeStoryFile(stories: readonly Story[]): string {
  return stringify(
    { version: 1, stories },
    { lineWidth: 0, compat: "yaml-1.1", aliasDuplicateObjects: false },
  );
}
