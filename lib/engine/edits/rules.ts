import { coverOf } from "../decisions/separation";
import { withDefaults } from "../facts/defaults";
import type { PathTo } from "../facts/kinds";
import type { ChangeOf } from "../model/changes";
import { accountFor } from "../model/exhaustive";
import { same } from "../model/facts";
import { parseInstant } from "../model/instants";
import { cleanName, cleanText, foldCase, quote } from "../model/names";
import { refuse } from "../model/refusal";
import { isStatic, memberKind } from "../model/types";
import type { Id, Rule, RuleKind } from "../model/types";
import { sortedIds, updated } from "./editor";
import type { Editor } from "./editor";

function findMember(editor: Editor, kind: RuleKind, name: string): Id {
  const { roles, transactions } = editor.policy;
  return (
    memberKind(kind) === "role"
      ? editor.findEditable(roles, name)
      : editor.findEditable(transactions, name)
  ).id;
}

function withDetails(rule: Rule, change: ChangeOf<"addRule" | "updateRule">): Rule {
  return {
    id: rule.id,
    name: rule.name,
    description: updated(change.description, rule.description, (text) =>
      cleanText(text, "description"),
    ),
    kind: rule.kind,
    members: rule.members,
    atMost: change.atMost ?? rule.atMost,
    mode: change.mode ?? rule.mode,
    scope: change.scope ?? (isStatic(rule.kind) ? rule.scope : "anywhere"),
  };
}

export function addRule(editor: Editor, change: ChangeOf<"addRule">): void {
  const { rules, nextId } = editor.policy;
  const old = editor.findExisting(rules, change.rule, change.expect);
  const name = old?.name ?? editor.uniqueName(rules, change.rule);
  const { kind } = change;
  const members = sortedIds(change.members.map((member) => findMember(editor, kind, member)));
  const rule: Rule = old
    ? { ...old, kind, members }
    : withDefaults("rule", { id: nextId, name, kind, members });
  editor.write("rule", old, withDetails(rule, change));
}

export function updateRule(editor: Editor, change: ChangeOf<"updateRule">): void {
  const { rules } = editor.policy;
  const old = editor.findEditable(rules, change.rule);
  const name = updated(change.name, old.name, (typed) => editor.uniqueName(rules, typed, old.id));
  editor.write("rule", old, withDetails({ ...old, name }, change));
}

accountFor<PathTo<"rule">>({ "exception.rule": "removed" });

export function deleteRule(editor: Editor, change: ChangeOf<"deleteRule">): void {
  const { rules, exceptionsByRule } = editor.policy;
  const rule = editor.findEditable(rules, change.rule);
  for (const exception of [...exceptionsByRule.of(rule.id).values()])
    editor.write("exception", exception, null);
  editor.write("rule", rule, null);
}

export function editRuleMember(
  editor: Editor,
  change: ChangeOf<"addRuleMember" | "deleteRuleMember">,
): void {
  const old = editor.findEditable(editor.policy.rules, change.rule);
  const adding = change.op === "addRuleMember";
  // The same list of changes may have deleted the member first, and now be removing it from the
  // rule.
  const catalogue = memberKind(old.kind) === "role" ? editor.base.roles : editor.base.transactions;
  const former = adding ? undefined : catalogue.match(change.member)?.id;
  const isGone =
    former !== undefined &&
    !(editor.policy.roles.find(former) ?? editor.policy.transactions.find(former));
  const member =
    isGone && old.members.includes(former) ? former : findMember(editor, old.kind, change.member);
  const members = adding
    ? sortedIds([...old.members, member])
    : old.members.filter((id) => id !== member);
  editor.write("rule", old, { ...old, members });
}

export function grantException(editor: Editor, change: ChangeOf<"grantException">): void {
  const { rules, users, exceptionsByUser } = editor.policy;
  const rule = editor.findEditable(rules, change.rule);
  const user = editor.find(users, change.user);
  const old = exceptionsByUser.of(user.id).get(rule.id);
  const required = (text: string, what: string): string =>
    cleanText(text, what) ?? refuse("invalid", `An exception needs a ${what}.`);
  const terms = {
    until: parseInstant(change.until, "end"),
    reason: required(change.reason, "reason"),
    control: required(change.control, "mitigating control"),
  };
  const grantor = updated(change.grantor, undefined, (typed) => cleanName(typed, "grantor"));
  const covers = updated(change.covers, undefined, (names) =>
    sortedIds(names.map((name) => findMember(editor, rule.kind, name))),
  );
  const restates =
    old !== undefined &&
    same(old, { ...old, ...terms }) &&
    (grantor ?? old.grantor) === old.grantor &&
    (covers ?? old.covers).every((member) => old.covers.includes(member));
  // Importing the same file again must not stretch an exception over what the user has gained
  // since.
  if (restates && coverOf(editor.base, old, editor.now).length > 0) return;
  const ownNames = [user.name, user.displayName, user.email].map((name) => name && foldCase(name));
  if (editor.author.users?.includes(user.id) || (grantor && ownNames.includes(foldCase(grantor)))) {
    refuse(
      "invalid",
      `${quote(user.name)} can't be the grantor of their own exception. Someone else must grant it.`,
    );
  }
  // `checkConflicts` trims `covers` to what the user holds once all the changes are made.
  const exception = {
    rule: rule.id,
    user: user.id,
    ...terms,
    grantor: grantor ?? editor.author.name,
    covers: covers ?? rule.members,
  };
  editor.write("exception", old, exception);
  editor.noteGrant(exception);
}

/**
 * Under an enforced static rule the conflict would be left uncovered, so the exception lapses
 * instead.
 */
export function endException(editor: Editor, change: ChangeOf<"endException">): void {
  const { rules, users, exceptionsByUser } = editor.policy;
  const rule = editor.findEditable(rules, change.rule);
  const old = exceptionsByUser.of(editor.find(users, change.user).id).get(rule.id);
  if (!old) return;
  const lapses = rule.mode === "enforce" && isStatic(rule.kind);
  editor.write(
    "exception",
    old,
    lapses ? { ...old, until: Math.min(old.until, editor.now) } : null,
  );
}
