import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { Screen } from "@/components/shell/screen";
import { buttonClass } from "@/components/ui/button-class";
import { Card, Empty } from "@/components/ui/card";
import { Link } from "@/components/ui/link";

export default function NotAllowed(): ReactNode {
  const choose = (
    <Link href="/choose-role" className={buttonClass()}>
      Choose another role
    </Link>
  );
  return (
    <Screen title="Not allowed">
      <Card>
        <Empty icon={Lock} title="Your active role does not allow that page" action={choose} />
      </Card>
    </Screen>
  );
}
