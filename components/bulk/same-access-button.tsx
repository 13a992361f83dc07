"use client";

import { Copy } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { ChangeForm } from "../forms/change-form";
import { useSameAccess } from "../forms/use-same-access";
import { DialogButton } from "../ui/dialog";

function SameAccessForm({ user }: { user: Ref }): ReactNode {
  const { copies, picker, list } = useSameAccess(user.id);
  return (
    <ChangeForm
      changes={copies?.length ? copies.map((copy) => ({ ...copy, user: user.name })) : null}
      submit="Assign"
      done="Access copied"
    >
      {picker}
      {list}
    </ChangeForm>
  );
}

export function SameAccessButton({ user }: { user: Ref }): ReactNode {
  return (
    <DialogButton
      size="small"
      icon={<Copy />}
      label="Same access as…"
      title={`Copy a colleague's access to ${nameInWords(user)}`}
      description="They keep the roles that they have."
    >
      <SameAccessForm user={user} />
    </DialogButton>
  );
}
