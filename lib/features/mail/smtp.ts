import type { Socket } from "node:net";
import type { SecretKeys } from "@/lib/base/secret-keys";
import type { Settings } from "@/lib/base/settings";
import { AddressGuard } from "@/lib/features/network/guard";
import { decryptFrom } from "@/lib/store/secrets";
import type { Store } from "@/lib/store/store";
import { failureOf } from "./failure-words";
import type { Failure } from "./failure-words";
import { render } from "./message";
import type { Message } from "./message";
import { MAIL_PASSWORD } from "./settings";
import type { MailSettings } from "./settings";

/** What an instance needs in order to send. */
export interface Sender {
  readonly secretKeys: SecretKeys;
  readonly guard: AddressGuard;
  /** The console's address, from the server's settings and never from a request. */
  readonly url: string;
}

export function senderOf({ secretKeys }: Store, { allowedAddresses, url }: Settings): Sender {
  return { secretKeys, guard: new AddressGuard(allowedAddresses), url };
}

export interface Envelope {
  /** It must have passed `isMailbox`. */
  readonly to: string;
  readonly message: Message;
  readonly hasToken?: boolean;
}

const CONNECT_MS = 10_000;
const WHOLE_MS = 45_000;

/** Returns null once the server has accepted the message. */
export async function send(
  { secretKeys, guard, url }: Sender,
  settings: MailSettings,
  { to, message, hasToken = false }: Envelope,
  stop?: AbortSignal,
): Promise<Failure | null> {
  const { host, port, security, certificates, userName, sender } = settings;
  // Loaded on first use, since commands and many installations never need it.
  const { createTransport } = await import("nodemailer10");
  const ending = new AbortController();
  const timeOut = (): void => ending.abort(new DOMException("Timed out", "TimeoutError"));
  const abort = (): void => ending.abort();
  stop?.throwIfAborted();
  stop?.addEventListener("abort", abort);
  let timer = setTimeout(timeOut, CONNECT_MS);
  let password: string | null = null;
  let connection: Socket | undefined;
  try {
    password = settings.password && decryptFrom(secretKeys, MAIL_PASSWORD, settings.password);
    connection = await guard.connect({ host, port }, ending.signal);
    clearTimeout(timer);
    timer = setTimeout(timeOut, WHOLE_MS);
    const transport = createTransport({
      // nodemailer would look the name up again, and might get an address that was not checked.
      getSocket: (_options, done) => done(null, { connection }),
      host,
      port,
      secure: security === "tls",
      requireTLS: security === "starttls",
      ignoreTLS: security === "none",
      tls: { rejectUnauthorized: true, ...(certificates && { ca: certificates }) },
      ...(userName && password && { auth: { user: userName, pass: password }, forceAuth: true }),
      greetingTimeout: CONNECT_MS,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    await transport.sendMail({
      from: { name: "Rolebook", address: sender },
      to: { name: "", address: to },
      subject: message.subject,
      headers: { "Auto-Submitted": "auto-generated", "X-Auto-Response-Suppress": "All" },
      ...render(message, url),
      signal: ending.signal,
    });
    return null;
  } catch (error) {
    const cause: unknown = ending.signal.aborted ? ending.signal.reason : error;
    return failureOf(cause, settings, { password, hasToken });
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener("abort", abort);
    connection?.destroy();
  }
}
