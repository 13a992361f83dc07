import { readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { sampleOrganisation } from "@/lib/adapters/sample/organisation";
import { ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { isRefusal } from "@/lib/engine/model/refusal";
import { Policy } from "@/lib/engine/state/policy";
import { assign, Desk, NOW, role, user } from "@/lib/engine/testing/desk";
import { check, histories, instantOf, play } from "@/lib/engine/testing/histories";
import { access, exported, load } from "@/lib/testing/imports";
import { policyJsonSchema } from "./policy-file/json-schema";
import { writePolicyFile } from "./policy-file/write";

describe("a policy file", () => {
  test.each(["yaml", "json"])(
    "in %s carries any policy, and the access that it gives",
    (format) => {
      check(
        fc.property(histories, (history) => {
          const { policy, today } = play(history);
          const text = writePolicyFile(policy, format, instantOf(today));
          const copy = load({ [`p.${format}`]: text }, new Policy(), instantOf(today)).after;
          expect(writePolicyFile(copy, format, instantOf(today))).toBe(text);
          for (const at of [today, today + 1, today + 2].map(instantOf))
            expect(access(copy, at)).toEqual(access(policy, at));
        }),
        60,
      );
    },
  );

  test.each(["yaml", "json"])("in %s keeps awkward text as text", (format) => {
    const names = [
      'Clerk, "Senior"',
      "007",
      "true",
      "null",
      "no",
      "2030-01-01",
      "__proto__",
      "*",
      "a: b #c",
      "<<",
      "- x",
      "=1+1",
    ];
    const { policy } = new Desk(
      names.flatMap((name) => [
        { op: "addTransaction", transaction: name, access: [{ object: name, modes: [name] }] },
        { op: "addRole", role: name, description: `${name}\n\n  second line` },
        ...role(name, [name]),
        ...user(name, name),
      ]),
    );
    const copy = load({ [`p.${format}`]: writePolicyFile(policy, format, NOW) }).after;
    expect(writePolicyFile(copy, "json", NOW)).toBe(writePolicyFile(policy, "json", NOW));
    expect(copy.transactions.named("__proto__").access).toEqual([
      { object: "__proto__", modes: ["__proto__"] },
    ]);
  });

  test("keeps a key that looks like a number as it was typed, and refuses endless nesting", () => {
    const { after } = load({
      "p.yaml": "transactions:\r  - name: t\r    access: { 0010: [read], 1.10: [read] }",
    });
    expect(after.transactions.named("t").access.map(({ object }) => object)).toEqual([
      "0010",
      "1.10",
    ]);
    expect(() => load({ "p.yaml": `roles:\n${"- ".repeat(20_000)}a\nusers: []` })).toThrow(
      /^p.yaml/,
    );
  });

  test("in the manual is a valid one", () => {
    const [, example] = readFileSync("docs/reference/policy-file.md", "utf8").match(
      /```yaml\n(.*?)```/s,
    );
    expect(
      access(load({ "p.yaml": example }, new Policy(), Date.UTC(2029, 5)).after, Date.UTC(2029, 5)),
    ).toHaveLength(3);
  });

  test("may name a parent or a manager before it defines them", () => {
    const file = {
      units: [{ name: "Leeds", parent: "North" }, { name: "North" }],
      roles: [{ name: "A", delegable: true }],
      users: [
        { name: "ann", manager: "bob", roles: ["A", { role: "A", unit: "Leeds" }] },
        { name: "bob", title: "Head", department: "Sales", manager: "ann" },
      ],
    };
    expect(exported(load({ "p.json": JSON.stringify(file) }).after)).toMatchObject(file);
  });

  test("has no list of units where there are none", () => {
    expect(writePolicyFile(new Desk(role("A")).policy, "yaml", NOW)).toBe(
      "version: 1\ntransactions: []\nroles:\n  - name: A\nusers: []\nrules: []\n",
    );
  });

  test.each([
    ["units:\n  - { name: A, parent: B }", /line 2.*no unit.*"B"/],
    ["units: [{ name: A, parent: B }, { name: B, parent: A }]", /line 1.*can't be below itself/],
    ["roles:\n  - A\n  - { name: B, inherits: [B] }", /line 3.*can't inherit from itself/],
    ["units: [{ name: A, parent: B }, { name: A, parent: null }, B]", '"parent" contradicts'],
    ["roles: [R]\nusers: [{ name: ann, roles: [{ role: R, unit: A }] }]", /line 2.*no unit.*"A"/],
    ["roles: [R]\nusers: [{ name: ann, roles: [{ role: R, unit: '' }] }]", /line 2.*unit/],
    ["users: [{ name: ann, manager: bob }]", /no user.*"bob"/],
    [
      "roles: [A, B]\nrules: [{ name: R, kind: session-roles, members: [A, B], scope: anywhere }]",
      "only for static rules",
    ],
  ])("refuses %j", (text, cause) => expect(() => load({ "p.yaml": text })).toThrow(cause));

  test("has a published JSON Schema, which takes what Rolebook writes and finds a typo", async () => {
    await expect(`${JSON.stringify(policyJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
      "../../../docs/policy.schema.json",
    );
    const isValid = new Ajv().compile(policyJsonSchema());
    const [, example] = readFileSync("docs/reference/policy-file.md", "utf8").match(
      /```yaml\n(.*?)```/s,
    );
    expect(
      [exported(new Desk(sampleOrganisation(NOW)).policy), parse(example), {}].map((file) =>
        isValid(file),
      ),
    ).toEqual([true, true, true]);
    expect(
      [
        { users: [{ name: "a", role: [] }] },
        { transactions: [{ name: "t", access: { f: "read" } }] },
      ].map((file) => isValid(file)),
    ).toEqual([false, false]);
  });

  test("imported where it came from changes nothing", () => {
    const { policy } = new Desk(sampleOrganisation(NOW));
    expect(load({ "p.yaml": writePolicyFile(policy, "yaml", NOW) }, policy).effects).toEqual([]);
  });

  test("adds and updates, and removes no link or limit that it does not mention", () => {
    const { policy } = new Desk(
      role("Admin", ["a", "b"]),
      user("ann"),
      assign("ann", "Admin", { except: ["b"] }),
    );
    const { after } = load(
      {
        "p.yaml":
          "roles: [admin, Other]\nusers: [{ name: ANN, email: a@example.com, roles: [admin, Other] }]",
      },
      policy,
    );
    expect(exported(after).users).toEqual([
      { name: "ann", email: "a@example.com", roles: [{ role: "Admin", except: ["b"] }, "Other"] },
    ]);
  });

  test("leaves Rolebook's own roles and service accounts alone", () => {
    const { policy } = new Desk(user("root", ADMINISTRATOR), {
      op: "addUser",
      user: "robot",
      service: true,
    });
    expect(exported(policy)).toEqual({
      version: 1,
      transactions: [],
      roles: [],
      users: [{ name: "root" }],
      rules: [],
    });
    expect(() =>
      load({ "p.yaml": `users: [{ name: eve, roles: ["${ADMINISTRATOR}"] }]` }, policy),
    ).toThrow(/Rolebook's own roles/);
    expect(() => load({ "t.csv": "user,role\neve, ROLEBOOK:administrator" }, policy)).toThrow(
      /Rolebook's own roles/,
    );
    expect(() => load({ "t.csv": "user,role\nRobot,Clerk" }, policy)).toThrow(/service account/);
  });

  test.each([
    [
      "users:\n  - name: ann\n    roles:\n      - { role: A, untill: 2030-01-01 }",
      'line 4: "untill" is not a key that belongs here. Did you mean "until"?',
    ],
    ["role: [A]", 'line 1: "role" is not a key that belongs here. Did you mean "roles"?'],
    [
      "roles: [Clerk]\nusers:\n  - { name: a, roles: [Clerc] }",
      'line 3: There is no role "Clerc". Did you mean "Clerk"?',
    ],
    ["users:\n  - name: 007", 'line 2: "name" must be text'],
    ["users:\n  - name: ann\n    enabled: no", 'line 3: "enabled" must be true or false'],
    ["transactions:\n  - name: t\n    access: !!omap\n      - File: [read]", "line 3"],
    ["version: 2", "must be 1"],
    ["rules:\n  - name: R\n    kind: static\n    members: []", 'line 3: "kind" must be one of'],
    ["transactions:\n  - name: t\n    access: { file: read }", 'line 3: "file" must be a list'],
    ["roles: [A\nusers: []", "line 2"],
    ["roles: [A]\nroles: [B]", "line 2"],
    ['{"users": [{"name": "ann", "enabled": false, "enabled": true}]}', "line 1"],
    ["- A", "must hold transactions"],
    [
      "roles: [A]\nusers:\n  - name: a\n    roles:\n      - { role: A, until: 2020-01-01 }\n      - { role: a, until: 2040-01-01 }",
      'line 6: its "until" contradicts p.yaml, line 5',
    ],
    ["  \n", "is empty"],
  ])("%j is refused: %s", (text, cause) => {
    expect(() => load({ "p.yaml": text })).toThrow(cause);
  });
});

describe("tables", () => {
  test("of the four kinds make one policy, in any order", () => {
    const files = [
      ["a.csv", "user,role\nann,Head"],
      ["b.csv", "Junior,Senior\nClerk,Head"],
      ["c.csv", "role,permission\nHead,sign"],
      ["d.csv", "role,doctype,right\nClerk,Invoice,create\nClerk,Invoice,create"],
    ];
    for (const order of [files, files.toReversed()]) {
      const { after } = load(Object.fromEntries(order));
      expect(access(after)).toEqual(["ann: create Invoice", "ann: sign"]);
      expect(exported(after).transactions[0]).toEqual({
        name: "create Invoice",
        action: "create",
        access: { Invoice: ["create"] },
      });
    }
  });

  const clean = 'user,role\nZoë,"Büro, ""Süd"" – 1"\nann,Lager\n';
  test.each(
    Object.entries({
      "a byte-order mark and CRLF": `\ufeff${clean.replaceAll("\n", "\r\n")}`,
      "old Mac line ends": clean.replaceAll("\n", "\r"),
      "UTF-16": iconv.encode(clean, "utf-16"),
      "UTF-16 without a mark": iconv.encode(clean, "utf-16be"),
      "Windows-1252 and semicolons": iconv.encode(
        'sep=;\nuser;role\nZoë;"Büro, ""Süd"" – 1"\nann;Lager',
        "windows-1252",
      ),
      tabs: 'user\trole\nZoë\tBüro, "Süd" – 1\nann\tLager',
      "a title, gaps, spaces and other headers":
        'Members in May,\n,\n ROLE , User Name\n "Büro, ""Süd"" – 1" ,Zoe\u0308\n\n,\n Lager , ann',
    }),
  )("saved with %s read as the clean file does", (_form, content) => {
    expect(exported(load({ "t.csv": content }).after)).toEqual(
      exported(load({ "t.csv": clean }).after),
    );
  });

  test("list the lines above the header, and pass over a header that is repeated", () => {
    const { notices, after } = load({ "t.csv": "ann,Clerk\nuser,role\ncy,Clerk\nUser,Role" });
    expect(notices).toEqual(['t.csv: these lines above the header were ignored: "ann,Clerk".']);
    expect(exported(after).users).toEqual([{ name: "cy", roles: ["Clerk"] }]);
  });

  test("list the columns that they ignore", () => {
    expect(load({ "t.csv": "user,Phone,role\nann,555-0100,Clerk" }).notices).toEqual([
      't.csv: these columns were ignored: "Phone".',
    ]);
  });

  test.each([
    ["role,permission,Valid until\nClerk,pay,2020-01-01", '"Valid until", which may limit access'],
    ["role,permission,effect\nClerk,pay,deny", '"effect", which may limit access'],
    ["user,role,permission\nann,Clerk,pay", "could mean two things"],
    [
      "senior,junior\nDoctor,Intern\njunior,senior\nClerk,Boss",
      "row 3 is the header of another table",
    ],
    ["user,role\nann,Clerk\nrole,transaction\nClerk,pay", "row 3 is the header of another table"],
    [
      "user,role\nan\u0007n,Clerk",
      /^t.csv, row 2: The user name .* contains a control character.$/,
    ],
    [Buffer.concat([Buffer.from("user,role\nZoë,B"), Buffer.from([0xfc])]), "is damaged"],
    ...["Assignment Status", "End Date (local)", "valid_to_dt", "isActive", "Only If Creator"].map(
      (header) => [`user,role,${header}\nann,Clerk,x`, "may limit access"],
    ),
    ["name,colour\nann,red", "neither a policy file nor a table"],
    ["user,role\nann,\n\n,Clerk", /row 2: the role is empty.*\n.*row 4: the user is empty/],
    ["user,role\nann,Clerk, Senior", 'row 2: "Senior" is under no header'],
    ['user,role\nann,A\nbob,"Clerk\ncy,B', "row 3: a quote is not closed"],
    ["senior,junior\nA,B\nB,A", "A > B > A"],
    ["role,object,action\nA,a b,read\nB,b,read a", 'row 3: its "action" contradicts t.csv, row 2'],
    ["PK\x03\x04....", "not text"],
  ])("%j is refused: %s", (text, cause) => {
    expect(() => load({ "t.csv": text })).toThrow(cause);
  });

  test("do not stretch a transaction that already means something else", () => {
    const { policy } = new Desk({
      op: "addTransaction",
      transaction: "read Ledger",
      action: "read",
      access: [{ object: "Ledger", modes: ["read", "write"] }],
    });
    expect(() => load({ "t.csv": "role,object,action\nClerk,Ledger,read" }, policy)).toThrow(
      /row 2: The transaction "read Ledger" exists/,
    );
  });
});

test("a damaged file is read or refused, and never crashes a reader", () => {
  const samples = {
    "t.csv": 'role,object,action\nClerk,"Invoice, paid",create\nHead,Invoice,read\n',
    "m.csv": "user,until,A,B\nann,25/04/2031,x,\nbob,,,yes\n",
    "r.csv": "rule,kind,members,at most\nR,static-roles,A;B,1\n",
    "c.csv": "p, ann, data, read\np, admin, data, write, allow\ng, ann, admin\n",
    "k.json":
      '{"realm":"r","roles":{"realm":[{"name":"a","composites":{"client":{"c":["b"]}}}]},"groups":[{"name":"g","subGroups":[{"name":"h"}]}],"users":[{"username":"u","groups":["/g/h"]}]}',
    "p.yaml":
      "transactions: [{ name: t, access: { f: [r] } }, u]\nroles: [{ name: A, transactions: [t] }]\nusers:\n  - name: a\n    roles: [{ role: A, except: [t] }]\nrules: [{ name: R, kind: per-record, members: [t, u] }]",
  };
  const damage = fc.array(
    fc.tuple(fc.nat(200), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",:[]{}\n&*!-')))),
    { maxLength: 4 },
  );
  check(
    fc.property(fc.constantFrom(...Object.entries(samples)), damage, ([name, text], edits) => {
      const bytes = Buffer.from(text);
      for (const [position, byte] of edits) bytes[position % bytes.length] = byte;
      try {
        expect(load({ [name]: bytes }, new Policy()).problems).toEqual([]);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        expect(error.message).not.toBe("");
      }
    }),
    3000,
  );
});
