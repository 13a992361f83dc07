// Encrypts the secrets that Rolebook must be able to read again, with keys that are not in the database.
import { createCipheriv, createDecipheriv, hash, randomBytes } from "node:crypto";
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { causeOf, OperatorError } from "./errors";

export const KEY_PATTERN = /^[\w+/-]{43}=?$/;
export const HOW_TO_MAKE_A_KEY = "`rolebook secrets new-key` prints one";

/** The key's id, and then the nonce, ciphertext and tag of AES-256-GCM. This is a stored format. */
const ENCRYPTED = /^encrypted:1:([\da-f]{8}):([\w-]{38,})$/;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const NO_KEY = `Rolebook has no key to encrypt secrets with. Set ROLEBOOK_SECRET_KEY on every instance: ${HOW_TO_MAKE_A_KEY}.`;

/** A key is missing or unreadable. The message says what to do, and holds no secret. */
class SecretKeyError extends OperatorError {
  readonly isAboutSecretKey = true;
}

/** Not by `instanceof`, since Next bundles its own copy of this module. */
export function isSecretKeyError(error: unknown): error is Error {
  return error instanceof Error && "isAboutSecretKey" in error;
}

export interface KeySources {
  /** The first one encrypts. All of them decrypt. */
  readonly keys?: readonly string[];
  /** Further keys, one on each line. It is read at each use, so a new key needs no restart. */
  readonly file?: string;
  /** The embedded database's own file, which is made when it is first needed. */
  readonly ownFile?: string;
}

export const newSecretKey = (): string => randomBytes(32).toString("base64url");

const idOf = (key: Buffer): string => hash("sha256", key).slice(0, 8);

/** Undefined for a secret that an earlier release stored as it was typed. */
export const keyIdIn = (stored: string): string | undefined => ENCRYPTED.exec(stored)?.[1];

function keysIn(file: string): string[] {
  let lines: string[];
  try {
    lines = readFileSync(file, "utf8").split(/\s+/).filter(Boolean);
  } catch (error) {
    throw new SecretKeyError(`The key file ${file} can't be read: ${causeOf(error).message}`);
  }
  if (lines.length > 0 && lines.every((line) => KEY_PATTERN.test(line))) return lines;
  throw new SecretKeyError(`${file} must hold one key on each line. ${HOW_TO_MAKE_A_KEY}.`);
}

/** Of two processes that do this at once, one wins, and neither sees half a file. */
function createKeyFile(file: string): void {
  const draft = `${file}.${randomBytes(4).toString("hex")}`;
  writeFileSync(draft, `${newSecretKey()}\n`, { mode: 0o600, flush: true });
  try {
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft);
  }
}

export class SecretKeys {
  constructor(readonly sources: KeySources = {}) {}

  get canEncrypt(): boolean {
    const { keys, file, ownFile } = this.sources;
    return Boolean(keys?.length || file || ownFile);
  }

  /** The first is that of the key that encrypts. */
  get ids(): string[] {
    return this.all().map(idOf);
  }

  /** `purpose` says where the result is kept. It decrypts for no other. */
  encrypt(purpose: string, secret: string): string {
    const { ownFile } = this.sources;
    if (ownFile && this.all().length === 0) createKeyFile(ownFile);
    const [key] = this.all();
    if (!key) throw new SecretKeyError(NO_KEY);
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(Buffer.from(purpose));
    const bytes = [nonce, cipher.update(secret, "utf8"), cipher.final(), cipher.getAuthTag()];
    return `encrypted:1:${idOf(key)}:${Buffer.concat(bytes).toString("base64url")}`;
  }

  decrypt(purpose: string, stored: string): string {
    const [, id, encoded = ""] = ENCRYPTED.exec(stored) ?? [];
    const key = this.all().find((each) => idOf(each) === id);
    if (id && !key)
      throw new SecretKeyError(
        `A secret is encrypted with the key ${id}, which this instance does not have. Add that key to ROLEBOOK_SECRET_KEY, or enter the secret again.`,
      );
    const bytes = Buffer.from(encoded, "base64url");
    try {
      const decipher = createDecipheriv(
        "aes-256-gcm",
        key as Buffer,
        bytes.subarray(0, NONCE_BYTES),
      )
        .setAAD(Buffer.from(purpose))
        .setAuthTag(bytes.subarray(-TAG_BYTES));
      const sealed = bytes.subarray(NONCE_BYTES, -TAG_BYTES);
      return Buffer.concat([decipher.update(sealed), decipher.final()]).toString();
    } catch {
      throw new SecretKeyError("A stored secret is damaged. Enter it again.");
    }
  }

  private all(): Buffer[] {
    const { keys = [], file, ownFile } = this.sources;
    const files = [file, ownFile && existsSync(ownFile) && ownFile];
    const all = [...keys, ...files.flatMap((path) => (path ? keysIn(path) : []))];
    return all.map((key) => Buffer.from(key, "base64"));
  }
}
