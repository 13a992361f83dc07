import { MapPin } from "lucide-react";
import type { ReactNode } from "react";
import type { PlaceChanges } from "@/lib/features/views/places";
import { Names } from "./names";

interface PlaceLineProps {
  readonly verb: "Gained" | "Lost";
  readonly where: PlaceChanges | null;
}

/** Where a change gives access, or where it takes access away. */
export function PlaceLine({ verb, where }: PlaceLineProps): ReactNode {
  if (!where) return null;
  const { everywhere, units } = verb === "Gained" ? where.gained : where.lost;
  // A loss without a unit may leave what is held at one, so "lost everywhere" could be untrue.
  if (units.total === 0 && (!everywhere || verb === "Lost")) return null;
  return (
    <p className="flex gap-2.5 text-soft">
      <MapPin className="mt-0.5" />
      <span className="min-w-0">
        {verb}{" "}
        {units.total > 0 ? (
          <>
            at <Names of={units} />
          </>
        ) : (
          "everywhere"
        )}
        {units.total > 0 && everywhere && ", and through roles that are held everywhere"}
      </span>
    </p>
  );
}
