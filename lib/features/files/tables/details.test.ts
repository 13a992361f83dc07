import { expect, test } from "vitest";
import { Desk, NOW } from "@/lib/engine/testing/desk";
import { exported, links, load, loadWith } from "@/lib/testing/imports";

const detailsOf = ({ after }, user = "ann") => {
  const { title, department, manager } = exported(after).users.find(({ name }) =>
    name.startsWith(user),
  );
  return [title, department, manager?.split("@")[0]].map((each) => each ?? "").join("/");
};

test.each(
  Object.entries({
    "a plain table": "user,title,department,manager\nann,Clerk,Sales,Bob\nbob,Head,Sales,bob",
    assignments:
      "user,role,Job title,Dept,Reports to\nann,A,Clerk,Sales,bob\nann,B,,,bob\nbob,A,,,",
    "a matrix": "user,Title,Department,Line manager,A\nann,Clerk,Sales,bob,x\nbob,,,,x",
    "Active Directory": `DistinguishedName,SamAccountName,Name,Enabled,Title,Department,Manager
"CN=Ann,DC=x",ann,Ann,True,Clerk,Sales,"CN=Bob Ray,OU=A,DC=x"
"CN=Bob Ray,OU=B,DC=x",bray,Bob Ray,True,,,
"CN=Bob Ray,OU=A,DC=x",bob,Bob Ray,True,,,`,
    Entra:
      "userPrincipalName,displayName,jobTitle,department,managerDisplayName,managerUserPrincipalName\nann@x.example,Ann,Clerk,Sales,Robert,bob@x.example\nbob@x.example,Bob,,,,",
    Okta: "user.id,user.login,user.status,user.title,user.department,user.managerId\n00u1,ann,ACTIVE,Clerk,Sales,00u2\n00u2,bob,ACTIVE,,,",
    "an email address":
      "user,email,title,department,manager email\nann,,Clerk,Sales,B@x.example\nbob,b@x.example,,,",
    "a full name":
      "user,full name,title,department,manager\nann,,Clerk,Sales,Bob Ray\nbob,Bob Ray,,,",
    "an employee's number":
      "user,email,Employee ID,title,department,Manager ID\nann,,17,Clerk,Sales,42\nbob,,42,,,",
  }),
)("the details in %s are read", (_name, text) => {
  expect(detailsOf(load({ "t.csv": text }))).toBe("Clerk/Sales/bob");
});

test("SAP's title is a form of address, and its function is the job", () => {
  const text = "BNAME,UFLAG,TITLE,FUNCTION,DEPARTMENT\nann,0,Ms.,Clerk,Sales";
  expect(detailsOf(load({ "t.csv": text }))).toBe("Clerk/Sales/");
});

test.each([
  ["unknown", "zed"],
  ["one of two with that name", "Bob Ray"],
  ["a distinguished name that no row has", '"CN=Cy Fox,OU=Other,DC=x"'],
  ["a row's number", "2"],
  ["a service account", "till"],
])("a manager who is %s is not set, and the rest is imported", (_name, manager) => {
  const text = `id,user,name,role,manager\n1,ann,,A,${manager}\n2,bob,Bob Ray,A,\n3,cy,Cy Fox,A,`;
  const { policy } = new Desk(
    { op: "addUser", user: "bray", displayName: "Bob Ray" },
    { op: "addUser", user: "till", service: true },
  );
  const outcome = load({ "t.csv": text }, policy, NOW);
  expect([detailsOf(outcome), links(outcome.after).length]).toEqual(["//", 3]);
  expect(outcome.notices.at(-1)).toContain("1 manager matches no user, or more than one");
});

test.each([
  "user,role,title,manager\nann,A,#N/A,#N/A",
  'user,role,title\nann,A,"Two\nlines"',
  `user,role,title\nann,A,${"long".repeat(70)}`,
  "user,role,title\nann,A,Pays invoices\nann,B,Signs orders",
  "user,role,title\nann,A,~~Clerk~~",
  "user,role,manager\nann,A,ann",
  "user,A,Manager\nann,x,no\nno,x,-",
])("%j gives no details, and is still imported", (text) => {
  const outcome = load({ "t.csv": text });
  expect([detailsOf(outcome), links(outcome.after)[0]]).toEqual(["//", "ann: A"]);
});

test("a matrix may have a role called Manager", () => {
  expect(links(load({ "t.csv": "user,Manager,Clerk\nann,x,\nbob,,x" }).after)).toEqual([
    "ann: Manager",
    "bob: Clerk",
  ]);
});

test("tables that disagree set nothing, and a policy file outranks them", () => {
  const files = { "a.csv": "user,title\nann,Clerk", "b.csv": "user,title\nann,Head" };
  const outcome = load(files);
  expect([detailsOf(outcome), outcome.notices]).toEqual([
    "//",
    [expect.stringContaining('the title of "ann"')],
  ]);
  expect(detailsOf(load({ ...files, "p.yaml": "users: [{ name: ann, title: Cook }]" }))).toBe(
    "Cook//",
  );
});

test("any column can be chosen as a detail, and a detail can be ignored", () => {
  const columns = [
    { header: "Chef", meaning: "manager" },
    { header: "title", meaning: "ignore" },
  ];
  const files = { "t.csv": "user,title,Chef\nann,Clerk,bob\nbob,," };
  expect(detailsOf(loadWith({ columns }, files))).toBe("//bob");
});
