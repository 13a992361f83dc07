// Next and next-auth parse a body before any action can refuse it, so each body is checked against
// limits here first.
import { IncomingMessage } from "node:http";
import type { RequestListener } from "node:http";
import {
  checkJsonLimits,
  discardBody,
  isSmall,
  JSON_LIMITS,
  readBytes,
  sizeInWords,
  SMALL_BODY_BYTES,
} from "@/lib/adapters/http/body";
import { failureOf } from "@/lib/adapters/http/errors";
import { sendJson, splitUrl } from "@/lib/adapters/http/http";
import { HttpError } from "@/lib/adapters/http/route";
import { isSetUpToken } from "@/lib/adapters/set-up/set-up";
import { MAX_IMPORT_BYTES } from "@/lib/features/files/source/limits";
import { findCaller } from "@/lib/features/identity/sessions";
import { may } from "@/lib/store/actor";
import type { Store } from "@/lib/store/store";
import { textFieldsOf } from "./multipart";

/**
 * The limit on an action's arguments, not counting files. React decodes them far more slowly than
 * JSON.parse would.
 */
const MAX_ARGUMENT_BYTES = 4 * 2 ** 20;
const ARGUMENT_LIMITS = { ...JSON_LIMITS, values: 100_000 };

interface Allowance {
  readonly bytes: number;
  readonly advice?: string;
}

const ANYONE: Allowance = { bytes: SMALL_BODY_BYTES };
const SIGNED_OUT: Allowance = { ...ANYONE, advice: "If your session has ended, sign in again." };
const SIGNED_IN: Allowance = { bytes: MAX_ARGUMENT_BYTES };
/** With room for the form around the files. */
const IMPORTER: Allowance = { bytes: MAX_IMPORT_BYTES + 2 ** 20 };

async function sessionTokenOf({ headers }: IncomingMessage): Promise<string | undefined> {
  // Imported lazily, so that other commands start faster.
  const { getToken } = await import("next-auth/jwt");
  const pairs = (headers.cookie ?? "").split(";").map((pair) => pair.trim().split("=", 2));
  const req = { cookies: Object.fromEntries(pairs), headers: {} } as Parameters<
    typeof getToken
  >[0]["req"];
  return (await getToken({ req }))?.sub;
}

/** This only decides how much is read. Each action still authorizes its caller. */
async function allowanceOf(store: Store, request: IncomingMessage): Promise<Allowance> {
  const [path] = splitUrl(request);
  if (isSmall(request) || path.startsWith("/api/auth/")) return ANYONE;
  const setUpToken = /^\/set-up\/([\w-]+)$/.exec(path)?.[1];
  if (setUpToken && (await isSetUpToken(store.db, setUpToken))) return IMPORTER;
  const token = await sessionTokenOf(request);
  const caller = token && (await findCaller(store, token));
  if (!caller) return SIGNED_OUT;
  return may(caller, "rolebook:import-policy") ? IMPORTER : SIGNED_IN;
}

async function checkedBody(store: Store, request: IncomingMessage): Promise<Buffer> {
  const type = request.headers["content-type"] ?? "";
  const isForm = /^\s*multipart\//i.test(type);
  const { bytes, advice } = await allowanceOf(store, request);
  const body = await readBytes(
    request,
    isForm ? bytes : Math.min(bytes, MAX_ARGUMENT_BYTES),
    advice,
  );
  const fields = isForm ? textFieldsOf(type, body) : [{ name: "", value: body }];
  if (fields.reduce((sum, { value }) => sum + value.length, 0) > MAX_ARGUMENT_BYTES)
    throw new HttpError(
      413,
      "too-large",
      `Apart from files, the body may have at most ${sizeInWords(MAX_ARGUMENT_BYTES)}.`,
    );
  // React sends what someone typed into a form under names like `_1_password`, and never parses it.
  const parsed = fields
    .filter(({ name }) => !/^_\d+_/.test(name))
    .map(({ value }) => value.toString());
  // Check each field alone, since a stray quote in one would hide the next. Then check them
  // together, for the totals.
  for (const json of parsed.length > 1 ? [...parsed, parsed.join()] : parsed)
    checkJsonLimits(json, ARGUMENT_LIMITS);
  return body;
}

/** A stream can be read only once, so Next gets a copy of the request. */
function withBody(request: IncomingMessage, body: Buffer): IncomingMessage {
  const { method, url, headers, rawHeaders, httpVersion, httpVersionMajor, httpVersionMinor } =
    request;
  const fields = {
    method,
    url,
    headers,
    rawHeaders,
    httpVersion,
    httpVersionMajor,
    httpVersionMinor,
    complete: true,
  };
  const copy = Object.assign(new IncomingMessage(request.socket), fields);
  copy.push(body);
  copy.push(null);
  return copy;
}

export function withBodyLimits(store: Store, toConsole: RequestListener): RequestListener {
  return (request, response) => {
    if (request.method === "GET" || request.method === "HEAD") return toConsole(request, response);
    void checkedBody(store, request).then(
      (body) => toConsole(withBody(request, body), response),
      (thrown: unknown) => {
        const { status, error } = failureOf(thrown);
        discardBody(request);
        // Next's client passes an error's body on to the screen only under this type.
        sendJson(response, status, { error }, "text/plain");
      },
    );
  };
}
