// `rolebook/client`. It needs only `fetch`. Everything exported here is public API.

export interface ClientOptions {
  /** Where Rolebook is, such as `https://rolebook.example.com`. */
  readonly url: string;
  readonly key: string;
  /** The timeout for each request, including its response. 5,000 by default. */
  readonly timeoutMs?: number;
}

export interface AccessRequest {
  readonly user: string;
  readonly action: string;
  readonly resource: {
    readonly type: string;
    readonly id: string;
    readonly properties?: Readonly<Record<string, unknown>>;
  };
  readonly mode?: string;
  /** A session's id. Without one, any one of the user's authorized roles can allow the request. */
  readonly session?: string;
}

export interface AuthorizedRole {
  readonly name: string;
  readonly description: string | null;
  readonly assigned: boolean;
  readonly activatable: boolean;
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
export class RolebookClient {
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.#options = options;
  }

  /** Asks without recording anything. Use `execute` when the user performs the transaction. */
  isAllowed(request: AccessRequest): Promise<boolean> {
    return this.#decide("/access/v1/evaluation", request);
  }

  /**
   * Decides, and records an allow, so that `per-record` rules see it. It is safe to repeat after an
   * error.
   */
  execute(request: AccessRequest): Promise<boolean> {
    return this.#decide("/api/v1/executions", request);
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
    return sessionIn(await this.#send("POST", "/api/v1/sessions", { user, roles }));
  }

  async addActiveRole(session: string, role: string): Promise<Session> {
    return sessionIn(await this.#send("POST", `${sessionPath(session)}/roles`, { role }));
  }

  async dropActiveRole(session: string, role: string): Promise<Session> {
    return sessionIn(
      await this.#send("DELETE", `${sessionPath(session)}/roles?${new URLSearchParams({ role })}`),
    );
  }

  async closeSession(session: string): Promise<void> {
    await this.#send("DELETE", sessionPath(session));
  }

  async #decide(
    path: string,
    { user, action, resource, mode, session }: AccessRequest,
  ): Promise<boolean> {
    const body = {
      subject: { type: "user", id: user },
      action: { name: action, properties: { mode } },
      resource,
      context: { session },
    };
    const decision = fieldOf(await this.#send("POST", path, body), "decision");
    if (typeof decision !== "boolean")
      throw new RolebookError("bad-answer", "The answer holds no decision.");
    return decision;
  }

  async #send(method: string, path: string, body?: object): Promise<unknown> {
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
        body: JSON.stringify(body),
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
