import { hash, randomBytes } from "node:crypto";

export function newToken(): string {
  return randomBytes(32).toString("base64url");
}

/** The hash that is stored instead of a token. A fast hash is enough for 256 random bits. */
export function hashToken(token: string): string {
  return hash("sha256", token);
}
