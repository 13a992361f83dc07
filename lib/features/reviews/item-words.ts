interface ItemNames {
  readonly userName: string;
  readonly roleName: string;
  readonly unitName: string | null;
}

/** `ann as Teller at Leeds` */
export function itemInWords({ userName, roleName, unitName }: ItemNames): string {
  return `${userName} as ${roleName}${unitName === null ? "" : ` at ${unitName}`}`;
}
