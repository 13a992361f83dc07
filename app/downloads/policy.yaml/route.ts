import { download } from "@/lib/console/download";
import { writePolicyFile } from "@/lib/formats/policy-file/write";

export function GET(): Promise<Response> {
  return download("rolebook:read-policy", ({ policy, at }) => ({
    name: "policy",
    extension: "yaml",
    content: [writePolicyFile(policy, "yaml", at)],
  }));
}
