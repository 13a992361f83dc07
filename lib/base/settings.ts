import { isIP } from "node:net";
import { resolve } from "node:path";
import { distance } from "fastest-levenshtein";
import { z } from "zod";
import { OperatorError } from "./errors";
import { LOG_LEVELS } from "./log";
import { HOW_TO_MAKE_A_KEY, KEY_PATTERN } from "./secret-keys";
import type { KeySources } from "./secret-keys";

export interface Settings {
  /** Without a folder, the embedded database uses its default one. */
  readonly database: ({ readonly url: string } | { readonly folder?: string }) & {
    /** The keys for the secrets that it holds. */
    readonly secretKeys?: Omit<KeySources, "ownFile">;
  };
  readonly host: string;
  readonly port: number;
  /** Where people's browsers reach the console. */
  readonly url: string;
  readonly isUrlSet: boolean;
  readonly behindProxy: boolean;
  /** How long decisions are kept. */
  readonly decisionDays: number;
  /** Ranges that are not public, and that a host typed into the console may still lead to. */
  readonly allowedAddresses: readonly string[];
}

function isAddressRange(text: string): boolean {
  const [, address = "", bits = "0"] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128);
}

const schema = z.object({
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "must start with postgres://")
    .optional(),
  ROLEBOOK_DATA: z.string().optional(),
  HOST: z.string().default("127.0.0.1"),
  PORT: z
    .string()
    .refine(
      (port) => /^\d+$/.test(port) && +port >= 1 && +port <= 65535,
      "must be a number from 1 to 65535",
    )
    .default("3000"),
  ROLEBOOK_URL: z
    .url({
      protocol: /^https?$/,
      error: "must be an address such as https://rolebook.example.com",
      abort: true,
    })
    .refine((url) => new URL(url).pathname === "/", "must have no path")
    .optional(),
  ROLEBOOK_BEHIND_PROXY: z.stringbool("must be true or false").default(false),
  ROLEBOOK_DECISION_DAYS: z
    .string()
    .regex(/^[1-9]\d{0,3}$/, "must be a number of days from 1 to 9999")
    .default("90"),
  ROLEBOOK_SECRET_KEY: z
    .string()
    .transform((keys) => keys.trim().split(/\s*,\s*/))
    .refine(
      (keys) => keys.every((key) => KEY_PATTERN.test(key)),
      `must be 32 bytes in base64, or several such keys with commas between them. ${HOW_TO_MAKE_A_KEY}`,
    )
    .optional(),
  ROLEBOOK_SECRET_KEY_FILE: z.string().optional(),
  ROLEBOOK_ALLOWED_ADDRESSES: z
    .string()
    .transform((ranges) => ranges.trim().split(/\s*,\s*/))
    .refine(
      (ranges) => ranges.every(isAddressRange),
      "must be addresses or ranges with commas between them, such as 10.1.0.0/16,127.0.0.1",
    )
    .default([]),
  ROLEBOOK_LOG: z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(", ")}`).optional(),
});

/**
 * Warnings about variables that look like a misspelt setting: a misspelt ROLEBOOK_DATA would start
 * on an empty database. They are not errors, because other programs use these prefixes too.
 */
export function misspeltSettings(environment: NodeJS.ProcessEnv = process.env): string[] {
  const bare = (name: string): string => name.replace(/^ROLEBOOK_/, "");
  const isNear = (typed: string, name: string): boolean =>
    distance(bare(typed), bare(name)) <= 2 - Number(bare(name).length < 8) ||
    typed.startsWith(name);
  return Object.keys(environment).flatMap((typed) => {
    const meant =
      /^(ROLEBOOK|DATABASE)_/.test(typed) &&
      !(typed in schema.shape) &&
      Object.keys(schema.shape).find((name) => isNear(typed, name));
    return meant ? `${typed} is not a setting, and is ignored. Did you mean ${meant}?` : [];
  });
}

export function readSettings(environment: NodeJS.ProcessEnv = process.env): Settings {
  const parsed = schema.safeParse(
    Object.fromEntries(Object.entries(environment).filter(([, value]) => value)),
  );
  if (!parsed.success) {
    throw new OperatorError(
      parsed.error.issues.map(({ path, message }) => `${path.join()} ${message}.`).join(" "),
    );
  }
  const { DATABASE_URL, ROLEBOOK_DATA, HOST, PORT, ROLEBOOK_URL, ROLEBOOK_BEHIND_PROXY } =
    parsed.data;
  const host = ["0.0.0.0", "::"].includes(HOST)
    ? "localhost"
    : HOST.includes(":")
      ? `[${HOST}]`
      : HOST;
  const { ROLEBOOK_SECRET_KEY: keys, ROLEBOOK_SECRET_KEY_FILE: file } = parsed.data;
  const secretKeys = keys || file ? { keys, file: file && resolve(file) } : undefined;
  return {
    database: DATABASE_URL
      ? { url: DATABASE_URL, secretKeys }
      : { folder: ROLEBOOK_DATA === undefined ? undefined : resolve(ROLEBOOK_DATA), secretKeys },
    host: HOST,
    port: Number(PORT),
    url: ROLEBOOK_URL ? new URL(ROLEBOOK_URL).origin : `http://${host}:${PORT}`,
    isUrlSet: ROLEBOOK_URL !== undefined,
    behindProxy: ROLEBOOK_BEHIND_PROXY,
    decisionDays: Number(parsed.data.ROLEBOOK_DECISION_DAYS),
    allowedAddresses: parsed.data.ROLEBOOK_ALLOWED_ADDRESSES,
  };
}
