import type { Store } from "../store/store";

// Next bundles its own copy of every module, so the launcher hands the one store over through a global.
const KEY = Symbol.for("rolebook.store");

export function shareStore(store: Store): void {
  Reflect.set(globalThis, KEY, store);
}

export function sharedStore(): Store {
  const store = Reflect.get(globalThis, KEY) as Store | undefined;
  if (!store) throw new Error("The console runs inside `rolebook serve`, and not under `next start`.");
  return store;
}

/** Set by the launcher on every request, over whatever the client sent. */
export const ADDRESS_HEADER = "x-rolebook-address";
