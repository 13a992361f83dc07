import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Id } from "@/lib/engine/model/types";
import type { RuleRow } from "@/lib/features/policy/rules";
import type { Page } from "@/lib/features/views/paging";
import { RULE_KIND_WORDS } from "../policy/rule-kinds";
import { Card, Toolbar } from "../ui/card";
import { SearchBox } from "../ui/query-controls";
import { SideList } from "../ui/side-list";
import { PagerOf } from "../ui/table";

export function RuleList({
  page,
  chosen,
}: {
  page: Page<RuleRow>;
  chosen: Id | undefined;
}): ReactNode {
  const items = page.rows.map(({ rule: { id, name, kind, scope }, violations }) => ({
    id,
    name,
    detail: (
      <>
        {RULE_KIND_WORDS[kind].title}
        {scope === "same-unit" && ", at the same unit"}
        {violations ? (
          <>
            {" "}
            · <span className="whitespace-nowrap text-warn">{plural(violations, "violation")}</span>
          </>
        ) : null}
      </>
    ),
  }));
  return (
    <Card>
      <Toolbar>
        <SearchBox label="Search rules" />
      </Toolbar>
      <SideList param="rule" chosen={chosen} create="New rule" items={items} />
      <PagerOf page={page} />
    </Card>
  );
}
