import type { ReactNode } from "react";
import { buttonClass } from "../ui/button-class";
import { Link } from "../ui/link";
import { Panel } from "./panel";

export function DeadLink({ remedy }: { remedy: string }): ReactNode {
  return (
    <Panel
      title="This link no longer works"
      lead={`It has been used, replaced or has expired. ${remedy}`}
    >
      <Link href="/sign-in" className={buttonClass({ look: "primary" })}>
        Go to sign-in
      </Link>
    </Panel>
  );
}
