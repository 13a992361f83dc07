import { describe, expect, test } from "vitest";
import { exported, links, load, loadWith } from "@/lib/testing/imports";

const KNOWN = { "p.yaml": "roles: [Teller, Auditor, 'R;D']\nusers: [zed]" };
const policyOf = (text, options = {}) => loadWith(options, { ...KNOWN, "t.csv": text }).after;
const read = (text, options) => links(policyOf(text, options));
const asRole = { roles: [{ value: "A" }] };

describe("marks", () => {
  test.each([
    ["Permission,A,B\npay,✅,❌\nsign,✓,✗", ["A: pay", "A: sign"]],
    ["Permission,A,B\npay,Allowed,Denied\nsign,Ja,Nein", ["A: pay", "A: sign"]],
    ["Permission,Group,A,B\npay,Money,x,\npay,Money,x,", ["A: pay"]],
    ["Permission,A,B\ncount,1,0\npay,1,0\nSum,2,0", ["A: count", "A: pay"]],
    ["User,A,B\nann,1,0\nGesamt,1,0", ["ann: A"]],
    ["User,Role\nann,A\nTotal users,1", ["ann: A"]],
    ["User,Email,Teller\nann,ann@example.com,TRUE", ["ann: Teller"]],
    [
      "Role,Object,read,cancel,delete,if_owner\nA,Order,1,1,0,0",
      ["A: cancel Order", "A: read Order"],
    ],
    ["Role,Pay,Sign\nA,x,\nB,,x", ["A: Pay", "B: Sign"]],
    ["Role,ann@example.com\nA,x", ["ann@example.com: A"]],
  ])("%j", (text, expected) => expect(read(text)).toEqual(expected));

  test.each([
    ["Permission,A,B\npay,✔,x", "--cross no"],
    ["Permission,A,B\npay,Y,X", "--cross no"],
    ["Permission,A,B\npay,Allowed,X\nsign,,Allowed", "--cross no"],
    ["user,role,Block sign in\nann,A,Enabled\nbob,A,Disabled", "could mean no or yes"],
    ["Permission,A,B\npay,✗,", "and no ticks"],
    ["Permission,A,B\nView,x,x\nView,,x", 'row 3: "View" is also on row 2'],
    ["User,A,B,a\nann,x,,", "heads column 2 and again column 4"],
    ["Permission,A,B\npay,x,R\nsign,x,RW", '"B", which may limit access'],
    ["User,A,Approved\nann,x,no", "may limit access"],
    ["User,Email,Remote,Newsletter\nann,ann@example.com,yes,no", "may be a role"],
    ["User,A,Contractor\nann,x,TRUE\nbob,,FALSE", '"Contractor", which may be a role'],
    ["Role,Object,read,if_owner\nA,Order,1,1\nA,Bill,1,0", '--only "if_owner=0"'],
    ["Role,Permission,Read\nA,Order,1\nA,Bill,0", '--column "Permission=object"'],
    ["Role,Teller,Auditor\npay,x,", '--column "Role=transaction"'],
    ["Feature,A,B\npay,x,", '--column "Feature=transaction"'],
    ["user,role\nN/A,A", "is no user's name"],
    ["Role,Entity,Create,Read\nA,Order,1,0", '--column "Entity=object"'],
    ["Permission,A,Requires MFA\npay,x,x", '"Requires MFA", which may be a role'],
    ["Role,zed\nA,x", "--across users"],
    ["user,role\n~~ann~~,A", "struck through"],
  ])("%j is refused: %s", (text, cause) => expect(() => read(text)).toThrow(cause));

  test("a cross means what the importer says", () => {
    const text = "Permission,A,B\npay,✓,X";
    expect(["no", "yes"].map((cross) => read(text, { cross }))).toEqual([
      ["A: pay"],
      ["A: pay", "B: pay"],
    ]);
  });
});

describe("cells", () => {
  test.each([
    ["User,Roles\nann,A; B\nbob,A|C\ncy,", ["ann: A", "ann: B", "bob: A", "bob: C"]],
    ["Role,Members\nA,ann;bob", ["ann: A", "bob: A"]],
    ["role,object,actions\nA,Order,read|write", ["A: read Order", "A: write Order"]],
    ['User,Role\nann,R;D\n"Lee, Bob","Teller, senior"', ["Lee, Bob: Teller, senior", "ann: R;D"]],
    ["User,Primary role,Secondary role\nann,A,B", ["ann: A", "ann: B"]],
    ["user,role1,role2\nann,A,B\nbob,,B", ["ann: A", "ann: B", "bob: B"]],
    [
      "user,role,until\nann,A,Never\nbob,A,NULL\ncy,A,00000000\ndi,NULL,",
      ["ann: A", "bob: A", "cy: A"],
    ],
    ["```csv\nuser,role\nann,A\n```", ["ann: A"]],
    ["| user | role |\n|:--|--:|\n| ann | A |", ["ann: A"]],
    [
      "+------+------+\n| user | role |\n+------+------+\n| ann  | A    |\n+------+------+\n1 row in set (0.00 sec)",
      ["ann: A"],
    ],
    [" user | role\n------+-----\n ann  | A\n(1 row)", ["ann: A"]],
    [
      "\nSamAccountName GroupName\n-------------- ---------\nann            Vault keeper\n",
      ["ann: Vault keeper"],
    ],
    ["user,role,from,until\nann,A,2010-01-01,2011-01-01\nann,A,2020-01-01,", ["ann: A"]],
    [
      "user,role,from,until\nann,A,2901-01-01,2950-01-01\nann,A,2020-01-01,2900-12-31",
      ["ann: A until 2950-01-01"],
    ],
    ["user,role,until\nann,A,2011-01-01\nann,A,", ["ann: A until 2011-01-01"]],
  ])("%j", (text, expected) => expect(read(text)).toEqual(expected));

  test.each([
    ["User,Role\nann,A;B", '--split "Role=;"'],
    ['User,Role\nann,"Teller, Auditor"', '--split "Role=,"'],
    ['User,Roles\nann,"A, B"', '--split "Roles=,"'],
    ["User,Role\nann,Teller / Auditor", '--split "Role=/"'],
    [
      "user,role,from,until\nann,A,2020-01-01,2900-01-01\nann,A,2950-01-01,2960-01-01",
      "contradicts",
    ],
    [
      "user,role,from,until\nann,A,2010-01-01,2011-01-01\nann,A,2010-01-01,2900-01-01",
      "contradicts",
    ],
    ["user,role,from\nann,A,Never", 'The start "Never"'],
    ["user,role,until\nann,A,30-JUN-40", "century"],
    ["user,role,until\nann,A,2040-06-30 09:00 CET", "a zone"],
  ])("%j is refused: %s", (text, cause) => expect(() => read(text)).toThrow(cause));

  test("a list is split where the importer says", () => {
    const splitAt = (value) =>
      read('User,Roles\nann,"A, B"', { split: [{ header: "roles", value }] });
    expect([",", "none"].map(splitAt)).toEqual([["ann: A", "ann: B"], ["ann: A, B"]]);
  });

  test.each([
    "20400630",
    "2040/6/30",
    "2040.06.30",
    "2040年6月30日",
    "30. Juni 2040",
    "30 de junio de 2040",
    "30-JUN-2040",
    "Saturday, June 30th, 2040",
    "2040-06-30 00:00:00+00",
    "2040-06-30 02:00:00 +0200",
    "2040-06-30 00:00:00 UTC",
    "6/30/2040, 12:00:00\u202fAM",
    "20400630000000.0Z",
  ])("%s is a date", (until) => {
    expect(exported(policyOf(`user;role;until\nann;A;${until}`)).users[0].roles[0].until).toBe(
      "2040-06-30T00:00:00Z",
    );
  });
});

describe("an export", () => {
  test.each(
    Object.entries({
      "Get-ADUser with groups": [
        `#TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser
Name,SamAccountName,UserPrincipalName,Enabled,PasswordNeverExpires,LastLogonDate,accountExpires,MemberOf
Ann Lee,ann,ann@example.com,True,True,3/4/2024 9:00:00 AM,9223372036854775807,"CN=A,OU=G,DC=example;CN=B\\, east,OU=G,DC=example"
Bob Ray,bob,bob@example.com,False,False,,0,"CN=A,OU=G,DC=example"
Cy Fox,cy,cy@example.com,True,False,,138690144000000000,"CN=A,OU=G,DC=example"`,
        ["ann: A", "ann: B, east", "bob is disabled", "cy: A until 2040-06-29"],
      ],
      "Get-ADUser": [
        "DistinguishedName,Enabled,GivenName,Name,ObjectClass,ObjectGUID,SamAccountName,SID,Surname,UserPrincipalName\nCN=Bob,False,Bob,Bob Ray,user,1f,bob,S-1-5,Ray,bob@example.com",
        ["bob is disabled"],
      ],
      "Get-ADGroupMember": [
        "distinguishedName,name,objectClass,objectGUID,SamAccountName,SID\nCN=Ann,Ann Lee,user,1f,ann,S-1-5",
        ["ann: A"],
        asRole,
      ],
      userAccountControl: [
        "sAMAccountName,Group,userAccountControl\nann,A,66048\nbob,A,66050",
        ["ann: A", "bob is disabled"],
      ],
      "Entra's users": [
        "userPrincipalName,displayName,surname,mail,givenName,id,userType,jobTitle,accountEnabled,usageLocation,state,country,city,postalCode,ageGroup,directorySynced,createdDateTime\nann@x.example,Ann,Lee,,Ann,1f,Member,Clerk,True,US,WA,US,Kent,98030,,Yes,1/2/2020 9:00:00 AM\nbob@x.example,Bob,Ray,,Bob,2f,Guest,,False,US,OR,US,Bend,97701,,,1/3/2020 9:00:00 AM",
        ["bob@x.example is disabled"],
      ],
      "Entra's members": [
        "id,userPrincipalName,displayName,objectType,userType,isUser,isGroup,isGuest\n1f,ann@x.example,Ann,user,Member,True,False,False",
        ["ann@x.example: A"],
        asRole,
      ],
      "Entra's role assignments": [
        "Assignment State,User Group Name,Role Name,Email,PrincipalName,Member Type,Assignment Start Time (UTC),Assignment End Time (UTC)\nActive,Ann Lee,A,ann@x.example,ann@x.example,Direct,2020-01-01 09:00:00Z,Permanent",
        ["ann@x.example: A"],
      ],
      "Okta's group membership": [
        "User,User fullname,Okta username,Okta user status,Group,Group name,Group source,Group membership type\n00u1,Ann Lee,ann,ACTIVE,00g1,A,Okta,Direct\n00u1,Ann Lee,ann,ACTIVE,00g2,B,Active Directory,By Rule\n00u2,Bob Ray,bob,SUSPENDED,00g1,A,Okta,Direct",
        ["ann: A", "ann: B", "bob is disabled"],
      ],
      "Okta's report as CSV": [
        "user.id,user.login,user.status,group.id,group.name\n00u1,ann,ACTIVE,00g1,A",
        ["ann: A"],
      ],
      "Okta's users": [
        "User Id,Status,Login,First Name,Last Name,Primary Email,Activated,Last Login\n00u1,PASSWORD_EXPIRED,ann,Ann,Lee,ann@x.example,2020-01-01T09:00:00.000Z,\n00u2,DEPROVISIONED,bob,Bob,Ray,bob@x.example,,",
        ["bob is disabled"],
      ],
      "SAP's AGR_USERS": [
        "Table: AGR_USERS\n-----------\n| |MANDT|AGR_NAME|UNAME|FROM_DAT  |TO_DAT    |EXCLUDE|CHANGE_DAT|CHANGE_TIM|ORG_FLAG|COL_FLAG|\n-----------\n| |100  |Z_PAY   |ANN  |01.02.2020|30.06.2040|       |01.02.2020|09:00:00  |        |X       |\n-----------",
        ["ANN: Z_PAY until 2040-06-30"],
      ],
      "SAP's AGR_TCODES": [
        "MANDT\tAGR_NAME\tTYPE\tTCODE\tEXCLUDE\tDIRECT\n100\tZ_PAY\tTR\tF110\t\tX",
        ["Z_PAY: F110"],
      ],
      "SAP's USR02": [
        "BNAME,GLTGB,USTYP,UFLAG,TRDAT\nANN,00000000,A,0,20200101\nBOB,00000000,A,64,20200101",
        ["BOB is disabled"],
      ],
      "Google's groups": [
        "Group Email [Required],Member Email,Member Name,Member Role,Member Type\na@x.example,ann@x.example,Ann,OWNER,USER",
        ["ann@x.example: a@x.example"],
      ],
      "a service that knows people by address": [
        "Name,Email,Role\nAnn Lee,ann@x.example,A",
        ["ann@x.example: A"],
      ],
    }),
  )("%s", (_product, [text, expected, options]) => expect(read(text, options)).toEqual(expected));

  test("of SAP's composite roles gives inheritances", () => {
    expect(exported(load({ "t.csv": "AGR_NAME,CHILD_AGR\nZ_ALL,Z_PAY" }).after).roles[0]).toEqual({
      name: "Z_ALL",
      inherits: ["Z_PAY"],
    });
  });

  test("neither lifts an end nor enables a user, merely because the account is open", () => {
    const { after } = load({
      "p.yaml":
        "roles: [A]\nusers: [{ name: ann, enabled: false, roles: [{ role: A, until: 2040-01-01 }] }]",
    });
    expect(
      load({ "t.csv": "SamAccountName,GroupName,Enabled,accountExpires\nann,A,True,0" }, after)
        .effects,
    ).toEqual([]);
  });

  test("has its enabled column read beside a role, when the importer says so", () => {
    const columns = [{ header: "Active", meaning: "enabled" }];
    expect(read("user,role,Active\nann,A,yes\nbob,A,no", { columns })).toEqual([
      "ann: A",
      "bob is disabled",
    ]);
  });

  test.each([
    ["name,objectClass,SamAccountName\nAnn,user,ann", "--role NAME"],
    ['SamAccountName,MemberOf\nann,"CN=A,OU=East"\nbob,"CN=A,OU=West"', "would become one role"],
    [
      "SamAccountName,MemberOf\nann,Microsoft.ActiveDirectory.Management.ADPropertyValueCollection",
      "-join",
    ],
    ["AGR_NAME,UNAME,EXCLUDE\nA,ANN,\nA,BOB,X", '--only "EXCLUDE="'],
  ])("%j is refused: %s", (text, cause) => expect(() => read(text)).toThrow(cause));
});
