import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { buttonClass } from "@/components/ui/button-class";
import { Link } from "@/components/ui/link";

export default function NotFound(): ReactNode {
  return (
    <Panel title="There is no such page">
      <Link href="/" className={buttonClass({ look: "primary" })}>
        Go to the start
      </Link>
    </Panel>
  );
}
