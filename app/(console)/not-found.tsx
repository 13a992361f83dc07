import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { Screen } from "@/components/shell/screen";
import { Card, Empty } from "@/components/ui/card";

export default function NotFound(): ReactNode {
  return (
    <Screen title="Not found">
      <Card>
        <Empty icon={SearchX} title="There is nothing at this address">
          It may have been deleted.
        </Empty>
      </Card>
    </Screen>
  );
}
