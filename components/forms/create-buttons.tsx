import { Plus, ShieldCheck, Upload, UserPlus } from "lucide-react";
import type { ReactNode } from "react";
import { buttonClass } from "../ui/button-class";
import { DialogButton } from "../ui/dialog";
import { Link } from "../ui/link";
import { InviteAuditorForm } from "./invite-auditor-form";
import type { InviteAuditorProps } from "./invite-auditor-form";
import { NewRoleForm } from "./role-forms";
import { RuleForm } from "./rule-form";
import { TransactionForm } from "./transaction-form";
import { JoinForm } from "./user-forms";

export function JoinButton(): ReactNode {
  return (
    <DialogButton
      look="primary"
      icon={<UserPlus />}
      label="Add user"
      description="Add them and give them their roles, in one step."
    >
      <JoinForm />
    </DialogButton>
  );
}

export function InviteAuditorButton(props: InviteAuditorProps): ReactNode {
  return (
    <DialogButton
      icon={<ShieldCheck />}
      label="Invite an auditor"
      description="An auditor reads the policy, the reports and the audit log, and can change no access."
    >
      <InviteAuditorForm {...props} />
    </DialogButton>
  );
}

/** For an empty list. */
export function ImportLink(): ReactNode {
  return (
    <Link href="/import" className={buttonClass()}>
      <Upload /> Import a file
    </Link>
  );
}

export function NewRoleButton(): ReactNode {
  return (
    <DialogButton look="primary" icon={<Plus />} label="New role">
      <NewRoleForm />
    </DialogButton>
  );
}

export function NewTransactionButton(): ReactNode {
  return (
    <DialogButton look="primary" icon={<Plus />} label="New transaction">
      <TransactionForm />
    </DialogButton>
  );
}

export function NewRuleButton(): ReactNode {
  return (
    <DialogButton look="primary" icon={<Plus />} label="New rule">
      <RuleForm />
    </DialogButton>
  );
}
