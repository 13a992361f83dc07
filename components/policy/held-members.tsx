import { Fragment } from "react";
import type { ReactNode } from "react";
import type { Violation } from "@/lib/engine/model/types";
import { Name } from "./name";
import { AtUnit, Chain } from "./names";

/** The members of a rule that someone holds, and by which paths. */
export function HeldMembers({ violation }: { violation: Violation }): ReactNode {
  return (
    <ul className="space-y-1">
      {violation.held.map(({ member, paths, units }) => (
        <li key={member.id}>
          <Name of={member} strong />{" "}
          <span className="text-soft">
            {paths.map((path, i) => (
              <Fragment key={i}>
                {i > 0 && ", and "}
                {path.length === 1 && member.kind === "role" ? (
                  "assigned"
                ) : (
                  <>
                    through <Chain of={path} />
                  </>
                )}
                <AtUnit unit={units[i] ?? null} />
              </Fragment>
            ))}
          </span>
        </li>
      ))}
    </ul>
  );
}
