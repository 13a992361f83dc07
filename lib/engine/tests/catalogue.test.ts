import fc from "fast-check";
import { expect, test } from "vitest";
import { byName } from "../model/names";
import { Catalogue } from "../state/catalogue";
import { check } from "../testing/histories";

const edit = fc.tuple(fc.nat(15), fc.option(fc.constantFrom("a", "B", "ward 2", "Ward 10", "é")));

test("the order that a version mends is the order sorted afresh", () => {
  check(
    fc.property(fc.array(fc.array(edit)), (rounds) => {
      let catalogue = new Catalogue("user");
      for (const edits of rounds) {
        catalogue = new Catalogue("user", catalogue);
        for (const [id, name] of edits)
          catalogue.set(id, name === null ? null : { id, name: `${name} ${id}` });
        expect(catalogue.sorted()).toEqual(catalogue.all().sort(byName));
      }
    }),
  );
});

test.each([10, 3000])("%i ids come in order of name, less those that it lacks", (count) => {
  const catalogue = new Catalogue("user");
  for (let id = 1; id <= 4000; id++) catalogue.set(id, { id, name: `u${5000 - id}` });
  const ids = Array.from({ length: count }, (_, i) => i + 1);
  expect(catalogue.sortedAmong(new Set([...ids, 9999])).map(({ id }) => id)).toEqual(
    ids.toReversed(),
  );
});
