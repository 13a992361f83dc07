// Describes how an account can be signed in to. Shown to whoever appoints its user, because the
// account may have been taken over before it became protected.
import { and, arrayContains, desc, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { trailEntries, trailParts } from "@/db/schema/trail";
import { quote } from "@/lib/engine/model/names";
import { instantInWords } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import type { Id } from "@/lib/engine/model/types";
import { factorsOf } from "@/lib/features/second-factor/factors";
import { factorsInWords } from "@/lib/features/second-factor/words";
import { readInstallation } from "@/lib/store/installation";
import { readPart } from "@/lib/store/trail-entry";
import { parseEvent } from "@/lib/store/trail-events";
import { identityOf } from "./match-account";
import type { Identity } from "./match-account";
import { storedHash } from "./passwords";

const LINKED_BY: Record<NonNullable<Identity["linkedBy"]>, string> = {
  "own-link": "by themselves",
  invitation: "by a one-time link",
  "directory-id": "by the directory's id",
  email: "by their email address",
};

export function linkInWords({ linkedBy, linkedAt }: Identity, zone: Zone): string {
  return linkedBy && linkedAt
    ? `Linked ${LINKED_BY[linkedBy]}, ${instantInWords(linkedAt.getTime(), zone)}`
    : "Linked";
}

/** A sentence for each means of signing in, and for the last one-time link. */
export async function signInMethodsInWords(
  db: Queries,
  user: Id,
  zone: Zone = "UTC",
): Promise<string[]> {
  const { provider } = await readInstallation(db);
  const identity = provider && (await identityOf(db, user, provider));
  const sentences = identity
    ? [`${linkInWords(identity, zone)}, to the subject ${quote(identity.subject)}.`]
    : [];
  if (await storedHash(db, user)) sentences.push("A password is set.");
  if (sentences.length === 0) return ["Nobody can sign in to this account yet."];
  const factors = await factorsOf(db, user);
  if (factors.length > 0) sentences.push(`The account has ${factorsInWords(factors)}.`);

  const [link] = await db
    .select({ by: trailEntries.actorName, at: trailEntries.at, body: trailParts.body })
    .from(trailParts)
    .innerJoin(trailEntries, eq(trailEntries.sequence, trailParts.sequence))
    .where(and(arrayContains(trailParts.subjects, [user]), eq(trailEntries.kind, "link-issued")))
    .orderBy(desc(trailEntries.sequence))
    .limit(1);
  if (!link) return sentences;
  const event = parseEvent("link-issued", readPart(link.body).data);
  const { mailedTo, requested } = event?.kind === "link-issued" ? event : {};
  const origin = requested ? "asked for on the sign-in page" : `made by ${link.by}`;
  sentences.push(
    `The last one-time link was ${origin}, ${instantInWords(link.at.getTime(), zone)}.`,
  );
  if (mailedTo)
    sentences.push(
      `It was mailed to ${mailedTo}, so whoever chose or runs the mail server could read it.`,
    );
  return sentences;
}
