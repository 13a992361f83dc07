import { Link2 } from "lucide-react";
import type { ReactNode } from "react";
import { Callout } from "../ui/callout";
import { DialogButton } from "../ui/dialog";
import { LinkOwnAccountForm } from "./forms";

export function LinkOwnAccount({ provider }: { provider: string }): ReactNode {
  return (
    <Callout tone="accent" title={`Your own account is not linked to ${provider} yet`}>
      <DialogButton
        size="small"
        icon={<Link2 />}
        label="Link my account"
        description={`You sign in at ${provider}, and from then on that opens this account.`}
      >
        <LinkOwnAccountForm provider={provider} />
      </DialogButton>
    </Callout>
  );
}
