// `rolebook/client`. It needs only `fetch`. Everything exported here is public API.
import { batchingSameTick } from "./same-tick";

export interface ClientOptions {
  /** Where Rolebook is, such as `https://rolebook.example.com`. */
  readonly url: string;
  readonly key: string;
  /** The timeout for each request, including its response. 5,000 by default. */
  readonly timeoutMs?: number;
}

/** The resource types and modes of each action. `rolebook types` writes these for your policy. */
export type Actions = Record<string, { readonly type: string; readonly mode: string }>;

export interface AccessRequest<
  Known extends Actions = Actions,
  Action extends keyof Known = keyof Known,
> {
  readonly user: string;
  readonly action: Action;
  readonly resource: {
    readonly type: Known[Action]["type"];
    readonly id: string;
    readonly properties?: Readonly<Record<string, unknown>>;
  };
  /** The unit that the record belongs to. Without it, only assignments without a unit count. */
  readonly unit?: string;
  readonly mode?: Known[Action]["mode"];
  /** A session's id. Without one, any one of the user's authorized roles can allow the request. */
  readonly session?: string;
}

export interface AllowedUnits {
  readonly everywhere: boolean;
  /** Empty if `everywhere` is true. */
  readonly units: readonly string[];
}

export interface GuardOptions {
  /** Records an allow, as `execute` does. */
  readonly execute?: boolean;
  /** Told why the guard answered 503. */
  readonly onError?: (error: RolebookError) => void;
}

/** What a guard is to ask. Null where nobody is signed in. */
type Asking<Arguments extends unknown[], Request> = (
  ...given: Arguments
) => Request | null | Promise<Request | null>;

/** As much of Express's response, or Node's, as a guard uses. */
interface NodeResponse {
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: string): unknown;
}

export interface AuthorizedRole {
  readonly name: string;
  readonly description: string | null;
  readonly assigned: boolean;
  readonly activatable: boolean;
  /** Present if the role is held only at these units and below them. */
  readonly units?: readonly string[];
}

export interface Session {
  readonly id: string;
  readonly user: string;
  readonly roles: readonly string[];
  readonly expiresAt: string;
}

/**
 * `status` is undefined if there was no response, and `code` is then `timeout` or `unreachable`.
 */
export class RolebookError extends Error {
  override readonly name: string = "RolebookError";
  readonly code: string;
  readonly status: number | undefined;

  constructor(code: string, message: string, status?: number, cause?: unknown) {
    super(message, { cause });
    this.code = code;
    this.status = status;
  }
}

/**
 * Every method rejects with a `RolebookError` unless Rolebook gave a clear answer. So an error is
 * never an allow.
 */
export class RolebookClient<Known extends Actions = Actions> {
  readonly #options: ClientOptions;
  readonly #evaluate = batchingSameTick((bodies) => this.#evaluateAll(bodies));

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /**
   * Asks without recording anything. Use `execute` when the user performs the transaction. Calls in
   * the same tick share one request.
   */
  async isAllowed<Action extends keyof Known>(
    request: AccessRequest<Known, Action>,
  ): Promise<boolean> {
    return this.#evaluate(evaluationOf(request));
  }

  /**
   * Decides, and records an allow, so that `per-record` rules see it. It is safe to repeat after an
   * error.
   */
  async execute<Action extends keyof Known>(
    request: AccessRequest<Known, Action>,
  ): Promise<boolean> {
    return decisionIn(await this.#send("POST", "/api/v1/executions", evaluationOf(request)));
  }

  /** Where the request would be allowed, for filtering a list by unit. */
  async allowedUnits<Action extends keyof Known>(
    request: Omit<AccessRequest<Known, Action>, "unit">,
  ): Promise<AllowedUnits> {
    const answer = await this.#send("POST", "/api/v1/allowed-units", evaluationOf(request));
    const everywhere = fieldOf(answer, "everywhere");
    const units = fieldOf(answer, "units");
    if (typeof everywhere === "boolean" && Array.isArray(units))
      return { everywhere, units: units as string[] };
    throw new RolebookError("bad-answer", "The answer holds no units.");
  }

  async authorizedRoles(user: string): Promise<readonly AuthorizedRole[]> {
    const roles = fieldOf(
      await this.#send("GET", `/api/v1/authorized-roles?${new URLSearchParams({ user })}`),
      "roles",
    );
    if (!Array.isArray(roles)) throw new RolebookError("bad-answer", "The answer holds no roles.");
    return roles as AuthorizedRole[];
  }

  async openSession(user: string, roles: readonly string[]): Promise<Session> {
    return sessionIn(await this.#send("POST", "/api/v1/sessions", toJson({ user, roles })));
  }

  async addActiveRole(session: string, role: string): Promise<Session> {
    return sessionIn(await this.#send("POST", `${sessionPath(session)}/roles`, toJson({ role })));
  }

  async dropActiveRole(session: string, role: string): Promise<Session> {
    return sessionIn(
      await this.#send("DELETE", `${sessionPath(session)}/roles?${new URLSearchParams({ role })}`),
    );
  }

  async closeSession(session: string): Promise<void> {
    await this.#send("DELETE", sessionPath(session));
  }

  /**
   * Wraps a Fetch handler, as in Next or Hono. The handler runs only after an allow. Otherwise the
   * answer is 401, 403, or 503 if Rolebook gave no clear answer.
   */
  guard<Arguments extends unknown[], Result, Action extends keyof Known>(
    ask: Asking<Arguments, AccessRequest<Known, Action>>,
    handler: (...given: Arguments) => Result | Promise<Result>,
    options: GuardOptions = {},
  ): (...given: Arguments) => Promise<Result | Response> {
    return async (...given) => {
      const status = await this.#statusFor(await ask(...given), options);
      if (status === 200) return handler(...given);
      return new Response(REFUSALS[status], { status, headers: REFUSAL_HEADERS });
    };
  }

  /** The same guard as Express middleware. */
  middleware<Incoming, Action extends keyof Known>(
    ask: Asking<[Incoming], AccessRequest<Known, Action>>,
    options: GuardOptions = {},
  ): (request: Incoming, response: NodeResponse, next: (error?: Error) => void) => void {
    const check = async (request: Incoming): Promise<GuardStatus> =>
      this.#statusFor(await ask(request), options);
    return (request, response, next) =>
      void check(request).then(
        (status) => {
          if (status === 200) return next();
          response.writeHead(status, REFUSAL_HEADERS);
          response.end(REFUSALS[status]);
        },
        // Express goes on if `next` gets something falsy, or the word "route".
        (cause: unknown) =>
          next(cause instanceof Error ? cause : new Error("The guard failed.", { cause })),
      );
  }

  async #statusFor<Action extends keyof Known>(
    request: AccessRequest<Known, Action> | null,
    { execute, onError }: GuardOptions,
  ): Promise<GuardStatus> {
    if (!request) return 401;
    try {
      return (await (execute ? this.execute(request) : this.isAllowed(request))) ? 200 : 403;
    } catch (error) {
      if (!(error instanceof RolebookError)) throw error;
      onError?.(error);
      return 503;
    }
  }

  async #evaluateAll(bodies: readonly string[]): Promise<Promise<boolean>[]> {
    const alone = async (body: string): Promise<boolean> =>
      decisionIn(await this.#send("POST", "/access/v1/evaluation", body));
    if (bodies.length === 1) return bodies.map(alone);
    let answer: unknown;
    try {
      answer = await this.#send(
        "POST",
        "/access/v1/evaluations",
        `{"evaluations":[${bodies.join()}]}`,
      );
    } catch (error) {
      // One bad request must not fail those that happened to go with it.
      if (error instanceof RolebookError && [400, 413].includes(error.status ?? 0))
        return bodies.map(alone);
      throw error;
    }
    const answers = fieldOf(answer, "evaluations");
    if (!Array.isArray(answers) || answers.length !== bodies.length)
      throw new RolebookError(
        "bad-answer",
        "The answer does not hold a decision for each request.",
      );
    return answers.map(async (each) => decisionIn(each));
  }

  async #send(method: string, path: string, body?: string): Promise<unknown> {
    const { url, key, timeoutMs = 5000 } = this.#options;
    const signal = AbortSignal.timeout(timeoutMs);
    const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
    let status: number;
    let text: string;
    try {
      const response = await fetch(url.replace(/\/$/, "") + path, {
        method,
        headers,
        signal,
        redirect: "error",
        body,
      });
      status = response.status;
      text = await response.text();
    } catch (cause) {
      if (signal.aborted)
        throw new RolebookError(
          "timeout",
          `Rolebook did not answer within ${timeoutMs} ms.`,
          undefined,
          cause,
        );
      throw new RolebookError("unreachable", "Rolebook can't be reached.", undefined, cause);
    }
    if (status === 204) return undefined;
    const answer = parse(text, status);
    if (status === 200 || status === 201) return answer;
    const error = fieldOf(answer, "error") ?? answer;
    const code = fieldOf(error, "code");
    const message = fieldOf(error, "message") ?? error;
    throw new RolebookError(
      typeof code === "string" ? code : (CODES[status] ?? "failed"),
      typeof message === "string" ? message : `Rolebook answered ${status}.`,
      status,
    );
  }
}

const REFUSALS = {
  401: "Sign in first.",
  403: "You may not do this.",
  503: "Access can't be checked just now.",
};
type GuardStatus = 200 | keyof typeof REFUSALS;

const REFUSAL_HEADERS = {
  "content-type": "text/plain; charset=utf-8",
  "cache-control": "no-store",
};

function toJson(body: object): string {
  try {
    return JSON.stringify(body);
  } catch (cause) {
    throw new RolebookError("invalid", "The request can't be written as JSON.", undefined, cause);
  }
}

function evaluationOf<Known extends Actions, Action extends keyof Known>(
  request: AccessRequest<Known, Action>,
): string {
  const { user, action, resource, unit, mode, session } = request;
  return toJson({
    subject: { type: "user", id: user },
    action: { name: action, properties: { mode } },
    resource:
      unit === undefined
        ? resource
        : { type: resource.type, id: resource.id, properties: { ...resource.properties, unit } },
    context: { session },
  });
}

function decisionIn(answer: unknown): boolean {
  // In a batch, a malformed request is answered with a denial that carries the error.
  const message = fieldOf(fieldOf(fieldOf(answer, "context"), "error"), "message");
  if (typeof message === "string") throw new RolebookError("invalid", message, 400);
  const decision = fieldOf(answer, "decision");
  if (typeof decision === "boolean") return decision;
  throw new RolebookError("bad-answer", "The answer holds no decision.");
}

/** Error codes by status, for AuthZEN's routes, whose errors have only a message. */
const CODES: Partial<Record<number, string>> = {
  400: "invalid",
  401: "unauthorized",
  403: "forbidden",
  413: "too-large",
  503: "unavailable",
};

function fieldOf(answer: unknown, field: string): unknown {
  return typeof answer === "object" && answer !== null ? Reflect.get(answer, field) : undefined;
}

/**
 * A session without an id would later be sent as no session, and then any authorized role could
 * allow a request.
 */
function sessionIn(answer: unknown): Session {
  if (typeof fieldOf(answer, "id") === "string" && Array.isArray(fieldOf(answer, "roles")))
    return answer as Session;
  throw new RolebookError("bad-answer", "The answer holds no session.");
}

function sessionPath(session: string): string {
  return `/api/v1/sessions/${encodeURIComponent(session)}`;
}

function parse(text: string, status: number): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new RolebookError(
      "bad-answer",
      `The answer, with status ${status}, is not JSON.`,
      status,
      cause,
    );
  }
}
