import { isIP } from "node:net";

/** Why browsers refuse passkeys at the console's address, and what to set. Null if they don't. */
export function whyNoPasskeys(url: string): string | null {
  const { protocol, hostname, port } = new URL(url);
  const remedy = `Whoever runs Rolebook can set ROLEBOOK_URL to an https:// address with a host name, or to http://localhost${port && `:${port}`} for use on that computer.`;
  if (isIP(hostname.replace(/^\[|\]$/g, "")))
    return `Passkeys don't work at an IP address, and Rolebook's address is ${url}. ${remedy}`;
  if (protocol !== "https:" && !/(^|\.)localhost$/.test(hostname))
    return `Passkeys need HTTPS, and Rolebook's address is ${url}. ${remedy}`;
  return null;
}
