import { readFileSync } from "node:fs";
import fc from "fast-check";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { isRefusal } from "@/lib/engine/model/refusal";
import { check } from "@/lib/engine/testing/histories";
import { exported, links, load, loadWith, sources } from "@/lib/testing/imports";
import { withSheets } from "./workbook";

describe("a workbook", () => {
  const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  // Text, or the attributes and content of a cell.
  const cell = (given, at) =>
    typeof given === "string"
      ? `<c r="${at}" t="inlineStr"><is><t>${given}</t></is></c>`
      : `<c r="${at}" ${given[0]}>${given[1]}</c>`;
  const sheetOf = (rows) =>
    `<worksheet ${MAIN}><sheetData>${rows.map((cells, r) => `<row r="${r + 1}">${cells.map((each, c) => cell(each, `${"ABC"[c]}${r + 1}`)).join("")}</row>`).join("")}</sheetData></worksheet>`;
  function workbook(sheets, more = {}) {
    const each = (xml) => Object.keys(sheets).map(xml).join("");
    const parts = {
      "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${each((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`)}</sheets></workbook>`,
      "xl/_rels/workbook.xml.rels": `<Relationships>${each((_name, i) => `<Relationship Id="s${i}" Type="${RELATION}/worksheet" Target="worksheets/sheet${i}.xml"/>`)}<Relationship Id="y" Type="${RELATION}/styles" Target="styles.xml"/></Relationships>`,
      "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
      ...Object.fromEntries(
        Object.values(sheets).map((rows, i) => [`xl/worksheets/sheet${i}.xml`, sheetOf(rows)]),
      ),
      ...more,
    };
    return zipSync(
      Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])),
      {
        level: 1,
        mtime: "2030-01-01",
      },
    );
  }
  const read = async (bytes) => load(await withSheets(sources({ "b.xlsx": bytes })));

  test("that LibreOffice saved has its dates, formulas, numbers and styled text read as they show", async () => {
    const { after, notices } = await read(
      readFileSync(new URL("saved-by-libreoffice.xlsx", import.meta.url)),
    );
    expect(exported(after)).toMatchObject({
      roles: [
        { name: "R&D", transactions: ["Invent"] },
        { name: "clerk", transactions: ["Pay"] },
      ],
      users: [
        { name: "1042", roles: [{ role: "clerk", until: "2030-01-31T09:30:00Z" }] },
        { name: "bob", enabled: false, roles: ["clerk"] },
        {
          name: "zoë",
          roles: [{ role: "R&D", from: "2029-03-04T00:00:00Z", until: "2029-04-03T00:00:00Z" }],
        },
      ],
    });
    expect(notices).toEqual([
      'b.xlsx, sheet "Assignments": these lines above the header were ignored: "Sample data".',
    ]);
  });
  const people = (until) => [
    ["Staff in May"],
    [],
    ["Login", "Role", "Until"],
    [["", "<v>12345678901234567890</v>"], "Clerk, senior", until],
  ];
  const SHEETS = {
    Notes: [["Ask Ann", ['t="e"', "<v>#REF!</v>"]]],
    People: people(['s="1"', "<v>47484</v>"]),
    Rights: [
      ["Permission", "Clerk, senior"],
      ["pay", ['t="b"', "<v>1</v>"]],
    ],
  };

  test("is read sheet by sheet, with its dates, and its numbers as they were typed", async () => {
    const { after, notices } = await read(workbook(SHEETS));
    const clean = {
      "a.csv": 'user,role,until\n12345678901234567890,"Clerk, senior",2030-01-01',
      "b.csv": 'role,transaction\n"Clerk, senior",pay',
    };
    expect(exported(after)).toEqual(exported(load(clean).after));
    expect(notices[0]).toBe('b.xlsx, sheet "Notes" was ignored.');
  });

  test.each([
    [{ People: people("soon") }, {}, 'sheet "People", row 4: The end "soon"'],
    [
      { People: people(['t="e"', "<f>1/0</f><v>#DIV/0!</v>"]) },
      {},
      'sheet "People", row 4: the formula under "Until" has no result',
    ],
    [
      { People: people(['s="1"', "<f>TODAY()</f><v></v>"]) },
      {},
      'sheet "People", row 4: the formula under "Until" has no result',
    ],
    [
      {
        ...SHEETS,
        Leavers: [
          ["User", "Left on"],
          ["ann", "2020-01-01"],
        ],
      },
      {},
      'sheet "Leavers" is neither',
    ],
    [{ Notes: [["Ask Ann"]] }, {}, "neither a policy file nor a table"],
    [
      SHEETS,
      { "xl/worksheets/sheet0.xml": sheetOf([["a"]]).replace('"A1"', '"XFD900000"') },
      "20,000,000 cells",
    ],
    [SHEETS, { "xl/workbook.xml": "<" }, "is damaged"],
  ])("is refused with its cause (%#)", async (sheets, more, cause) => {
    await expect(read(workbook(sheets, more))).rejects.toThrow(cause);
  });

  const STYLES = {
    "xl/styles.xml": `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy"/><numFmt numFmtId="165" formatCode="0 &quot;days&quot;"/></numFmts><fonts><font><strike val="0"/></font><font><strike/></font></fonts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="0" fontId="1"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
  };
  const struck = (text) => ['s="2" t="inlineStr"', `<is><t>${text}</t></is>`];
  const date = ['s="1"', "<v>51166</v>"];
  /** One sheet, with its XML and the workbook's altered. */
  async function readSheet(
    rows,
    { merges = [], sheet = (xml) => xml, book = (xml) => xml, options = {} } = {},
  ) {
    const parts = unzipSync(workbook({ S: rows }, STYLES));
    const alter = (path, how) => (parts[path] = strToU8(how(strFromU8(parts[path]))));
    const merged = `</sheetData><mergeCells>${merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells>`;
    alter("xl/worksheets/sheet0.xml", (xml) => sheet(xml.replace("</sheetData>", merged)));
    alter("xl/workbook.xml", book);
    const { after, notices } = loadWith(
      options,
      await withSheets(sources({ "b.xlsx": zipSync(parts) })),
    );
    return { links: links(after), notices };
  }
  const HEADER = ["User", "Role", "Until"];

  test.each([
    [
      [HEADER, ["ann", "A", date], ["", "B", ""]],
      ["A2:A3", "C2:C3"],
      ["ann: A until 2040-01-31", "ann: B until 2040-01-31"],
    ],
    [
      [["User"], HEADER, ["ann", "A"], [], ["bob", "B"]],
      ["A1:C1", "A3:A4", "B3:B4"],
      ["ann: A", "bob: B"],
    ],
    [
      [
        ["Permission", "A", "B"],
        ["pay", "x"],
      ],
      ["B2:C2"],
      ["A: pay", "B: pay"],
    ],
    [
      [
        ["Permission", "Roles"],
        ["", "A", "B"],
        ["pay", "", "x"],
      ],
      ["A1:A2", "B1:C1"],
      ["B: pay"],
    ],
  ])("has a merged cell read wherever it shows (%#)", async (rows, merges, expected) => {
    expect((await readSheet(rows, { merges })).links).toEqual(expected);
  });

  test.each([
    [[HEADER, ["ann", "A"], [struck("bob"), "A"]], ["ann: A"]],
    [
      [
        HEADER,
        ["ann", "A"],
        ["bob", ['t="inlineStr"', "<is><r><rPr><strike/></rPr><t>A</t></r><r><t>B</t></r></is>"]],
      ],
      ["ann: A"],
    ],
    [
      [
        ["User", "A", "B"],
        ["ann", "x", struck("x")],
      ],
      ["ann: A"],
    ],
    [
      [
        ["User", "A", struck("B")],
        ["ann", "x", "x"],
      ],
      ["ann: A"],
    ],
  ])("gives nothing that is struck through (%#)", async (rows, expected) => {
    await expect(readSheet(rows)).rejects.toThrow(/is struck through.*--leave-out/);
    const { links, notices } = await readSheet(rows, { options: { leaveOut: true } });
    expect([links, notices]).toEqual([expected, [expect.stringContaining("were left out")]]);
  });

  test.each(["1", "true"])("counts from 1904 when it says date1904=%s", async (flag) => {
    const book = (xml) => xml.replace("<sheets>", `<workbookPr date1904="${flag}"/><sheets>`);
    expect((await readSheet([HEADER, ["ann", "A", date]], { book })).links).toEqual([
      "ann: A until 2044-02-01",
    ]);
  });

  test("has whole numbers read as they show", async () => {
    const rows = ["7041.0", "7.042E3"].map((stored) => [['s="3"', `<v>${stored}</v>`], "A"]);
    expect((await readSheet([HEADER, ...rows])).links).toEqual(["7041: A", "7042: A"]);
  });

  test("tells a formula without a result from one whose result is empty", async () => {
    const until = (content) => readSheet([HEADER, ["ann", "A", ['t="str"', content]]]);
    await expect(until("<f>A1</f>")).rejects.toThrow("has no result");
    expect((await until("<f>A1</f><v></v>")).links).toEqual(["ann: A"]);
  });

  test("says what is hidden", async () => {
    const sheet = (xml) => xml.replace('<row r="2"', '<row hidden="1" r="2"');
    const book = (xml) => xml.replace("<sheet ", '<sheet state="veryHidden" ');
    const { notices } = await readSheet([HEADER, ["ann", "A"]], { sheet, book });
    expect(notices).toEqual([
      expect.stringContaining("sheet is hidden"),
      expect.stringMatching(/rows are hidden.*: 2\.$/),
    ]);
  });

  test("has a chart's tab passed over", async () => {
    const parts = unzipSync(workbook({ Chart: [], S: [HEADER, ["ann", "A"]] }));
    const path = "xl/_rels/workbook.xml.rels";
    parts[path] = strToU8(strFromU8(parts[path]).replace("/worksheet", "/chartsheet"));
    delete parts["xl/worksheets/sheet0.xml"];
    expect(links((await read(zipSync(parts))).after)).toEqual(["ann: A"]);
  });

  test.each([
    [(xml) => xml.replace("<sheetData>", "<a>".repeat(100_000)), "nested too deeply"],
    [(xml) => `<!DOCTYPE a [<!ENTITY b "c">]>${xml}`, "DOCTYPE"],
    [(xml) => xml.slice(0, xml.indexOf("</sheetData>")), "is damaged"],
  ])("with hostile or broken XML is refused (%#)", async (sheet, cause) => {
    await expect(readSheet([HEADER, ["ann", "A"]], { sheet })).rejects.toThrow(cause);
  });

  test("is told from other archives", async () => {
    await expect(read(zipSync({ "content.xml": strToU8("<a/>") }))).rejects.toThrow(
      "an OpenDocument file",
    );
  });

  test("is not pruned to while one of its sheets is not understood", async () => {
    const sheets = await withSheets(sources({ "b.xlsx": workbook(SHEETS) }));
    expect(() => loadWith({ prune: true }, sheets)).toThrow('sheet "Notes" is neither');
    expect(
      loadWith({ prune: true, columns: [{ header: "Ask Ann", meaning: "ignore" }] }, sheets)
        .problems,
    ).toEqual([]);
  });

  test("that would unpack to too much is refused", async () => {
    await expect(read(workbook(SHEETS, { "xl/padding.xml": " ".repeat(2 ** 27) }))).rejects.toThrow(
      "unpacks to more than 128 MiB",
    );
  });

  test("that is damaged is read or refused, and never crashes", async () => {
    const whole = workbook(SHEETS);
    await check(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (position, byte) => {
        const outcome = await read(whole.with(position, byte)).then(
          () => "read",
          (error) => (isRefusal(error) ? "refused" : error),
        );
        expect(["read", "refused"]).toContain(outcome);
      }),
      200,
    );
  });
});
