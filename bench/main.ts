// `npm run bench`, or with some of its parts: `npm run bench -- in-process http pages during`.
import { cpus } from "node:os";
import { inProcess } from "./in-process";
import { organisationOf } from "./organisation";
import { onServer } from "./server";

const parts = process.argv.slice(2);
const wants = (part) => parts.length === 0 || parts.includes(part);

const results = [];
for (const people of [10_000, 100_000]) {
  console.error(`Measuring ${people.toLocaleString("en")} users…`);
  const organisation = organisationOf(people);
  const decision = wants("in-process") ? await inProcess(organisation) : undefined;
  results.push({
    decision,
    ...(["http", "pages", "during"].some(wants) && (await onServer(organisation, wants))),
  });
}
const [small, large] = results;

const figure = (value) =>
  value.toLocaleString("en", { maximumSignificantDigits: value < 100 ? 2 : 3 });
const verdict = (target, isMet) => `${target}: ${isMet ? "met" : "**missed**"}`;

function table(title, lastColumn, rows) {
  const lines = [
    [title, "10,000 users", "100,000 users", lastColumn],
    ["---", "---:", "---:", "---"],
    ...rows,
  ];
  console.log(`\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}

const row = (label, read, unit, note = "") => [
  label,
  ...results.map((each) => `${figure(read(each))} ${unit}`),
  note,
];

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}.`);

if (large.decision) {
  table(
    "A decision in process",
    "Its time over Rolebook's, at 100,000",
    Object.keys(large.decision).map((name) => {
      const ratio = large.decision[name] / large.decision.Rolebook;
      const target = name.startsWith("CASL") ? `. ${verdict("At least 2", ratio >= 2)}` : "";
      return row(
        name,
        ({ decision }) => decision[name],
        "µs",
        name === "Rolebook" ? "" : figure(ratio) + target,
      );
    }),
  );
}

if (large.http) {
  const { Rolebook } = large.http;
  table(
    "AuthZEN over HTTP",
    "Rolebook's rate over its, at 100,000",
    Object.entries(large.http).map(([name, { rate, p99 }]) => {
      const ratio = Rolebook.rate / rate;
      const target =
        name === "Cerbos"
          ? `. ${verdict("At least 2, with a lower p99", ratio >= 2 && Rolebook.p99 < p99)}`
          : "";
      const cells = results.map(
        ({ http }) => `${figure(http[name].rate)}/s, p99 ${figure(http[name].p99)} ms`,
      );
      return [name, ...cells, name === "Rolebook" ? "" : figure(ratio) + target];
    }),
  );
}

if (large.start) {
  const growth = large.assignment / small.assignment;
  const { stream, during = {} } = large;
  table("Work", "Target at 100,000", [
    row(
      "One assignment, checked and committed",
      (each) => each.assignment,
      "ms",
      verdict("At most 2 times its cost at 10,000", growth <= 2),
    ),
    row(
      "Impact on a role that 500 hold",
      (each) => each.impact,
      "ms",
      verdict("Under 200 ms", large.impact < 200),
    ),
    row(
      "Import of the whole organisation",
      (each) => each.import / 1000,
      "s",
      verdict("Under 30 s", large.import < 30_000),
    ),
    row(
      "Start to ready",
      (each) => each.start / 1000,
      "s",
      verdict("Under 10 s", large.start < 10_000),
    ),
    row(
      "The server's peak memory, over the whole run",
      (each) => each.memory,
      "MB",
      verdict("Under 700 MB", large.memory < 700),
    ),
    ...(stream
      ? [
          row("The peak of an import's own process, beside that", (each) => each.job, "MB"),
          [
            "The server's peak in the access report's second and last quarter",
            ...results.map(
              ({ stream }) =>
                `${figure(stream.early)} and ${figure(stream.late)} MB, ${figure(stream.rows)} rows`,
            ),
            verdict("Flat, within 5%", stream.late <= stream.early * 1.05),
          ],
        ]
      : []),
    ...Object.entries(during).map(([work, { p99 }]) => [
      `Decisions during ${work}`,
      ...results.map(
        ({ during }) =>
          `p99 ${figure(during[work].p99)} ms, most ${figure(during[work].max)} ms, over ${figure(during[work].seconds)} s`,
      ),
      verdict("p99 under 100 ms", p99 < 100),
    ]),
  ]);
}

if (large.pages) {
  table(
    "Page",
    "Growth. Under 300 ms, and at most 2",
    Object.entries(large.pages).map(([page, ms]) => {
      const growth = ms / small.pages[page];
      return row(
        page.startsWith("/") ? `\`${page}\`` : page,
        ({ pages }) => pages[page],
        "ms",
        verdict(figure(growth), ms < 300 && growth <= 2),
      );
    }),
  );
}
