"use client";

import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { Button } from "@/components/ui/button";

export default function Failed(): ReactNode {
  return (
    <Panel
      title="This page can't be shown"
      lead="The database may be out of reach. The cause is in the server's log."
    >
      <Button look="primary" onClick={() => window.location.reload()}>
        Try again
      </Button>
    </Panel>
  );
}
