// A seal is a hash of everything that a preview showed. Applying the change requires the same hash,
// so that nobody applies what they have not seen.
import { createHash } from "node:crypto";
import { refuse } from "@/lib/engine/model/refusal";

export function sealOf(shown: Iterable<unknown>): string {
  const hash = createHash("sha256");
  for (const part of shown) hash.update(`${JSON.stringify(part)}\n`);
  return hash.digest("hex");
}

export function checkSeal(now: string, seen: string): void {
  if (now !== seen)
    refuse("stale", "The impact has changed since you looked. Check it again, and then apply.");
}
