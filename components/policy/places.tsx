import { MapPin } from "lucide-react";
import type { ReactNode } from "react";
import type { PlaceChanges, Places } from "@/lib/features/views/places";
import { Names } from "./names";

function PlaceLine({ verb, places }: { verb: "Gained" | "Lost"; places: Places }): ReactNode {
  const { everywhere, units } = places;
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

/** Where a change gives access, and where it takes access away. */
export function PlaceLines({ where }: { where: PlaceChanges | null }): ReactNode {
  return (
    where && (
      <>
        <PlaceLine verb="Gained" places={where.gained} />
        <PlaceLine verb="Lost" places={where.lost} />
      </>
    )
  );
}
