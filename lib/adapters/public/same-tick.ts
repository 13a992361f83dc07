/** Well within the server's limits of 1,000 evaluations and 1 MiB, at 3 bytes to a character. */
const MAX_ITEMS = 500;
const MAX_CHARACTERS = 250_000;

/** Runs once the caller's code and all the promises that it has settled have run. */
function atEndOfTick(work: () => void): void {
  const { process } = globalThis as Partial<typeof globalThis>;
  queueMicrotask(process?.versions?.node ? () => process.nextTick(work) : work);
}

/** Gathers the bodies that are passed in one tick, and gives them to `send` in batches. */
export function batchingSameTick<Answer>(
  send: (bodies: readonly string[]) => Promise<readonly Promise<Answer>[]>,
): (body: string) => Promise<Answer> {
  let open: { bodies: string[]; size: number; sent: ReturnType<typeof send> } | null = null;
  return async (body) => {
    if (!open || open.bodies.length >= MAX_ITEMS || open.size + body.length > MAX_CHARACTERS) {
      const bodies: string[] = [];
      const sent = new Promise<void>((resolve) => atEndOfTick(resolve)).then(() => {
        if (open?.bodies === bodies) open = null;
        return send(bodies);
      });
      open = { bodies, size: 0, sent };
    }
    open.size += body.length;
    const position = open.bodies.push(body) - 1;
    return (await open.sent)[position] as Promise<Answer>;
  };
}
