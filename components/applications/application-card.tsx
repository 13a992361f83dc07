import type { ReactNode } from "react";
import { APPLICATION } from "@/lib/engine/model/built-ins";
import type { ApplicationView, KeyView } from "@/lib/features/applications/application-list";
import { ROTATION_HOURS } from "@/lib/features/applications/limits";
import { Name } from "../policy/name";
import { Names } from "../policy/names";
import { Badge } from "../ui/badge";
import { Card } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Table } from "../ui/table";
import { Time } from "../ui/time";
import { ConfirmRevoke, RequireSessions } from "./controls";
import { RotateKeyForm } from "./key-forms";

function State({ state, expiresAt }: KeyView): ReactNode {
  if (state === "revoked") return <Badge>Revoked</Badge>;
  if (state === "unassigned")
    return (
      <>
        <Badge tone="bad">Stopped</Badge>
        <p className="mt-0.5 text-xs text-soft">Its account administers no unit.</p>
      </>
    );
  if (state === "stopped" || state === "to-rotate")
    return (
      <>
        {state === "stopped" ? (
          <Badge tone="bad">Stopped</Badge>
        ) : (
          <Badge tone="warn">Working; rotate it</Badge>
        )}
        <p className="mt-0.5 text-xs text-soft">Its maker is no longer an administrator.</p>
      </>
    );
  if (expiresAt === null) return <Badge tone="good">Working</Badge>;
  if (state === "expired")
    return (
      <Badge>
        Expired <Time at={expiresAt} as="end" />
      </Badge>
    );
  return (
    <Badge tone={state === "rotated" ? "warn" : "good"}>
      {state === "rotated" ? "Rotated; stops" : "Until"} <Time at={expiresAt} as="end" />
    </Badge>
  );
}

function Actions({ id, hint, role, state, example }: KeyView & { example: string }): ReactNode {
  if (state === "revoked" || state === "expired") return null;
  return (
    <span className="inline-flex gap-1.5">
      {state !== "rotated" && state !== "unassigned" && (
        <DialogButton
          size="small"
          brief="Rotate"
          label={`Rotate the key ending in ${hint}`}
          description={
            state === "stopped"
              ? "You get a new key, with the same role."
              : `You get a new key. This one works for up to ${ROTATION_HOURS} more hours, unless you revoke it.`
          }
        >
          <RotateKeyForm id={id} role={role.name} example={example} />
        </DialogButton>
      )}
      <DialogButton
        size="small"
        brief="Revoke"
        label={`Revoke the key ending in ${hint}`}
        description="Its very next request is refused, on every instance."
      >
        <ConfirmRevoke id={id} />
      </DialogButton>
    </span>
  );
}

export function ApplicationCard({
  application,
  mayManage,
  example,
}: {
  application: ApplicationView;
  mayManage: boolean;
  example: string;
}): ReactNode {
  const { account, isEnabled, requiresSessions, keys } = application;
  const asks = keys.some(({ role }) => role.name === APPLICATION);
  const setting = mayManage
    ? asks && <RequireSessions application={account.id} requires={requiresSessions} />
    : requiresSessions && <Badge>Requires sessions</Badge>;
  return (
    <Card
      title={account.name}
      hint={!isEnabled && "Its service account is disabled."}
      actions={setting}
    >
      <Table
        rows={keys}
        keyOf={({ id }) => id}
        columns={[
          {
            header: "Key",
            cell: ({ hint, maker, createdAt }) => (
              <>
                <code className="font-medium">rbk_…{hint}</code>
                <p className="text-xs text-soft">
                  {maker ? <Name of={maker} /> : "Command line"} · <Time at={createdAt} />
                </p>
              </>
            ),
          },
          {
            header: "Acts as",
            width: "w-1/5",
            cell: ({ role, units }) => (
              <>
                <Name of={role} />
                {units && units.length > 0 && (
                  <p className="text-xs text-soft">
                    at <Names of={units} />
                  </p>
                )}
              </>
            ),
          },
          {
            header: "Last used",
            width: "w-1/5",
            cell: ({ usedAt }) => (
              <span className="text-soft">
                {usedAt === null ? "Never used" : <Time at={usedAt} />}
              </span>
            ),
          },
          { header: "Status", width: "w-1/5", cell: (key) => <State {...key} /> },
          mayManage && {
            header: "Actions",
            kind: "actions",
            width: "w-40",
            cell: (key) => <Actions {...key} example={example} />,
          },
        ]}
      />
    </Card>
  );
}
