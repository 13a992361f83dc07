import type { Named } from "@/lib/store/trail-events";

export interface NamedMapping {
  readonly group: { readonly id: string; readonly name: string };
  readonly role: Named;
  /** Absent for everywhere. */
  readonly unit?: Named;
}

export function roleAtUnitInWords({ role, unit }: { role: Named; unit?: Named | null }): string {
  return unit ? `${role.name} at ${unit.name}` : role.name;
}

export function mappingInWords(mapping: NamedMapping): string {
  return `the group ${mapping.group.name} to ${roleAtUnitInWords(mapping)}`;
}

export function mappedInWords(mapping: NamedMapping): string {
  return `Mapped ${mappingInWords(mapping)}`;
}

export function unmappedInWords(mapping: NamedMapping): string {
  return `Stopped the group ${mapping.group.name} giving ${roleAtUnitInWords(mapping)}`;
}
