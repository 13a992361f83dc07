import { userInfo } from "node:os";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { readSettings } from "@/lib/base/settings";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import type { Operator } from "@/lib/store/actor";
import { openStore } from "@/lib/store/open";
import type { Store } from "@/lib/store/store";

export async function withStore(work: (store: Store) => Promise<void>): Promise<void> {
  const { store, close } = await openStore(readSettings().database, WRITE_HOOKS);
  try {
    await work(store);
  } finally {
    await close();
  }
}

export function operator(): Operator {
  try {
    return { via: "command", name: `Command line (${userInfo().username})` };
  } catch {
    // A container may run under an id that has no name.
    return { via: "command", name: "Command line" };
  }
}

/** Waits for a slow reader, and stops quietly for one that has seen enough, such as `head`. */
export async function print(
  text: Iterable<string> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  try {
    await pipeline(Readable.from(text), process.stdout, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
  }
}
