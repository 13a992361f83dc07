import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { z } from "zod";
import { eventCatalogue } from "./catalogue";
import { cleanFilter, passes } from "./filter";

const PAGE = "docs/reference/events.md";
const TABLE = "| Type | Meaning | Fields of `data` |\n|---|---|---|\n";

function fieldInWords([name, schema]) {
  const isNullable = schema instanceof z.ZodNullable;
  const value = isNullable ? schema.unwrap() : schema;
  const item = value instanceof z.ZodArray ? value.element : value;
  const inner =
    item instanceof z.ZodObject && name !== "previous"
      ? ` {${Object.keys(item.shape).join(", ")}}`
      : "";
  return `\`${name}${item === value ? "" : "[]"}${isNullable ? "?" : ""}${inner}\``;
}

function dataInWords(data) {
  if (!(data instanceof z.ZodUnion)) return Object.entries(data.shape).map(fieldInWords).join(", ");
  return data.options
    .map((option) =>
      [`"${option.shape.variant.value}"`, dataInWords(option.omit({ variant: true }))]
        .filter(Boolean)
        .join(": "),
    )
    .join("<br>");
}

test("the reference has every type with its fields (run with -u to update it)", async () => {
  const rows = eventCatalogue().map(
    ({ type, meaning, data }) => `| \`${type}\` | ${meaning} | ${dataInWords(data)} |\n`,
  );
  const [prose] = readFileSync(PAGE, "utf8").split(TABLE);
  await expect(prose + TABLE + rows.join("")).toMatchFileSnapshot(`../../../${PAGE}`);
});

test("no two types have one name", () => {
  const types = eventCatalogue().map(({ type }) => type);
  expect(types).toEqual([...new Set(types)]);
});

test("a filter takes types and families, and refuses what could never match", () => {
  const filter = cleanFilter([" user.*", "assignment.added", "user.*"]);
  expect(filter).toEqual(["assignment.added", "user.*"]);
  const types = ["user.disabled", "assignment.added", "assignment.removed"];
  expect(types.map((type) => passes(filter, type))).toEqual([true, true, false]);
  expect(passes(cleanFilter(["*", "user.added"]), "role.added")).toBe(true);
  expect(() => cleanFilter(["role.created"])).toThrow("Choose from role.added, role.changed");
  for (const bad of ["", "users.*", "user", "*.added"])
    expect(() => cleanFilter([bad])).toThrow("no type of event");
});
