"use client";

import type { ReactNode } from "react";
import type { EventFamily } from "@/lib/features/events/filter";
import { Checkbox } from "../ui/field";

interface Chosen {
  readonly value: readonly string[];
  readonly onChange: (value: string[]) => void;
}

function Family({ name, types, value, onChange }: EventFamily & Chosen): ReactNode {
  const all = types.map(({ type }) => type);
  const isWhole = value.includes(name);
  const ticked = all.filter((type) => isWhole || value.includes(type));
  const others = value.filter((each) => each !== name && !all.includes(each));
  const toggle = (type: string, isOn: boolean): void =>
    onChange([...others, ...all.filter((each) => (each === type ? isOn : ticked.includes(each)))]);
  return (
    <li className="relative px-3 py-2">
      <div className="w-fit">
        <Checkbox
          checked={isWhole}
          onChange={(isOn) => onChange(isOn ? [...others, name] : others)}
        >
          <code className="font-medium">{name}</code>
        </Checkbox>
      </div>
      <details>
        <summary className="absolute top-1.5 right-3 cursor-pointer text-xs leading-6 text-soft hover:text-ink">
          <span className="sr-only">{name}: </span>
          {ticked.length} of {all.length}
        </summary>
        <div className="space-y-2 pt-2 pb-1 pl-6">
          {types.map(({ type, meaning }) => (
            <Checkbox
              key={type}
              checked={ticked.includes(type)}
              onChange={(isOn) => toggle(type, isOn)}
            >
              <code>{type}</code>
              <span className="block text-xs text-soft">{meaning.replaceAll("`", "")}</span>
            </Checkbox>
          ))}
        </div>
      </details>
    </li>
  );
}

/** A ticked family includes the types that later releases add to it. */
export function EventPicker({
  families,
  ...chosen
}: Chosen & { readonly families: readonly EventFamily[] }): ReactNode {
  return (
    <ul aria-label="Types of event" className="divide-y rounded-lg border border-edge">
      {families.map((family) => (
        <Family key={family.name} {...family} {...chosen} />
      ))}
    </ul>
  );
}
