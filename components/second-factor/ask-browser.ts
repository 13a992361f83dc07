import { RefusedError } from "@/lib/adapters/console/result";

/** Runs the browser's passkey prompt, and says in plain words why it failed. */
export async function askBrowser<Answer>(url: string, ask: () => Promise<Answer>): Promise<Answer> {
  const refusal = (message: string): Error =>
    new RefusedError({ items: [{ code: "invalid", message }], total: 1 });
  if (window.location.origin !== new URL(url).origin)
    throw refusal(`Passkeys work only at Rolebook's own address. Open ${url} instead.`);
  if (!window.PublicKeyCredential) throw refusal("This browser does not support passkeys.");
  try {
    return await ask();
  } catch (error) {
    const { name, message } = error as Error;
    if (name === "InvalidStateError")
      throw refusal("This device holds one of your passkeys already.");
    throw refusal(
      name === "NotAllowedError"
        ? "The passkey prompt was cancelled or timed out. Try again."
        : `The browser could not use a passkey. ${message}`,
    );
  }
}
