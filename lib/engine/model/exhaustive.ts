/**
 * Put this beside logic that is specific to some fields or kinds, and say how it treats each. It
 * does nothing when run, but stops compiling when `Name` gains a member, so that the logic can't
 * ignore a new one.
 */
export const accountFor: <Name extends string = never>(
  treatment: Record<NoInfer<Name>, string>,
) => void = () => {};

/** After a `switch` whose cases all return. It compiles only if no case is missing. */
export function unreachable({ kind }: never): never {
  throw new Error(`This release does not know the kind of fact "${String(kind)}".`);
}
