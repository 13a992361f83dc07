import { LogIn } from "lucide-react";
import type { ReactNode } from "react";
import { TestSignInButton } from "@/components/settings/test-sign-in-button";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card, Empty } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { pageCaller } from "@/lib/adapters/console/caller";
import type { Policy } from "@/lib/engine/state/policy";
import type { ClaimSet, ReceivedClaims } from "@/lib/features/identity/claims";
import type { Match, MatchStep } from "@/lib/features/identity/match-account";
import { claimsAsText, readTestSignIn } from "@/lib/features/identity/test-sign-in";

const STEP_TITLES: Record<MatchStep["by"], string> = {
  subject: "An existing link",
  "directory-id": "The directory's id",
  email: "The email address",
};

function Outcome({ match, policy }: { match: Match; policy: Policy }): ReactNode {
  if ("refused" in match) {
    return (
      <Callout
        tone="warn"
        role="status"
        title="The provider works, but this person would be refused"
      >
        <p>
          {match.cause}
          {match.refused === "no-account" &&
            " Choose as the directory id claim one that holds their externalId, or invite them from their user's page."}
        </p>
      </Callout>
    );
  }
  return (
    <Callout tone="good" role="status" title="This person would be signed in">
      <p>
        {match.by === "subject"
          ? "The identity is linked to "
          : "Their first sign-in would link the identity to "}
        <Link href={`/users/${match.user}`} className="text-link">
          {policy.users.get(match.user).name}
        </Link>
        .
      </p>
    </Callout>
  );
}

function Steps({ steps }: { steps: readonly MatchStep[] }): ReactNode {
  return (
    <Card
      title="How the account was looked for"
      hint="In this order, among the accounts as they are now."
    >
      <ol className="divide-y">
        {steps.map(({ by, users, finding }) => (
          <li key={by} className="flex items-start justify-between gap-4 px-4 py-3">
            <div className="min-w-0">
              <p className="font-medium">{STEP_TITLES[by]}</p>
              <p className="wrap-anywhere text-soft">{finding}</p>
            </div>
            <Badge tone={users.length === 1 ? "good" : "neutral"}>
              {users.length === 1 ? "Found" : "No match"}
            </Badge>
          </li>
        ))}
      </ol>
    </Card>
  );
}

function ClaimList({ claims }: { claims: ClaimSet }): ReactNode {
  return (
    <dl className="grid gap-x-6 gap-y-2 p-4 font-mono text-xs wrap-anywhere sm:grid-cols-[fit-content(40%)_minmax(0,1fr)]">
      {claimsAsText(claims).map(([name, value]) => (
        <div key={name} className="sm:contents">
          <dt className="text-soft">{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Sources({ idToken, userInfo, userInfoFailure }: ReceivedClaims): ReactNode {
  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <Card title="Claims in the ID token">
        <ClaimList claims={idToken} />
      </Card>
      <Card title="Claims from UserInfo">
        {userInfo ? (
          <ClaimList claims={userInfo} />
        ) : (
          <p className="p-4 wrap-anywhere text-soft">
            {userInfoFailure
              ? `UserInfo failed, so the ID token alone counts: ${userInfoFailure}.`
              : "UserInfo was not asked. The ID token said enough, or the provider has no such endpoint."}
          </p>
        )}
      </Card>
    </div>
  );
}

export default async function TestSignIn(): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:manage-settings");
  const report = await readTestSignIn(caller);
  return (
    <Screen
      title="Test sign-in"
      back={["Settings", "/settings"]}
      lead="A test links nobody and starts no session. Only you see its result, until you sign out."
      actions={<TestSignInButton label={report ? "Test again" : "Start a test"} />}
    >
      {!report && (
        <Card>
          <Empty icon={LogIn} title="No test yet">
            Sign in at the provider as anyone, and see which claims come and which account they
            would open.
          </Empty>
        </Card>
      )}
      {report?.stage === "started" && (
        <Callout tone="warn" role="status" title="The provider has not sent you back">
          <p>
            If it showed an error, check the client id, and that the redirect address is registered
            there.
          </p>
        </Callout>
      )}
      {report?.stage === "failed" && (
        <Callout tone="bad" role="alert" title="The sign-in failed">
          <p className="wrap-anywhere">{report.cause}</p>
        </Callout>
      )}
      {report?.stage === "received" && (
        <>
          <Outcome match={report.match} policy={caller.policy} />
          <Steps steps={report.match.steps} />
          <Sources {...report.received} />
        </>
      )}
    </Screen>
  );
}
