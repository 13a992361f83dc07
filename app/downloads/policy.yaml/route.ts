import { download } from "@/lib/console/download";
import { shared } from "@/lib/server/shared";

export function GET(): Promise<Response> {
  return download("rolebook:read-policy", async () => {
    const { text, ...stamp } = await shared().runJob("exportPolicy");
    return { name: "policy", extension: "yaml", stamp, content: [text] };
  });
}
