"use client";

import type { ReactNode } from "react";
import { ruleInWords } from "@/lib/engine/decisions/explain";
import type { Change } from "@/lib/engine/model/changes";
import { MAX_NAME_LENGTH } from "@/lib/engine/model/names";
import { isStatic, memberKind } from "@/lib/engine/model/types";
import type { Ref, Rule, RuleKind } from "@/lib/engine/model/types";
import { useHasUnits } from "../context/viewer";
import { Names } from "../policy/names";
import { Picker } from "../policy/picker";
import { RULE_KIND_WORDS, RULE_MODE_WORDS, RULE_SCOPE_WORDS } from "../policy/rule-kinds";
import { Button } from "../ui/button";
import { RadioCards, TextField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { namesOnlyIn, NO_REFS, useEdits } from "./edits";

export function RuleForm({
  rule,
  members: stored = NO_REFS,
}: {
  rule?: Rule;
  members?: readonly Ref[];
}): ReactNode {
  const { fields, start, changed, bind } = useEdits({
    name: rule?.name ?? "",
    description: rule?.description ?? "",
    kind: rule?.kind ?? "static-transactions",
    members: stored,
    atMost: String(rule?.atMost ?? 1),
    mode: rule?.mode ?? "enforce",
    scope: rule?.scope ?? "anywhere",
  });
  const { description, kind, members, mode } = fields;
  const scope = isStatic(kind) ? fields.scope : "anywhere";
  const hasScope = (useHasUnits() || start.scope !== "anywhere") && isStatic(kind);
  // A suggested name lets the rule be previewed before a name is typed.
  const suggested =
    members.length > 1 && !rule
      ? members
          .slice(0, 3)
          .map((member) => member.name)
          .join(" or ")
          .slice(0, MAX_NAME_LENGTH)
      : "";
  const name = fields.name.trim() || suggested;
  const atMost = members.length > 2 ? Number(fields.atMost) : 1;

  function chooseKind(next: RuleKind): void {
    if (memberKind(next) !== memberKind(kind)) bind("members").onChange(NO_REFS);
    bind("kind").onChange(next);
  }

  const changes: Change[] = rule
    ? [
        ...namesOnlyIn(members, start.members).map((member): Change => ({
          op: "addRuleMember",
          rule: rule.name,
          member,
        })),
        ...namesOnlyIn(start.members, members).map((member): Change => ({
          op: "deleteRuleMember",
          rule: rule.name,
          member,
        })),
        {
          op: "updateRule",
          rule: rule.name,
          name: changed.name,
          description: changed.description,
          mode: changed.mode,
          scope: changed.scope,
          atMost: atMost === Number(start.atMost) ? undefined : atMost,
        },
      ]
    : [
        {
          op: "addRule",
          rule: name,
          description,
          kind,
          members: members.map((member) => member.name),
          atMost,
          mode,
          scope,
          expect: "new",
        },
      ];
  const isReady = name.trim() && members.length >= 2 && Object.keys(changed).length > 0;
  const words = rule
    ? { submit: "Save", done: "Rule saved" }
    : { submit: "Create rule", done: "Rule created", next: "/rules/", repeats: true };
  const monitorInstead = (
    <Button size="small" onClick={() => bind("mode").onChange("monitor")}>
      Monitor it instead
    </Button>
  );

  return (
    <ChangeForm changes={isReady ? changes : null} extraRemedy={monitorInstead} {...words}>
      <div className="grid gap-4 sm:grid-cols-2">
        <TextField label="Name" required={!suggested} placeholder={suggested} {...bind("name")} />
        <TextField label="Description" optional {...bind("description")} />
      </div>
      {!rule && (
        <RadioCards
          label="Kind"
          options={RULE_KIND_WORDS}
          columns={2}
          value={kind}
          onChange={chooseKind}
        />
      )}
      <Picker
        label={`Conflicting ${memberKind(kind)}s`}
        kind={memberKind(kind)}
        hint={members.length < 2 ? "Choose at least two." : undefined}
        {...bind("members")}
      />
      {members.length > 2 && (
        <TextField
          label="At most"
          type="number"
          min={1}
          max={members.length - 1}
          {...bind("atMost")}
        />
      )}
      {hasScope && (
        <RadioCards label="Scope" options={RULE_SCOPE_WORDS} columns={2} {...bind("scope")} />
      )}
      <RadioCards label="Mode" options={RULE_MODE_WORDS} columns={2} {...bind("mode")} />
      {members.length > 1 && (
        <p aria-label="The rule in words" role="note" className="border-l-2 border-accent pl-3">
          {ruleInWords({ kind, atMost, scope })}: <Names of={members} />.{" "}
          {mode === "monitor" && "Breaches are reported, and not refused."}
        </p>
      )}
    </ChangeForm>
  );
}
