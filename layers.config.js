// The source folders, lowest first. A folder imports only from those before it in this list, and ESLint enforces that.
// Add each new folder here: one that is not listed counts as part of its parent.

/**
 * @param {string} parent
 * @param {string[]} folders
 * @returns {string[]}
 */
const under = (parent, folders) => folders.map((folder) => `${parent}/${folder}`);

export const LAYERS = [
  "lib/base",
  ...under("lib/engine", [
    "model",
    "facts",
    "state",
    "decisions",
    "edits",
    "validation",
    "changes",
    "analysis",
  ]),
  "db/schema",
  "db/embedded",
  "db",
  "lib/store",
  ...under("lib/features", [
    "views",
    "policy",
    "decisions",
    "applications",
    "reviews",
    "directory",
    ...under("files", ["source", "workbook", "tables", "casbin", "policy-file", "keycloak"]),
    "files",
    "mining/algorithm",
    "mining",
    ...under("authoring", ["stories", "drafts", "matrix"]),
    "authoring",
    "approvals",
    "identity",
    ...under("audit", ["reports", "least-privilege", "trail"]),
    "audit",
    "backup",
  ]),
  "lib/features",
  ...under("lib/adapters", [
    "public",
    "http",
    "api/routes",
    "api",
    "scim",
    "sample",
    "set-up",
    "jobs",
    "console",
    "server",
    "cli",
  ]),
  "app/actions",
  ...under("components", [
    "ui",
    "context",
    "policy",
    "forms",
    "tables",
    "shell",
    "entry",
    "draft",
    "trail",
  ]),
  ...under("components", [
    "applications",
    "approvals",
    "directory",
    "graph",
    "import",
    "matrix",
    "overview",
    "reports",
    "reviews",
    "rule-editor",
    "settings",
    "simulator",
    "units",
  ]),
  "app",
];
