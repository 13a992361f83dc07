import type { ReactNode } from "react";
import { ChangePasswordForm } from "@/components/entry/password-forms";
import { Screen } from "@/components/shell/screen";
import { Card } from "@/components/ui/card";
import { pageCaller } from "@/lib/console/caller";

export default async function Password(): Promise<ReactNode> {
  await pageCaller();
  return (
    <Screen title="Change password" lead="You stay signed in here. Your other sessions end.">
      <div className="max-w-md">
        <Card>
          <div className="p-5">
            <ChangePasswordForm />
          </div>
        </Card>
      </div>
    </Screen>
  );
}
