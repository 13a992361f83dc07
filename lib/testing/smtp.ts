import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { selfSignedCertificate } from "./certificate";

export const SMTP_PASSWORD = "the mail server's password";

export const refusal = (responseCode, text) => Object.assign(new Error(text), { responseCode });

/**
 * A real SMTP server on loopback. It wants STARTTLS and a password unless `options` say otherwise.
 * `settings` are what an administrator would type to use it.
 */
export async function startSmtp(options = {}) {
  const host = "localhost";
  const { key, cert } = selfSignedCertificate(host);
  const smtp = {
    messages: [],
    passwords: [],
    /** Set these to a function that returns a `refusal`, or nothing. */
    onRecipient: () => undefined,
    onMessage: () => undefined,
    /** Returns the messages for one address, and forgets them. */
    take(address) {
      const theirs = smtp.messages.filter(({ recipients }) => recipients.includes(address));
      smtp.messages = smtp.messages.filter((message) => !theirs.includes(message));
      return theirs;
    },
  };
  const server = new SMTPServer({
    key,
    cert,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _session, done) {
      smtp.passwords.push(password);
      if (password === SMTP_PASSWORD) done(null, { user: username });
      else done(refusal(535, `${password} is wrong`));
    },
    onRcptTo: ({ address }, _session, done) => done(smtp.onRecipient(address)),
    async onData(stream, { envelope, secure }, done) {
      const parsed = await simpleParser(stream, { skipHtmlToText: true, skipTextToHtml: true });
      const message = {
        ...parsed,
        recipients: envelope.rcptTo.map(({ address }) => address),
        wasEncrypted: secure,
        links: parsed.text.match(/https?:\/\/\S+/g) ?? [],
      };
      const refused = await smtp.onMessage(message);
      if (!refused) smtp.messages.push(message);
      done(refused);
    },
    ...options,
  });
  // A client that distrusts the certificate just hangs up.
  server.on("error", () => undefined);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(smtp, {
    settings: {
      host,
      port: String(server.server.address().port),
      security: options.secure ? "tls" : "starttls",
      certificates: cert,
      userName: "rolebook",
      password: SMTP_PASSWORD,
      sender: "rolebook@example.com",
      zone: "Europe/Berlin",
    },
    stop: () => new Promise((stopped) => server.close(stopped)),
  });
}
