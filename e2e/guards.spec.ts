// Tries every server action, download and page in each role, with no help from the screens.
import { createHash } from "node:crypto";
import { UNIT_ADMINISTRATOR } from "@/lib/engine/model/built-ins";
import { REPORTS } from "@/lib/features/audit/report-catalogue";
import { REPORT_FORMATS } from "@/lib/features/audit/reports/files";
import { versionOf } from "@/lib/features/authoring/drafts/draft";
import { actionResult, callAction, serverActions } from "@/lib/testing/actions";
import { query } from "@/lib/testing/postgresql";
import { startReceiver } from "@/lib/testing/receiver";
import { startScriptedProvider } from "@/lib/testing/scripted-provider";
import {
  cookieOf,
  expect,
  formOf as form,
  heading,
  PASSWORD,
  perform,
  setUp,
  startSession,
  test,
} from "./support/console";
import { routesOf } from "./support/routes";

// Whatever is tried names the cardiology ward: inside the unit of the first, and outside the other's.
const INSIDE = ["this ward's administrator"];
const OUTSIDE = ["another ward's administrator"];
const UNIT_ADMINISTRATORS = [...INSIDE, ...OUTSIDE];
const WARD = "Cardiology ward";
const AT_WARD = [{ op: "assignUser", user: "judith.sterling", role: "Receptionist", unit: WARD }];

const ANYONE = ["doctor", "no role", "auditor", ...UNIT_ADMINISTRATORS, "administrator"];
const READERS = ["auditor", "administrator"];
const ADMINISTRATOR = ["administrator"];
const AUDITOR = ["auditor"];
const DOCTOR = ["doctor"];
const ROLE_REQUEST = { role: "Visitor", unit: "Cardiology ward", from: "", until: "2999-01-01" };
const GROUP = "00000000-0000-4000-8000-000000000001";

/** Has given a password, and not their second factor. */
const HALFWAY = "password only";
const WRONG_CODE = { kind: "recovery-code", code: "guess" };
const NEW_PASSKEY = {
  id: "",
  rawId: "",
  type: "public-key",
  clientExtensionResults: {},
  response: { clientDataJSON: "", attestationObject: "" },
};

const STORY = { name: "Mine", steps: [{ user: "sample.clerk", performs: "Take deposit" }] };
const MATRIX = {
  filter: {
    roleSearch: "no such role",
    transactionSearch: "no such transaction",
    roles: [],
    rows: "all",
    byObject: false,
  },
  area: { top: 0, bottom: 0, left: 0, right: 0 },
  // The stamp of an empty matrix.
  stamp: createHash("sha256").digest("hex").slice(0, 16),
  do: "toggle",
};

const LISTING = form({ files: new File(["account,group\nann,payers"], "listing.csv") });
const LINKING = { groups: ["timesheet_approvers"], transaction: "Read ledger", unit: "" };

/** For each action, who may call it, and arguments that work for them. */
const ACTIONS = {
  // These need the draft and the policy as they were before the others.
  runDraftCommand: [READERS, { do: "undo" }, versionOf({ steps: [], position: 0 })],
  applyRevert: [ADMINISTRATOR, "older entry", "revision", ""],
  previewBulk: [ADMINISTRATOR, "bulk"],
  applyBulk: [ADMINISTRATOR, "bulk", "bulk seal", ""],
  selectMatching: [READERS, { q: "sample" }],
  matchPastedPeople: [READERS, "sample.clerk"],
  findAccessToCopy: [READERS, "sample.clerk", null],
  addAuditor: [
    ADMINISTRATOR,
    { user: "audrey", displayName: "", email: "", role: { until: null } },
  ],
  previewRevert: [ADMINISTRATOR, "entry"],
  previewRestoring: [READERS, [2]],
  restorePeople: [ADMINISTRATOR, [2], "restore seal", ""],
  confirmLeavers: [ADMINISTRATOR, [3]],
  findInMyUnits: [UNIT_ADMINISTRATORS, { kind: "user", search: "", purpose: "assign" }],
  previewUnitChanges: [INSIDE, AT_WARD],
  applyUnitChanges: [INSIDE, AT_WARD, ""],
  // What a unit administrator may do by their own action, they may not do by this one.
  applyChanges: [ADMINISTRATOR, [{ ...AT_WARD[0], until: "2999-01-01" }], ""],
  previewStaffChange: [ADMINISTRATOR, "leaving"],
  applyStaffChange: [ADMINISTRATOR, "leaving", ""],
  importUploads: [
    ADMINISTRATOR,
    form({ files: new File(["user,role\nsample.doctor,Surgeon"], "t.csv") }),
    {},
  ],
  previewUploads: [
    ADMINISTRATOR,
    form({ files: new File(["user,role\nann,Surgeon"], "t.csv") }),
    {},
  ],
  readUploadedHoldings: [ADMINISTRATOR, form({ files: new File(["ann read"], "t.txt") })],
  issueSignInLink: [ADMINISTRATOR, "user"],
  previewEdit: [READERS, AT_WARD],
  findChoices: [READERS, { kind: "user", search: "" }],
  // First, while the draft is empty.
  revertEntry: [ADMINISTRATOR, "entry"],
  addToDraft: [READERS, [{ op: "addRole", role: "Drafted" }]],
  editMatrix: [READERS, "matrix edit"],
  applyOwnDraft: [[], "a seal that was never shown", "Because"],
  findGraph: [READERS, { focus: null, expansions: [], shown: [] }],
  findGraphRole: [READERS, 1, []],
  findDropVerdicts: [READERS, 1, []],
  findMatrix: [READERS, MATRIX.filter, MATRIX.area],
  findCell: [READERS, "role", "transaction"],
  planUnitDeletion: [READERS, "unit", "delete", false],
  findRemedies: [READERS, "user", 1, false],
  askSimulator: [READERS, { user: "sample.clerk", transaction: "Take deposit" }, false],
  findTransactionDetails: [READERS, "Take deposit", false],
  playSteps: [READERS, STORY.steps, false],
  keepStory: [READERS, "story", undefined, false],
  dropStory: [READERS, 2],
  createApiKey: [ADMINISTRATOR, { name: "robot", role: "rolebook:administrator" }],
  rotateApiKey: [ADMINISTRATOR, 1],
  revokeApiKey: [ADMINISTRATOR, 1],
  setRequiresSessions: [ADMINISTRATOR, "application", true],
  endOpenSession: [ADMINISTRATOR, "00"],
  createWebhook: [ADMINISTRATOR, "webhook"],
  saveWebhook: [ADMINISTRATOR, 1, { description: "Edited" }],
  setWebhookPaused: [ADMINISTRATOR, 1, true],
  rotateWebhookSecret: [ADMINISTRATOR, 1],
  sendWebhookTest: [ADMINISTRATOR, 1],
  // The test is the first delivery.
  redeliverEvent: [ADMINISTRATOR, 1, 1],
  retryWebhook: [ADMINISTRATOR, 1],
  deleteWebhook: [ADMINISTRATOR, 1],
  // The sample's payroll listing is system 1.
  testSystem: [ADMINISTRATOR, "database"],
  connectSystem: [
    ADMINISTRATOR,
    "Uploaded",
    [{ op: "connect", connection: { kind: "listing" } }],
    LISTING,
  ],
  startSystemRun: [ADMINISTRATOR, 1, { kind: "check" }],
  previewSystemMode: [ADMINISTRATOR, 1],
  selectInSystem: [ADMINISTRATOR, 1, "groups", {}],
  findResolutions: [ADMINISTRATOR, 1, "findings"],
  previewAdopting: [ADMINISTRATOR, 1, "adoption"],
  adoptFindings: [[], 1, "adoption", "a seal that was never shown"],
  readSystemAccess: [ADMINISTRATOR, 1, false],
  previewGroupLinks: [ADMINISTRATOR, 1, LINKING],
  linkSystemGroups: [ADMINISTRATOR, 1, LINKING, ""],
  uploadListing: [ADMINISTRATOR, 1, LISTING],
  saveSystem: [ADMINISTRATOR, 1, [{ op: "rename", name: "Renamed" }], ""],
  deleteSystem: [ADMINISTRATOR, 1],
  checkTrail: [READERS, ""],
  checkEvidence: [READERS, form({ files: new File(["no pack"], "t.zip") })],
  beginReview: [
    AUDITOR,
    {
      name: "Q",
      due: "2999-01-01",
      roles: ["Nurse"],
      users: [],
      route: "owners",
      reviewers: ["sample.doctor"],
    },
  ],
  // The first of the sample review's assignments is not the doctor's to decide.
  giveVerdicts: [
    ["no role", "auditor"],
    { review: 2, positions: [0], verdict: "revoke", note: "" },
  ],
  // The same person has nothing left there when they come back as the auditor.
  giveRoutineVerdicts: [
    ["no role"],
    { review: 2, verdict: "keep", note: "", filters: { q: "edwin.marsh" }, count: 1 },
  ],
  previewNewReview: [AUDITOR, { roles: [], users: [], route: "managers", reviewers: [] }],
  stopReviewSchedule: [AUDITOR, 1],
  signReviewOff: [AUDITOR, { review: 3, as: "auditor", statement: "Seen", edition: 0 }],
  withdrawReviewSignOff: [AUDITOR, 3, "auditor"],
  previewReviewClosing: [AUDITOR, 3],
  handReviewOver: [AUDITOR, 3, "owner", "root"],
  finishReview: [AUDITOR, 3],
  previewReviewRevocations: [ADMINISTRATOR, 2],
  applyReviewRevocations: [[], 2, "a seal that was never shown", ""],
  findRequestable: [ANYONE, ""],
  previewRoleRequest: [ANYONE, ROLE_REQUEST],
  requestRole: [ANYONE.filter((who) => who !== "auditor"), ROLE_REQUEST, "Because"],
  // The doctor's own is the first. "no role" and the auditor are one person, whose request is the
  // second.
  withdrawOwnRequest: [["auditor"], "request"],
  settleRequest: [ADMINISTRATOR, 1, false, ""],
  // The doctor owns Intern.
  findCandidates: [DOCTOR, "intern", ""],
  previewMember: [DOCTOR, "membership"],
  saveMember: [DOCTOR, "membership", ""],
  removeMember: [DOCTOR, "member", ""],
  approveChange: [ADMINISTRATOR, 1, "", ""],
  declineChange: [ADMINISTRATOR, 2, ""],
  withdrawChange: [ADMINISTRATOR, 3],
  previewGroupRole: [READERS, "mapping"],
  setGroupRole: [ADMINISTRATOR, "mapping"],
  retryGroupRoles: [ADMINISTRATOR],
  // Before `saveProvider`, which disconnects the provider.
  beginTestSignIn: [ADMINISTRATOR],
  saveProvider: [ADMINISTRATOR, null],
  saveMail: [ADMINISTRATOR, null],
  sendTestMail: [ADMINISTRATOR, "root@example.com"],
  mailSignInLink: [ADMINISTRATOR, "user", "clerk@example.com"],
  addAuditorByMail: [
    ADMINISTRATOR,
    { user: "mailed", displayName: "", email: "mailed@example.com", role: null },
  ],
  confirmOwnAddress: [[], "root@example.com", "not my password"],
  askForPasswordReset: [["nobody", HALFWAY, ...ANYONE], "root"],
  switchPasswords: [ADMINISTRATOR, true],
  switchFourEyes: [ADMINISTRATOR, false, ""],
  unlinkUser: [ADMINISTRATOR, "user"],
  prepareOwnLink: [ADMINISTRATOR, PASSWORD],
  prepareLink: [["nobody", HALFWAY, ...ANYONE], null],
  startPasskeyProof: [[]],
  giveSecondFactor: [[], WRONG_CODE],
  finishAddingAuthenticator: [[], "Phone", "000000"],
  finishAddingPasskey: [[], "Laptop", NEW_PASSKEY],
  startAddingAuthenticator: [ADMINISTRATOR, { kind: "password", password: PASSWORD }],
  startAddingPasskey: [[], { kind: "sign-in" }],
  removeOwnFactor: [[], 1, WRONG_CODE],
  renewOwnRecoveryCodes: [[], WRONG_CODE],
  findFactorChoices: [ANYONE],
  endOwnSessions: [ANYONE, "00"],
  resetSecondFactor: [ADMINISTRATOR, "user", ""],
  requireSecondFactor: [ADMINISTRATOR, "nobody", ""],
  markRoleForFactor: [ADMINISTRATOR, "role", false, ""],
  findOwnRoles: [ANYONE, ""],
  chooseRoles: [ANYONE, "own roles"],
  changeOwnPassword: [[], "not my password", "a new long password"],
  setUpRolebook: [
    [],
    form({ token: "guess", name: "eve", password: "a new long password", start: "empty" }),
  ],
  setPassword: [[], "guess", "a new long password"],
};

/** Guards that refuse with other words than the engine's "forbidden". */
const OWN_REFUSALS = {
  confirmOwnAddress: "The current password is not right.",
  applyReviewRevocations: "The revocations have changed since you looked.",
  withdrawOwnRequest: "There is no such request.",
  requestRole: "Your earlier request for this role is still waiting.",
  prepareOwnLink: "The current password is not right.",
  startAddingAuthenticator: "The current password is not right.",
  changeOwnPassword: "The current password is not right.",
  adoptFindings: "The impact has changed since you looked.",
  applyOwnDraft: "The impact has changed since you looked.",
};

/** Mail is off here. These say so only to a caller who has passed their guard. */
const WITHOUT_MAIL = {
  sendTestMail: "Mail is not set up.",
  mailSignInLink: "Mail is not set up.",
  addAuditorByMail: "Mail is not set up.",
  askForPasswordReset: "Passwords are not reset by mail here. Ask an administrator.",
};

const DOWNLOADS = {
  ...Object.fromEntries(
    Object.keys(REPORTS).map((name, i) => [
      `/downloads/${name}.${REPORT_FORMATS[i % 3]}?review=99`,
      READERS,
    ]),
  ),
  ...Object.fromEntries(
    Object.keys(REPORTS).flatMap((name) => {
      const path = `/downloads/my-units/${name}.csv?review=99`;
      const isLimited = ["access", "holders", "violations", "changes", "trail"].includes(name);
      return [
        [path, isLimited ? UNIT_ADMINISTRATORS : []],
        [`${path}&unit=[ward]`, isLimited ? INSIDE : []],
      ];
    }),
  ),
  "/downloads/evidence.zip?review=99": READERS,
  "/downloads/policy.yaml": READERS,
  "/downloads/stories.yaml": READERS,
  "/downloads/work-list.csv?system=1": READERS,
  "/systems/1/progress": READERS,
  "/import/progress": ADMINISTRATOR,
  "/search?q=a": ANYONE,
  // The auditor is that item's reviewer, and needs no role for it.
  "/reviews/2/allows?item=0": [...READERS, "no role"],
  "/charts/decisions": READERS,
  "/charts/denials": READERS,
  "/charts/violations": [...READERS, ...UNIT_ADMINISTRATORS],
  "/charts/expiring": [...READERS, ...UNIT_ADMINISTRATORS, ...DOCTOR],
};

const MY_UNITS = ["/my-units", "/my-units/access", "/my-units/violations", "/my-units/history"];

const PAGES = {
  ...Object.fromEntries(
    ["users", "roles", "transactions", "rules", "units"].flatMap((list) => [
      [`/${list}`, READERS],
      [`/${list}/[id]`, READERS],
    ]),
  ),
  ...Object.fromEntries(
    ["access", "violations", "changes", "least-privilege"].map((name) => [
      `/reports/${name}`,
      READERS,
    ]),
  ),
  "/decisions": READERS,
  "/trail": READERS,
  "/trail/[id]": READERS,
  "/reviews": ANYONE,
  // Each of the others is a reviewer in the sample.
  "/reviews/[id]": ANYONE.filter((who) => !UNIT_ADMINISTRATORS.includes(who)),
  ...Object.fromEntries(MY_UNITS.map((path) => [path, UNIT_ADMINISTRATORS])),
  ...Object.fromEntries(
    [
      "/hierarchy",
      "/matrix",
      "/rule-editor",
      "/simulator",
      "/draft",
      "/applications",
      "/systems",
      "/systems/[id]",
      "/systems/runs/[id]",
      "/webhooks",
      "/webhooks/[id]",
      "/sessions",
      "/directory",
      "/directory/deactivations",
      "/settings",
      "/settings/mail",
      "/proposals/[id]",
    ].map((path) => [path, READERS]),
  ),
  "/import": ADMINISTRATOR,
  "/settings/test-sign-in": ADMINISTRATOR,
  "/my-access": ANYONE,
  "/my-roles": ANYONE,
  "/expiring": ANYONE,
  "/inbox": ANYONE,
  "/account": ANYONE,
  "/password": ANYONE,
  "/not-allowed": [],
};

test.use({
  rolebook: ({ rolebook }, use) => {
    rolebook.settings.ROLEBOOK_ALLOWED_ADDRESSES = "127.0.0.1";
    return use(rolebook);
  },
});

/** Adds webhook 1, for an event that never happens here, and returns its fields. */
async function seedWebhook(page, server) {
  const { url, close } = await startReceiver();
  page.once("close", close);
  const fields = { url, events: ["installation.restored"] };
  await perform(page, server, "createWebhook", fields);
  return fields;
}

async function everyone({ page, server, rolebook, visitor }) {
  const passwords = await setUp(page, server, "The sample organisation");
  const appointment = {
    op: "assignUser",
    user: "olive",
    role: UNIT_ADMINISTRATOR,
    unit: "Hillcrest",
  };
  const changes = [{ op: "addUser", user: "olive" }, appointment];
  const { created } = await perform(page, server, "applyChanges", changes, "");
  const { path } = await perform(page, server, "issueSignInLink", created);
  const pages = { nobody: await visitor() };
  passwords.olive = `not ${PASSWORD}`;
  await perform(pages.nobody, server, "setPassword", path.split("/").at(-1), passwords.olive);
  for (const [who, name, role] of [
    [HALFWAY, "sample.clerk"],
    ["doctor", "sample.doctor", "Doctor"],
    ["no role", "sample.auditor"],
    ["auditor", "sample.auditor", "rolebook:auditor"],
    [...INSIDE, "sample.manager", UNIT_ADMINISTRATOR],
    [...OUTSIDE, "olive", UNIT_ADMINISTRATOR],
  ]) {
    pages[who] = await visitor();
    await startSession(pages[who], server, name, passwords[name], role);
  }
  await query(
    rolebook.settings.DATABASE_URL,
    `insert into second_factors (user_id, kind, name, seed, counter)
    select id, 'authenticator', 'Phone', 'unread', 0 from users where name = 'sample.clerk'`,
  );
  return { ...pages, administrator: page };
}

/**
 * "allowed", "refused", or the message of any other failure: a crash or a malformed request proves
 * no guard.
 */
async function call(page, server, name, args) {
  const { ok, problems } = await actionResult(
    await callAction(server.url, name, args, { cookie: await cookieOf(page) }),
  );
  if (ok) return "allowed";
  const [{ code, message }] = problems.items;
  if (message === WITHOUT_MAIL[name]) return "allowed";
  return code === "forbidden" || (name in OWN_REFUSALS && message.startsWith(OWN_REFUSALS[name]))
    ? "refused"
    : message;
}

/**
 * The heading that a browser would end on. A page that has begun to stream redirects by a tag, and
 * shows nothing. `known` has this person's headings of the pages that were redirected to before.
 */
async function headingAfterRedirects(page, path, known) {
  const response = await page.request.get(path, { failOnStatusCode: true, maxRedirects: 0 });
  const html = await response.text();
  const [, title] = html.match(/<h1[^>]*>([^<]*)/) ?? [];
  const [, tagged] = html.match(/<meta id="__next-page-redirect"[^>]*url=([^"]+)/) ?? [];
  const next = response.headers().location ?? tagged;
  if (title !== undefined || !next) return title;
  if (!known.has(next)) known.set(next, await headingAfterRedirects(page, next, known));
  return known.get(next);
}

test("each server action answers only those who may call it", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  expect(Object.keys(serverActions()).sort()).toEqual(Object.keys(ACTIONS).sort());
  const sql = (text) => query(rolebook.settings.DATABASE_URL, text);
  const pages = await everyone({ page, server, rolebook, visitor });
  await rolebook.load({ roles: [{ name: "Visitor" }] });
  await rolebook.load({ roles: [{ name: "Made by mistake" }] });
  await rolebook.must("key", "create", "shop", "--role", "rolebook:application");
  const [ids] =
    await sql(`select (select id from roles where name = 'Visitor') as role, (select max(id) from transactions) as transaction,
    (select id from users where name = 'sample.clerk') as user, (select user_id from applications) as application,
    (select id from users where name = 'grace.mwangi') as owner,
    (select sequence::int from trail_entries where reason = 'Helps with the year-end orders') as entry,
    (select max(sequence)::int from trail_entries where revision is not null and reason like 'Import of%') as "older entry",
    (select max(id) from units) as unit,
    (select id from roles where name = 'Intern') as intern`);
  await seedApprovals(sql);
  const webhook = await seedWebhook(page, server);
  const findings = await perform(page, server, "selectInSystem", 1, "findings", {});
  const address = new URL(rolebook.settings.DATABASE_URL);
  const secret = decodeURIComponent(address.password);
  address.password = "";
  const { provider, stop } = await startScriptedProvider();
  page.once("close", stop);
  await query(rolebook.settings.DATABASE_URL, "update installation set provider = $1", [provider]);
  await sql(`insert into deactivations select revision, id, now(), '{"grants": [], "keys": [], "requests": []}', 'flagged'
    from (values (2, 'sample.clerk'), (3, 'grace.mwangi')) as given(revision, name) join users using (name)`);
  const written = () =>
    Promise.all(
      [
        "select revision from head",
        "table passwords",
        "table one_time_links",
        "table api_keys",
        "table applications",
      ].map(sql),
    );
  let before = await written();

  for (const [who, theirs] of Object.entries(pages)) {
    if (who === "administrator") {
      const fromElsewhere = { cookie: await cookieOf(theirs), origin: "http://localhost:1" };
      expect(
        (await callAction(server.url, "applyChanges", ACTIONS.applyChanges.slice(1), fromElsewhere))
          .status,
      ).toBe(403);
      expect(await written()).toEqual(before);
    }
    const [{ revision }] = await sql("select revision from head");
    const asRoot = { cookie: await cookieOf(page) };
    const { seal } = (
      await actionResult(await callAction(server.url, "previewRestoring", [[2]], asRoot))
    ).value;
    const terms = { unit: null, from: null, until: null, except: [] };
    const bulk = {
      people: [{ user: ids.user }],
      action: { do: "assign", roles: ["Receptionist"], ...terms },
    };
    const previewed = await perform(page, server, "previewBulk", bulk);
    // Dropping all roles goes last, as it takes the caller's rights away.
    for (const [name, [allowed, ...args]] of Object.entries(ACTIONS).sort(
      ([a], [b]) => (a === "chooseRoles") - (b === "chooseRoles"),
    )) {
      const answer = await call(
        theirs,
        server,
        name,
        args.map(
          (arg) =>
            ({
              ...ids,
              request: who === "auditor" ? 2 : 0,
              membership: { role: ids.intern, user: "sample.clerk", from: "", until: "" },
              member: { role: ids.intern, user: ids.user, unit: null },
              mapping: { group: GROUP, role: ids.intern, isMapped: true },
              revision,
              "restore seal": seal,
              webhook,
              database: { connection: { kind: "postgresql", url: address.href }, secret },
              findings,
              adoption: { keys: findings, fit: "exact", until: "" },
              bulk,
              "bulk seal": previewed.seal,
              "own roles": [],
              leaving: { kind: "offboard", user: ids.user, at: "2999-01-01", handOver: null },
              "matrix edit": MATRIX,
              story: { ...STORY, name: who },
            })[arg] ?? arg,
        ),
      );
      expect.soft(answer, `${name} as ${who}`).toBe(allowed.includes(who) ? "allowed" : "refused");
    }
    // The doctor, as an owner, has added a member and removed them again.
    const writes = who === "doctor" ? 2 : Number(INSIDE.includes(who));
    before = before.with(0, [{ revision: before[0][0].revision + writes }]);
    if (who !== "administrator")
      expect(await call(theirs, server, "chooseRoles", [await administratorRole(sql)])).toBe(
        "refused",
      );
  }
  expect(await written()).not.toEqual(before);
});

/** A group, two proposals from the command line, and one of the administrator's. */
function seedApprovals(sql) {
  return sql(`insert into groups values ('${GROUP}', 'Interns', 'interns', null, now(), now());
    insert into proposals (proposed, summary, proposer_ids, proposer_name, made_at, state)
    select '{"kind": "four-eyes-off"}', 'Turn four eyes off', ids, 'Someone', now(), 'waiting'
    from (values ('{}'), ('{}'), (array(select id from users where name = 'root'))) as given(ids)`);
}

async function administratorRole(sql) {
  return (await sql("select id from roles where name = 'rolebook:administrator'")).map(
    ({ id }) => id,
  );
}

test("each page and download shows only to those who may see it", async ({
  page,
  server,
  rolebook,
  visitor,
}) => {
  expect(routesOf("app", "route.ts")).toEqual(
    [
      "/api/auth/[...nextauth]",
      "/downloads/[file]",
      "/downloads/my-units/[file]",
      "/downloads/evidence.zip",
      "/downloads/policy.yaml",
      "/downloads/stories.yaml",
      "/downloads/work-list.csv",
      "/systems/[id]/progress",
      "/import/progress",
      "/open/[[...path]]",
      "/reviews/[id]/allows",
      "/search",
      "/charts/[chart]",
    ].sort(),
  );
  expect(routesOf("app/(console)", "page.tsx")).toEqual(["/", ...Object.keys(PAGES)].sort());
  const pages = await everyone({ page, server, rolebook, visitor });
  await seedApprovals((text) => query(rolebook.settings.DATABASE_URL, text));
  await seedWebhook(page, server);
  // Evidence needs a closed review, and the reviewers' own page an open one.
  await query(
    rolebook.settings.DATABASE_URL,
    `insert into reviews (id, name, scope, revision, starter, started_at, due_at)
    overriding system value values (99, 'Past', 'All', 1, 'root', now(), now())`,
  );
  await rolebook.must("review", "close", "Past");
  const [ward] = await query(
    rolebook.settings.DATABASE_URL,
    "select id from units where name = $1",
    [WARD],
  );

  for (const [who, theirs] of Object.entries(pages)) {
    for (const [route, allowed] of Object.entries(DOWNLOADS)) {
      const path = route.replace("[ward]", ward.id);
      expect((await theirs.request.get(path)).status(), `${path} as ${who}`).toBe(
        allowed.includes(who) ? 200 : ["nobody", HALFWAY].includes(who) ? 401 : 403,
      );
    }
    const known = new Map();
    for (const [route, allowed] of Object.entries(PAGES)) {
      const [first] = route.endsWith("[id]")
        ? await query(
            rolebook.settings.DATABASE_URL,
            route.startsWith("/trail")
              ? "select 2 as id"
              : `select max(id) as id from ${route.split("/")[1]} where id <> 99`,
          )
        : [];
      const path = route.replace("[id]", first?.id);
      const opened = /^(?!Sign in|Choose your role|Not |This page)/;
      // The browser loads each page for whoever may do least. accessibility.spec.ts has the most.
      if (who === allowed[0] && who !== "administrator") {
        await theirs.goto(path);
        await expect(heading(theirs), `${route} as ${who}`).toHaveText(opened);
      } else if (allowed.includes(who)) {
        expect(await headingAfterRedirects(theirs, path, known), `${route} as ${who}`).toMatch(
          opened,
        );
      } else {
        const needsRole = who === "no role" && allowed.length > 0;
        const refusal =
          { nobody: "Sign in", [HALFWAY]: "Confirm it is you" }[who] ??
          (needsRole ? "Choose your role" : "Not allowed");
        expect(await headingAfterRedirects(theirs, path, known), `${route} as ${who}`).toBe(
          refusal,
        );
      }
    }
  }

  // The ward's nurse shows to the ward's own administrator, and by no address to the other.
  for (const path of [
    ...MY_UNITS,
    ...["access", "holders", "trail"].map((name) => `/downloads/my-units/${name}.json`),
  ]) {
    // In print, a page has all its rows.
    const textFor = async ([who], search) =>
      (await pages[who].request.get(`${path}?print=1${search}`)).text();
    if (!path.endsWith("violations"))
      expect(await textFor(INSIDE, ""), path).toContain("oskar.brandt");
    for (const search of ["", `&unit=${ward.id}`, "&q=brandt", "&at=2999-01-01"])
      expect(await textFor(OUTSIDE, search), path + search).not.toMatch(/oskar\.brandt|Cardiology/);
  }

  // Home shows the whole organisation only to those who read the reports.
  for (const who of ["nobody", "doctor", "no role", ...UNIT_ADMINISTRATORS])
    expect(await (await pages[who].request.get("/")).text()).not.toMatch(
      /Recent changes|monitored rule|at revision/,
    );
  await pages.doctor.goto("/users");
  await expect(heading(pages.doctor)).toHaveText("Not allowed");
  await pages.auditor.goto("/users");
  await pages.auditor.getByRole("link", { name: "Ann Whitfield" }).click();
  await expect(heading(pages.auditor)).toHaveText("Ann Whitfield");
  await expect(pages.auditor.getByRole("main").getByRole("button")).toHaveCount(0);
});
