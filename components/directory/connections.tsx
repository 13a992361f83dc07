import type { ReactNode } from "react";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import type { ApplicationView } from "@/lib/features/applications/application-list";
import { PROVISIONER_COMMAND } from "@/lib/features/applications/keys";
import { Card } from "../ui/card";
import { CopyField } from "../ui/copy-field";
import { Link } from "../ui/link";
import { Time } from "../ui/time";

const address = (): string => `${process.env.NEXTAUTH_URL}/scim/v2`;

/** The directories that have a key which works. */
export function Connections({
  applications,
}: {
  applications: readonly ApplicationView[];
}): ReactNode {
  const connected = applications.flatMap(({ account, isEnabled, keys }) => {
    const live = keys.filter(
      ({ role, state }) =>
        role.name === PROVISIONER && (state === "working" || state === "rotated"),
    );
    return isEnabled && live.length > 0
      ? { ...account, heardAt: Math.max(...live.map(({ usedAt }) => usedAt ?? 0)) }
      : [];
  });
  if (connected.length === 0) return null;
  const keys = (
    <Link href="/applications" className="text-link">
      Keys
    </Link>
  );
  return (
    <Card title="Connected" hint={address()} actions={keys}>
      {connected.map(({ id, name, heardAt }) => (
        <p key={id} className="flex flex-wrap justify-between gap-x-4 px-4 py-2.5">
          <bdi className="min-w-0 font-medium">{name}</bdi>
          <span className="text-soft">
            {heardAt ? (
              <>
                Last heard from <Time at={heardAt} />
              </>
            ) : (
              "Not heard from yet"
            )}
          </span>
        </p>
      ))}
    </Card>
  );
}

export function ConnectOnServer(): ReactNode {
  return (
    <div className="space-y-4 p-5">
      <div className="space-y-1.5">
        <p>Run this, approve the account that it proposes, and run it again for the key.</p>
        <CopyField label="Command" value={PROVISIONER_COMMAND} lines={2} />
      </div>
      <div className="space-y-1.5">
        <p>Give the directory this address with it.</p>
        <CopyField label="SCIM address" value={address()} />
      </div>
    </div>
  );
}
