import assert from "node:assert";
import { callAction } from "@/lib/testing/actions";
import { query } from "@/lib/testing/postgresql";
import { medianOf } from "./measure";

const FILTER = { roleSearch: "", transactionSearch: "", roles: [], rows: "all", byObject: false };

/** For each page: its label, and a function that loads it and checks what came. */
export async function pagesOf({ url, databaseUrl, cookie }) {
  const idOf = async (table, name) =>
    (await query(databaseUrl, `select id from ${table} where name = $1`, [name]))[0].id;
  const page = (path, expected) => [
    path.replace(/\/\d+/, "/ID"),
    () => fetch(url + path, { headers: { cookie } }),
    expected,
  ];
  const action = (label, name, args, expected) => [
    label,
    () => callAction(url, name, args, { cookie }),
    expected,
  ];
  const role = await idOf("roles", "r3.0");
  const pages = [
    page("/", "Needs attention"),
    page("/search?q=u7.49", "u7.490"),
    page("/search?q=u", "u0.0"),
    page("/search?q=nobody+at+all", '"matches":[]'),
    page("/charts/violations", '"href"'),
    page("/charts/expiring", '"href"'),
    page("/users", "u0.0"),
    page("/users?q=u7.49", "u7.499"),
    page(`/users/${await idOf("users", "u3.1")}`, "Effective access"),
    page("/roles", "r0.0"),
    page("/roles?sort=transactions", "Transactions"),
    page(`/roles/${role}`, "r3.0"),
    page(`/roles/${role}?tab=members`, "u3."),
    page("/transactions", "t0.0"),
    page(`/transactions/${await idOf("transactions", "t3.1")}`, "t3.1"),
    page("/rules", "rule0.0"),
    page(`/rules/${await idOf("rules", "rule3.1")}`, "rule3.1"),
    page("/hierarchy", "A senior inherits"),
    action(
      "the graph's data",
      "findGraph",
      [{ focus: null, expansions: [], shown: [] }],
      '"nodes"',
    ),
    page("/matrix", "Which role may"),
    action(
      "the matrix's data",
      "findMatrix",
      [FILTER, { top: 0, bottom: 60, left: 0, right: 40 }],
      '"rowCount"',
    ),
    page("/rule-editor", "rule0.0"),
    page("/my-access", "My assignments"),
    page("/reports/access", "Read the policy"),
    page("/reports/violations", "Violations"),
    page("/trail", "Assigned"),
    page("/decisions", "department"),
  ];
  return pages.map(([label, load, expected]) => [
    label,
    async () =>
      assert((await (await load()).text()).includes(expected), `${label} lacks "${expected}".`),
  ]);
}

/**
 * Milliseconds to the last byte, by page. Each load follows a change, so nothing is served from the
 * last one's work.
 */
export async function timePages(context, change) {
  const results = {};
  for (const [label, load] of await pagesOf(context)) {
    await load();
    results[label] = await medianOf(9, load, change);
  }
  return results;
}
