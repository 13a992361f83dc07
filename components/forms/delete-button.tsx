import { Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref } from "@/lib/engine/model/types";
import { DialogButton } from "../ui/dialog";
import { ChangeForm } from "./change-form";

function deletionOf({ kind, name }: Ref): Change {
  if (kind === "user") return { op: "deleteUser", user: name };
  if (kind === "role") return { op: "deleteRole", role: name };
  if (kind === "unit") return { op: "deleteUnit", unit: name };
  return kind === "rule"
    ? { op: "deleteRule", rule: name }
    : { op: "deleteTransaction", transaction: name };
}

export function DeleteButton({ of, children }: { of: Ref; children: ReactNode }): ReactNode {
  return (
    <DialogButton
      label="Delete"
      look="quiet"
      icon={<Trash2 />}
      title={`Delete ${nameInWords(of)}`}
      description={children}
    >
      <ChangeForm
        changes={[deletionOf(of)]}
        submit={`Delete ${of.kind}`}
        done={`${nameInWords(of)} deleted`}
        next={`/${of.kind}s`}
        isDestructive
      />
    </DialogButton>
  );
}
