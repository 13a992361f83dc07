import { Plus, UserPlus } from "lucide-react";
import type { ReactNode } from "react";
import { DialogButton } from "../ui/dialog";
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
