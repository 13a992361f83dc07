import { describe, expect, test } from "vitest";
import { exported, load, loadWith } from "@/lib/testing/imports";

const policyOf = (text, options = {}) => exported(loadWith(options, { "t.csv": text }).after);

describe("a matrix", () => {
  test.each([
    [
      "Permission;Read only;Senior;Notes\nread;✔;✓;\npay;-;yes;monthly",
      "role,transaction\nRead only,read\nSenior,read\nSenior,pay",
    ],
    [
      "Members,May\n\nLogin,Office,Employee,Senior,Junior\nann,Sales,1,0,1\nbob,Stock,0,1,0",
      "user,role\nann,Employee\nann,Junior\nbob,Senior",
    ],
    ['Permission,Member,"Senior\nclerk"\nread,,x', "role,transaction\nSenior clerk,read"],
    ["object,action,Clerk\nInvoice,read,x", "role,object,action\nClerk,Invoice,read"],
  ])("%j reads as its list does", (matrix, list) => {
    expect(policyOf(matrix)).toEqual(policyOf(list));
  });

  test("is not seen in a list of numbers", () => {
    expect(policyOf("user,role\n5,1\n6,1").users).toEqual([
      { name: "5", roles: ["1"] },
      { name: "6", roles: ["1"] },
    ]);
  });

  test("with an empty corner is read once its first column is named", () => {
    expect(() => policyOf(",Clerk,Boss\nann,x,")).toThrow("say what they mean");
    expect(
      policyOf(",Clerk,Boss\nann,x,", { columns: [{ header: "Column 1", meaning: "user" }] }).users,
    ).toEqual([{ name: "ann", roles: ["Clerk"] }]);
  });
});

test("users' details, periods and rules are tables too", () => {
  const { users, rules } = exported(
    load({
      "a.csv":
        "Login,Role,Valid from,Valid to\nann,A,1 Mar 2030,25/04/2031\nbob,B,,03/04/2031 9:30",
      "b.csv": "User,Full name,E-mail,Active\nann,Ann Lee,ann@example.com,yes\nbob,,,",
      "c.csv": "Rule,Kind,Member,Mode\nApart,Static roles,A,monitor\nApart,Static roles,B,",
    }).after,
  );
  expect(users).toEqual([
    {
      name: "ann",
      displayName: "Ann Lee",
      email: "ann@example.com",
      roles: [{ role: "A", from: "2030-03-01T00:00:00Z", until: "2031-04-25T00:00:00Z" }],
    },
    { name: "bob", enabled: false, roles: [{ role: "B", until: "2031-04-03T09:30:00Z" }] },
  ]);
  expect(rules).toEqual([
    { name: "Apart", kind: "static-roles", members: ["A", "B"], atMost: 1, mode: "monitor" },
  ]);
});

test("a date that could be read both ways is the importer's to settle", () => {
  const text = "user,role,until\nann,A,03/04/2031";
  expect(() => policyOf(text)).toThrow('row 2: "03/04/2031" could have the day or the month first');
  expect(
    ["day-first", "month-first"].map((dates) => policyOf(text, { dates }).users[0].roles[0].until),
  ).toEqual(["2031-04-03T00:00:00Z", "2031-03-04T00:00:00Z"]);
});

test.each([
  "1/31/2031 5:00 PM",
  "Jan 31, 2031 17:00",
  "31.01.2031 17:00",
  "2031-01-31 17:00:00.000",
  "2031-01-31T18:00:00+01:00",
])("%s is a time", (until) => {
  expect(policyOf(`user;role;until\nann;A;${until}`).users[0].roles[0].until).toBe(
    "2031-01-31T17:00:00Z",
  );
});

test("a row without an end does not lift the end that another gives", () => {
  expect(policyOf("user,role,until\nann,A,\nann,A,2031-01-01").users[0].roles).toEqual([
    { role: "A", until: "2031-01-01T00:00:00Z" },
  ]);
});

test("columns can be given a meaning, or be left out on purpose", () => {
  const columns = Object.entries({ mitarbeiter: "user", Rolle: "role", Status: "ignore" }).map(
    ([header, meaning]) => ({
      header,
      meaning,
    }),
  );
  const { after, notices } = loadWith(
    { columns },
    { "t.csv": "Mitarbeiter;Rolle;Status\nann;Büro;neu" },
  );
  expect([exported(after).users, notices]).toEqual([
    [{ name: "ann", roles: ["Büro"] }],
    ['t.csv: these columns were ignored: "Status".'],
  ]);
});

test.each([
  ["user,A,B\nann,x,x\nbob,R,x\ncy,x,maybe", /row 3: "R" under "A" is neither.*\n.*row 4: "maybe"/],
  ["user,Clerk,Terminated\nann,x,x", '"Terminated", which may be a role or a limit'],
  ["user,Clerk,Is Deleted\nann,x,yes", '"Is Deleted", which may be a role or a limit'],
  ["permission,Clerk,Total\nread,x,1", '"Total", which may be a role'],
  ["role,transaction,Access\nClerk,pay,Deny", "may limit access"],
  ["user,role,Assigned\nann,Admin,no", "may limit access"],
  ["user,role,Leaving date\nann,Admin,2001-01-01", "may limit access"],
  ["User,Role\nann,A\n\nUser,Enabled\nann,no", "row 4 is the header of another table"],
  ["user,role\nann,#N/A", "has no result"],
  ["user,role,until\nann,A,25.02.2031\nbob,A,12/01/2031", "could have the day or the month first"],
  ["user,role,active\nann,A,no", '"active", which may limit access'],
  ["user,role,until,end date\nann,A,2031-01-01,2030-01-01", "could mean two things"],
  ["user,role,until\nann,A,31/02/2031", "row 2: The end"],
  ["user,role,until\nann,A,47000", "is a spreadsheet's day number"],
  ["user,role,until\nann,A,25/04/2031\nbob,A,04/25/2031", "could have the day or the month first"],
  ["user,Rolle\nann,A", "say what they mean"],
  ["user,permission\nann,read", "Role mining"],
  ["1 2\n1 3\n2 3\n", "Role mining"],
  ["rule,kind,members\nR,sometimes,A;B", "is not one of static-roles"],
])("%j is refused: %s", (text, cause) => {
  expect(() => policyOf(text)).toThrow(cause);
});

test("too many rows are refused", () => {
  expect(() => policyOf(`user,role\n${"a,b\n".repeat(1_000_001)}`)).toThrow(
    "more than 1,000,000 rows",
  );
});
