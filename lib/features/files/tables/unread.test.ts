import { expect, test } from "vitest";
import { links, load, loadWith } from "@/lib/testing/imports";

const beside = (header, first, second) => ({
  "t.csv": `user;role;${header}\nann;A;${first}\nbob;B;${second}`,
});

function remediesOf(files) {
  try {
    return load(files);
  } catch ({ problems }) {
    return problems[0].advice.remedies.map(({ option, value }) => `${option} ${value}`);
  }
}

test.each([
  ["Last day", "2025-06-30", ""],
  ["Viimeinen päivä", "30.06.2040", "1.1.2041"],
  ["期日", "2040年6月30日", ""],
  ["Xyz", "20400630", "99991231"],
  ["Xyz", "6/30/40", ""],
  ["Xyz", "June 2040", "Permanent"],
  ["Contract", "51166", "51167"],
  ["Hire date", "2999-01-01", "2020-01-01"],
  ["Assigned until", "2020-01-01", ""],
  ["Still needed?", "Y", "N"],
  ["Manager OK", "✓", ""],
  ["Benötigt", "ja", "nein"],
  ["Xyz", "1", "0"],
  ["Xyz", "A", "I"],
  ["Xyz", "512", "514"],
  ["Review", "Keep", "Remove"],
  ["Prüfung", "Behalten", "Entziehen"],
  ["Avis", "Conserver", "Retirer"],
  ["Döntés", "Marad", "Törlendő"],
  ["Type", "Active", "Eligible"],
  ["Manager response", "Keep", "Remove"],
  ["Request", "Add", "Remove"],
  ["Access", "Full", "None"],
  ["Access level", "Full", "Read"],
  ["Comment", "", "Left in May"],
  ["Removal", "Approved", "Approved"],
  ["Not active", "yes", "yes"],
  ["Active", "yes", ""],
  ["Approved", "", ""],
  ["Membership type", "Direct", "Eligible"],
  ["Type", "Current", "Not yet started"],
  ["Project", "Apollo", "Gemini"],
  ["Scope", "/", "/subscriptions/1"],
  ["objectClass", "user", "group"],
  ["Activated", "Yes", "No"],
  ["Approved for", "2999-06-30", ""],
  ["Sigue (si/no)", "si", "no"],
  ["Request type", "Add", "Delete"],
  ["Manager's call", "Keep", "Cut"],
  ["Срок", "30 июня 2040", ""],
  ["Xyz", "2040. június 30.", ""],
  ["Xyz", "30-JUN-40 12.00.00 AM", ""],
  ["Xyz", "2224627200", ""],
  ["Xyz", "30 Tage", ""],
  ["Minősítés", "", "Kilépett"],
  ["Comment", "", "Account disabled"],
  ["Review", "Bleibt", "Weg"],
  ["Still needed?", "Definitely", "Nope"],
  ["Invitation state", "Accepted", "Declined"],
])("%s, with %j and %j, stops the import until it is ignored", (header, ...cells) => {
  expect(() => load(beside(header, ...cells))).toThrow(`"${header}", which may limit access`);
  const { after } = loadWith(
    { columns: [{ header, meaning: "ignore" }] },
    beside(header, ...cells),
  );
  expect(links(after)).toEqual(["ann: A", "bob: B"]);
});

test.each([
  ["Department", "HR", "IT"],
  ["Abteilung", "Einkauf", "Büro"],
  ["部门", "财务", "销售"],
  ["Cost centre", "4100", "4200"],
  ["Employee number", "20190101", "1"],
  ["Phone", "555-0100", "+44 20 7946 0000"],
  ["Job title", "Temporary", "Clerk"],
  ["Last name", "No", "Lock"],
  ["Notes", "Covers the front desk", ""],
  ["Created", "2020-01-01", "2021-02-03 10:00"],
  ["Last login", "Never", "3/4/2024 9:00 AM"],
  ["Hire date", "2019-01-01", "2020-01-01"],
  ["Reports to", "cy", "di"],
  ["Granted by", "cy", "cy"],
  ["Favourite colour", "green", "blue"],
  ["Status", "Active", "ACTIVE"],
  ["Deleted", "0", "false"],
  ["Scope", "/", "/"],
  ["Last day", "", "NULL"],
  ["Activated", "2020-01-01", ""],
  ["Date of birth", "12/05/85", "01/02/90"],
  ["Emp#", "1", "2"],
  ["电子邮件", "ann@example.com", "bob@example.com"],
])("%s, with %j and %j, is harmless", (header, ...cells) => {
  expect(links(load(beside(header, ...cells)).after)).toEqual(["ann: A", "bob: B"]);
});

test.each([
  "user,role,Lp.,Contract\nann,A,1,Full-time\nbob,B,2,Part-time\nbob,B,3,Part-time",
  "user,role,Start date,End date,Date\nann,A,,,01.01.2020\nbob,B,,,02.01.2020",
  "user,A,B\nann,x,\nbob,,x\nNumber of users,1,1",
  "user,Staff ID,A,B\nann,1,x,\nbob,2,,x",
])("%j has nothing that limits access", (text) => {
  expect(links(load({ "t.csv": text }).after)).toEqual(["ann: A", "bob: B"]);
});

test.each(["Wi\x9cniewski", "Kova\xe8", "\x82\xb3\x82\xc6\x82\xa4"])(
  "%j is not Western",
  (name) => {
    const bytes = Buffer.from(`user,role\n${name},A`, "latin1");
    expect(() => load({ "t.csv": bytes })).toThrow("name its encoding");
  },
);

test("Active Directory's computed flags say who is locked out", () => {
  const { after } = load(beside("msDS-User-Account-Control-Computed", "0", "16"));
  expect(links(after)).toEqual(["ann: A", "bob is disabled"]);
});

test("a job is a role although it sounds like a flag", () => {
  const { after } = load({ "t.csv": "user,External auditor,Registered nurse\nann,x,\nbob,,x" });
  expect(links(after)).toEqual(["ann: External auditor", "bob: Registered nurse"]);
});

test.each([
  ["user,A,B,Left company\nann,x,,\nbob,,x,x", "Left company"],
  ["user,A,B,Konto gesperrt\nann,x,,\nbob,,x,x", "Konto gesperrt"],
  ["role,object,read,Owner only\nA,Doc,1,0\nB,Doc,1,1", "Owner only"],
  ["user,A,B,No. of roles\nann,x,,1\nbob,,x,1", "No. of roles"],
  ["role,read,write,Deny\nA,x,,\nB,x,x,x", "Deny"],
  ["user,A,B\nann,x,\nLeavers,,\nbob,,x", "row 3 seems to head"],
  ["user,roles\nann,A\nTo be removed\nbob,B", "row 3 seems to head"],
  ["user,A,B,Locked\nann,✓,,\nbob,,✓,⛔", "could mean no or yes"],
  ["user,role,until\nann,A,30/06/2583", "Buddhist"],
])("%j gives nobody more than it means to", (text, cause) => {
  expect(() => load({ "t.csv": text })).toThrow(cause);
});

test("a place is a scope once one person has two", () => {
  expect(() => load({ "t.csv": "user,role,branch\nann,A,North\nann,B,South" })).toThrow(
    "where each row applies",
  );
  expect(() => load({ "t.csv": "role,module,permission\nA,Sales,View\nB,Pay,View" })).toThrow(
    "where each row applies",
  );
});

test.each([
  [
    ["Termination date", "2040-06-30", ""],
    ["column until", "only ", "column ignore"],
  ],
  [
    ["Eintritt", "2999-06-30", ""],
    ["column from", "only undefined", "column ignore"],
  ],
  [
    ["Status", "Suspended", "Active"],
    ["only Active", "column enabled", "column ignore"],
  ],
  [
    ["Is deleted", "1", "0"],
    ["only 0", "column disabled", "column ignore"],
  ],
  [
    ["action", "del", "add"],
    ["only add", "column ignore"],
  ],
])("the advice for %j has the safest first, and ignoring last", (column, remedies) => {
  expect(remediesOf(beside(...column))).toEqual(remedies);
});

const REVIEW = {
  "t.csv": "user,role,State,Site\nann,A,Active,X1\nbob,A,eligible,X1\ncy,A,,X1\ndi,A,Active,X2",
};
const only = (...pairs) => ({
  only: pairs.map((pair) => ({ header: pair.split("=")[0], value: pair.split("=")[1] })),
});

test("rows are kept by any of a column's values, in every column that is named", () => {
  const { after, notices } = loadWith(only("state=active", "State=", "Site=X1"), REVIEW);
  expect(links(after)).toEqual(["ann: A", "cy: A"]);
  expect(notices).toEqual([
    expect.stringContaining("2 rows of 4 were left out"),
    expect.stringContaining('If "Site" says where'),
  ]);
});

test.each([
  [only("Stat=Active"), /No table has the column "Stat".*"user", "role", "State", "Site"/],
  [only("State=Aktiv"), /no row with the values to keep: "State" has "Active", "eligible"/],
  [{ roles: [{ value: "B" }], ...only("State=Active") }, "no file is one"],
])("an option that fits nothing is refused (%#)", (options, cause) => {
  expect(() => loadWith(options, REVIEW)).toThrow(cause);
});

test("keeping the rows of one end date does not drop that end", () => {
  const files = beside("Last day", "2040-01-01", "");
  expect(() => loadWith(only("Last day=2040-01-01"), files)).toThrow("it holds dates");
  expect(links(loadWith(only("Last day="), files).after)).toEqual(["bob: B"]);
});

test("a role is not given to two lists at once", () => {
  expect(() =>
    loadWith({ roles: [{ value: "A" }] }, { "a.csv": "user\nann", "b.csv": "user\nbob" }),
  ).toThrow("one at a time");
});

test("a column of roles is not passed over", () => {
  const files = {
    "r.csv": "role,transaction\nClerk,pay",
    "t.csv": "user,email,Primary\nann,ann@example.com,Clerk",
  };
  expect(() => load(files)).toThrow('--column "Primary=role"');
});

test.each([
  [
    "Login,Rolle,Ort\nann,A,Ulm",
    /"Login", "Rolle", "Ort"\. It lacks a column for "role".*--role NAME/,
  ],
  ["Wer,Role\nann,A", /lacks a column for "user", or "transaction".*--column "Wer=user"/],
  ["role,object\nA,Invoice", /"action"/],
])("%j is refused with its columns and the missing one", (text, cause) => {
  expect(() => load({ "t.csv": text })).toThrow(cause);
});
