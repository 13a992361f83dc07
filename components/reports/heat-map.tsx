import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { HeatMap as Heat } from "@/lib/features/audit/reports/heat-map";
import type { Query } from "@/lib/features/views/paging";
import { Name } from "../policy/name";
import { Card } from "../ui/card";
import { Link } from "../ui/link";

export function HeatMap({ heat, query }: { heat: Heat; query: Query }): ReactNode {
  const { rules, roles, people, isPartial } = heat;
  const max = Math.max(...people.flat());
  const href = (rule: number, role: number): string =>
    `?${new URLSearchParams({ ...(query.at && { at: query.at }), rule: String(rule), role: String(role) })}`;
  return (
    <Card
      title="Where violations gather"
      hint={`People who break each rule, by the roles that they are assigned.${isPartial ? " Only the ten largest are shown." : ""}`}
    >
      <div className="overflow-x-auto p-3">
        <table className="border-separate border-spacing-1">
          <thead>
            <tr>
              <td />
              {roles.map((role) => (
                <th
                  key={role.id}
                  scope="col"
                  className="w-24 min-w-20 px-1 align-bottom text-xs font-medium"
                >
                  <Name of={role} />
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rules.map((rule, i) => (
              <tr key={rule.id}>
                <th scope="row" className="max-w-64 min-w-32 pr-3 text-left font-medium">
                  <Name of={rule} />
                </th>
                {roles.map((role, j) => {
                  const count = people[i]?.[j] ?? 0;
                  const background = `color-mix(in srgb, var(--color-heat) ${Math.round(20 + (80 * count) / max)}%, transparent)`;
                  return (
                    <td
                      key={role.id}
                      className="h-9 rounded-md bg-wash p-0 [print-color-adjust:exact]"
                    >
                      {count > 0 && (
                        <Link
                          href={href(rule.id, role.id)}
                          aria-label={`${plural(count, "person", "people")} with ${role.name} under ${rule.name}`}
                          className="grid h-9 place-items-center rounded-md font-semibold tabular-nums"
                          style={{ background }}
                        >
                          {count.toLocaleString("en")}
                        </Link>
                      )}
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Card>
  );
}
