// A payments service in which users choose a role, and nobody authorizes their own payment.
// It trusts the X-User header. A real service takes the user from its own sign-in.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import type { IncomingMessage } from "node:http";
import { RolebookClient, RolebookError } from "rolebook/client";

const rolebook = new RolebookClient({
  url: process.env.ROLEBOOK_URL ?? "http://127.0.0.1:3000",
  key: process.env.ROLEBOOK_KEY ?? "",
});
const payments = new Map<string, "initiated" | "authorized">();

async function respond({
  method,
  url,
  headers,
}: IncomingMessage): Promise<[status: number, body: unknown]> {
  const { pathname, searchParams } = new URL(url ?? "/", "http://localhost");
  const user = String(headers["x-user"]);
  // Always send a session. Without one, any of the user's roles could allow the request.
  const session = String(headers["x-session"]);
  const execute = (action: string, id: string): Promise<boolean> =>
    rolebook.execute({ user, session, action, resource: { type: "payment", id } });

  switch (`${method} ${pathname}`) {
    case "GET /roles":
      return [200, (await rolebook.authorizedRoles(user)).map(({ name }) => name)];
    case "POST /sessions":
      return [201, (await rolebook.openSession(user, searchParams.getAll("role"))).id];
    case "POST /payments": {
      const id = randomUUID();
      if (!(await execute("initiate", id))) return [403, "You may not initiate a payment."];
      payments.set(id, "initiated");
      return [201, id];
    }
    case "POST /authorizations": {
      const id = searchParams.get("payment") ?? "";
      if (!payments.has(id)) return [404, "There is no such payment."];
      if (!(await execute("authorize", id))) return [403, "You may not authorize this payment."];
      payments.set(id, "authorized");
      return [200, "authorized"];
    }
    default:
      return [404, "There is no such route."];
  }
}

function failed(error: unknown): [number, unknown] {
  const isRefusal = error instanceof RolebookError && [403, 404, 409].includes(error.status ?? 0);
  return isRefusal ? [403, error.message] : [503, "Access can't be checked just now."];
}

createServer((request, response) => {
  void respond(request)
    .catch(failed)
    .then(([status, body]) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body)),
    );
}).listen(Number(process.env.PAYMENTS_PORT ?? 4000), "127.0.0.1", () =>
  console.log("The payments service is ready."),
);
