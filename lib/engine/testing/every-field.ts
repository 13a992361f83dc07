import { allocate, assign, exception, role, rule, unit } from "./desk";

const modes = (...modes) => [{ object: "Ledger", modes }];

/**
 * Changes that give every field a value other than its default. A test fails until a new field is
 * set here.
 */
export const EVERY_FIELD = [
  { op: "addUser", user: "ann", displayName: "Ann Lee", email: "ann@example.com" },
  {
    op: "addUser",
    user: "bob",
    enabled: false,
    leavesAt: "2900-01-01",
    title: "Clerk",
    department: "Sales",
    manager: "ann",
  },
  unit("North"),
  unit("Leeds", "North"),
  { op: "addUser", user: "till", service: true },
  {
    op: "addTransaction",
    transaction: "Post",
    description: "Posts",
    action: "post",
    access: modes("read", "write"),
  },
  ...role("Clerk", ["File", "Sign"]),
  ...role("Boss", [], ["Clerk"]),
  { op: "updateRole", role: "Boss", description: "Leads", delegable: true },
  { op: "setRoleOwner", role: "Boss", owner: "ann" },
  allocate("Boss", "Post", { access: modes("read"), onlyOwn: "author" }),
  assign("ann", "Boss", {
    unit: "Leeds",
    from: "2020-01-01",
    until: "2900-01-01",
    except: ["Sign"],
  }),
  rule("Apart", "static-roles", ["Clerk", "Boss"], {
    description: "Audit",
    mode: "monitor",
    scope: "same-unit",
  }),
  rule("Three", "per-record", ["Post", "File", "Sign"], { atMost: 2 }),
  exception("Apart", "ann", "2900-01-01"),
];
