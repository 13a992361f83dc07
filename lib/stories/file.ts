import { stringify } from "yaml";
import type { Story } from "../engine/story";
import { decode } from "../formats/source";
import type { SourceFile } from "../formats/source";
import { YamlFile } from "../formats/yaml-file";
import { storyFileSchema } from "./schema";

export function readStoryFile(file: SourceFile): Story[] {
  return new YamlFile(file.name, decode(file).text).parse(storyFileSchema, "A story file").stories;
}

export function writeStoryFile(stories: readonly Story[]): string {
  return stringify({ version: 1, stories }, { lineWidth: 0, compat: "yaml-1.1", aliasDuplicateObjects: false });
}
