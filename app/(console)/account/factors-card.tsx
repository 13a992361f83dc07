import { Fingerprint, LifeBuoy, Plus, ShieldCheck, Smartphone } from "lucide-react";
import type { ReactNode } from "react";
import {
  AddFactorForm,
  RemoveFactorForm,
  RenewCodesForm,
} from "@/components/second-factor/account-forms";
import { Badge } from "@/components/ui/badge";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Time } from "@/components/ui/time";
import { atConsole } from "@/lib/adapters/console/caller";
import { factorChoices } from "@/lib/features/identity/own-factors";
import { factorsOf } from "@/lib/features/second-factor/factors";
import { RECOVERY_CODES } from "@/lib/features/second-factor/limits";
import { countRecoveryCodes } from "@/lib/features/second-factor/recovery-codes";
import type { Caller } from "@/lib/store/caller";
import { Item } from "./item";

const FEW_CODES = 3;

export async function FactorsCard({ caller }: { caller: Caller }): Promise<ReactNode> {
  const { store, user } = caller;
  const [factors, codes, choices] = await Promise.all([
    factorsOf(store.db, user.id),
    countRecoveryCodes(store.db, user.id),
    factorChoices(atConsole(caller)),
  ]);
  const add = (
    <DialogButton size="small" icon={<Plus />} label="Add a second factor" brief="Add">
      <AddFactorForm choices={choices} />
    </DialogButton>
  );
  return (
    <Card title="Second factor" hint="Asked for each time you sign in." actions={add}>
      {factors.length === 0 ? (
        <Empty icon={ShieldCheck} title="You have no second factor">
          With a passkey or an authenticator app, a stolen password is not enough to sign in as you.
        </Empty>
      ) : (
        <ul className="divide-y">
          {factors.map(({ id, name, passkey, addedAt, usedAt }) => (
            <Item
              key={id}
              icon={passkey ? Fingerprint : Smartphone}
              title={
                <>
                  {name}
                  {passkey && passkey.rpId !== new URL(choices.url).hostname && (
                    <Badge tone="warn">Works only at {passkey.rpId}</Badge>
                  )}
                </>
              }
              action={
                <DialogButton
                  size="small"
                  label={`Remove ${name}`}
                  brief="Remove"
                  description="Your other sessions end too. Confirm it is you, to remove it."
                >
                  <RemoveFactorForm choices={choices} id={id} />
                </DialogButton>
              }
            >
              {passkey ? "Passkey" : "Authenticator app"} · added <Time at={addedAt} as="day" />
              {usedAt && (
                <>
                  {" "}
                  · last used <Time at={usedAt} />
                </>
              )}
            </Item>
          ))}
          <Item
            icon={LifeBuoy}
            title={
              <>Recovery codes {codes <= FEW_CODES && <Badge tone="warn">Make new ones</Badge>}</>
            }
            action={
              <DialogButton
                size="small"
                label="Make new recovery codes"
                brief="Make new"
                description="Your old codes stop working. Confirm it is you first."
              >
                <RenewCodesForm choices={choices} />
              </DialogButton>
            }
          >
            {codes} of {RECOVERY_CODES} left
          </Item>
        </ul>
      )}
    </Card>
  );
}
