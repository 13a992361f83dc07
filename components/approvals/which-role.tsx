import clsx from "clsx";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { whichRole } from "@/lib/features/approvals/which-role";
import type { RoleOffer, WhichRole } from "@/lib/features/approvals/which-role";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";
import { Name } from "../policy/name";
import { Names } from "../policy/names";
import { Badge } from "../ui/badge";
import { Callout } from "../ui/callout";
import { Card, Toolbar } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { Link } from "../ui/link";
import { SearchBox } from "../ui/query-controls";
import { PagerOf } from "../ui/table";
import { KeepFocus } from "./keep-focus";
import { RequestForm } from "./request-forms";

/** The address of the answer for some words, or for one of the transactions that they find. */
export function whichRoleHref(want: string, transaction?: number): string {
  const params = new URLSearchParams({ want, ...(transaction && { do: String(transaction) }) });
  return `/my-access?${params.toString()}`;
}

function Matches({ answer, want }: { answer: WhichRole; want: string }): ReactNode {
  const { matches, transaction } = answer;
  if (matches.total === 1) return null;
  return (
    <nav aria-label="Matching transactions" className="flex flex-wrap items-center gap-1.5 p-3">
      {matches.items.map(({ id, name }) => (
        <Link
          key={id}
          href={whichRoleHref(want, id)}
          scroll={false}
          aria-current={id === transaction.id || undefined}
          className={clsx(
            "max-w-full rounded-md px-2 py-1 font-medium wrap-anywhere",
            id === transaction.id ? "bg-accent-fill text-on-fill" : "bg-wash hover:text-accent",
          )}
        >
          {name}
        </Link>
      ))}
      {matches.total > matches.items.length && (
        <span className="text-xs text-soft">
          {matches.total.toLocaleString("en")} match. Add a word to narrow them.
        </span>
      )}
    </nav>
  );
}

function Offer({ offer, wanted }: { offer: RoleOffer; wanted: string }): ReactNode {
  const { role, description, size, others, isNarrowed, isRequested, obstacles, mayAsk } = offer;
  return (
    <li data-keeps-focus tabIndex={-1} className="flex items-start gap-4 px-4 py-3">
      <div className="min-w-0 flex-1 space-y-1 wrap-anywhere">
        <p className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <Name of={role} strong /> <Badge>{plural(size, "transaction")}</Badge>
          {isNarrowed && <Badge tone="warn">Allows this only in part</Badge>}
        </p>
        {description && <p className="line-clamp-2">{description}</p>}
        {others.total > 0 && (
          <p className="text-xs text-soft">
            It also allows <Names of={others} />
          </p>
        )}
        {obstacles.map((obstacle) => (
          <p key={obstacle} className={mayAsk ? "text-warn" : "text-bad"}>
            {obstacle}
          </p>
        ))}
        {obstacles.length > 0 && mayAsk && <p>You can ask for it at another unit.</p>}
      </div>
      {isRequested && <Badge tone="accent">Requested</Badge>}
      {!isRequested && mayAsk && (
        <DialogButton
          size="small"
          label={`Ask for ${role.name}`}
          brief="Ask"
          description={`It allows "${wanted}". Its owner or an administrator decides.`}
        >
          <RequestForm role={role.name} />
        </DialogButton>
      )}
    </li>
  );
}

function Answer({ answer }: { answer: WhichRole }): ReactNode {
  const { transaction, description, allowedAs, isAllowedInFull, offers } = answer;
  const name = <Name of={transaction} strong />;
  return (
    <>
      <div role="status" className="space-y-2 px-4 py-3 wrap-anywhere">
        {allowedAs.length > 0 && (
          <Callout tone="good">
            <p>
              You are already allowed {name} as <Names of={allowedAs} />
              {isAllowedInFull ? "." : ", but only in part, or only at some units."}
            </p>
          </Callout>
        )}
        {offers.rows.length > 0 && <p>These roles allow {name}, the smallest first.</p>}
        {offers.rows.length === 0 && !isAllowedInFull && (
          <p>No role that you could add allows {name}. Ask an administrator.</p>
        )}
        {description && <p className="text-xs text-soft">{description}</p>}
      </div>
      {offers.rows.length > 0 && (
        <KeepFocus after={offers.rows.filter(({ isRequested }) => isRequested).length}>
          <ul aria-label="Roles that would allow it" className="divide-y">
            {offers.rows.map((offer) => (
              <Offer key={offer.role.id} offer={offer} wanted={transaction.name} />
            ))}
          </ul>
        </KeepFocus>
      )}
      <PagerOf page={offers} param="offers" />
    </>
  );
}

export async function WhichRoleCard({
  caller,
  query,
}: {
  caller: Caller;
  query: Query;
}): Promise<ReactNode> {
  const answer = await whichRole(caller, query);
  const want = query.want?.trim() ?? "";
  return (
    <Card
      title="Which role lets me do this?"
      hint="Name a transaction: an action, or the data that it is done on."
    >
      <Toolbar>
        <SearchBox label="What do you want to do?" param="want" />
      </Toolbar>
      {want && !answer && (
        <p role="status" className="px-4 py-3 text-soft">
          No transaction matches. Try fewer words, or the name of the record or screen.
        </p>
      )}
      {answer && <Matches answer={answer} want={want} />}
      {answer && <Answer answer={answer} />}
    </Card>
  );
}
