// A payments service in which users choose a role, see their own branches, and never authorize
// their own payment. It trusts the X-User header. A real service takes the user from its own sign-in.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { RolebookClient, RolebookError } from "rolebook/client";
import type { RolebookActions } from "./actions";

const rolebook = new RolebookClient<RolebookActions>({
  url: process.env.ROLEBOOK_URL ?? "http://127.0.0.1:3000",
  key: process.env.ROLEBOOK_KEY ?? "",
});

interface Payment {
  readonly id: string;
  readonly branch: string;
  readonly isAuthorized: boolean;
}
const payments = new Map<string, Payment>();

// Always send a session. Without one, any of the user's roles could allow the request.
function callerOf({ headers }: Request): { user: string; session: string } {
  return { user: headers.get("x-user") ?? "", session: headers.get("x-session") ?? "" };
}

type Handler = (request: Request, payment: Payment) => Promise<Response>;

function guarded(action: "initiate" | "authorize", work: (payment: Payment) => Response): Handler {
  return rolebook.guard(
    (request: Request, { id, branch }: Payment) => ({
      ...callerOf(request),
      action,
      resource: { type: "payment", id },
      unit: branch,
    }),
    (_request, payment) => work(payment),
    { execute: true },
  );
}

const initiate = guarded("initiate", (payment) => {
  payments.set(payment.id, payment);
  return Response.json(payment.id, { status: 201 });
});

const authorize = guarded("authorize", (payment) => {
  payments.set(payment.id, { ...payment, isAuthorized: true });
  return Response.json("authorized");
});

async function list(request: Request): Promise<Response> {
  const caller = callerOf(request);
  const { everywhere, units } = await rolebook.allowedUnits({
    ...caller,
    action: "list",
    resource: { type: "payment", id: "" },
  });
  const visible = [...payments.values()].filter(
    ({ branch }) => everywhere || units.includes(branch),
  );
  // These checks are made in the same tick, so they go to Rolebook as one request.
  const rows = visible.map(async (payment) => ({
    ...payment,
    mayAuthorize: await rolebook.isAllowed({
      ...caller,
      action: "authorize",
      resource: { type: "payment", id: payment.id },
      unit: payment.branch,
    }),
  }));
  return Response.json(await Promise.all(rows));
}

async function respond(request: Request): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  const { user } = callerOf(request);
  switch (`${request.method} ${pathname}`) {
    case "GET /roles":
      return Response.json((await rolebook.authorizedRoles(user)).map(({ name }) => name));
    case "POST /sessions": {
      const { id } = await rolebook.openSession(user, searchParams.getAll("role"));
      return Response.json(id, { status: 201 });
    }
    case "GET /payments":
      return list(request);
    case "POST /payments": {
      const branch = searchParams.get("branch") ?? "";
      return initiate(request, { id: randomUUID(), branch, isAuthorized: false });
    }
    case "POST /authorizations": {
      // The branch comes from the stored payment, and never from the caller.
      const payment = payments.get(searchParams.get("payment") ?? "");
      return payment
        ? authorize(request, payment)
        : new Response("There is no such payment.", { status: 404 });
    }
    default:
      return new Response("There is no such route.", { status: 404 });
  }
}

function failed(error: unknown): Response {
  const isRefusal = error instanceof RolebookError && [403, 404, 409].includes(error.status ?? 0);
  return isRefusal
    ? new Response(error.message, { status: 403 })
    : new Response("Access can't be checked just now.", { status: 503 });
}

// Next and Hono turn Node's requests into Fetch ones like this.
createServer(async ({ url, method, headers }, out) => {
  const init = { method, headers: headers as Record<string, string> };
  const handle = async (): Promise<Response> =>
    respond(new Request(`http://localhost${url}`, init));
  const response = await handle().catch(failed);
  out.writeHead(response.status, Object.fromEntries(response.headers)).end(await response.text());
}).listen(Number(process.env.PAYMENTS_PORT ?? 4000), "127.0.0.1", () =>
  console.log("The payments service is ready."),
);
