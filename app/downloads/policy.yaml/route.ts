import { download } from "@/lib/adapters/console/download";
import { shared } from "@/lib/adapters/console/shared";
import { parseInstant } from "@/lib/engine/model/instants";

export function GET(request: Request): Promise<Response> {
  return download("rolebook:read-policy", async () => {
    const at = new URL(request.url).searchParams.get("at");
    const { text, ...stamp } = await shared().runJob(
      "exportPolicy",
      at === null ? undefined : parseInstant(at, "time"),
    );
    return { name: "policy", extension: "yaml", stamp, content: [text] };
  });
}
