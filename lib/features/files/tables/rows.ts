// Reads a line's cells as the fields of its table's kind.
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { MAX_ROWS } from "../source/limits";
import type { Field, ImportOptions } from "../source/options";
import { refuseWith } from "../source/remedies";
import type { Column } from "./columns";
import { instantIn, isUnset, meansNoEnd, orderOf } from "./dates";
import { isNumberedRole, isPlural, synonymOf } from "./headers";
import { ASSIGNMENTS, isPersonDetail, MEMBERS, takes, UNITS } from "./kinds";
import type { Row, TableKind } from "./kinds";
import type { Line, Table } from "./layout";
import { namesIn, separatorOf } from "./lists";
import {
  isAccountOn,
  isFailedFormula,
  isNull,
  isPlaceholder,
  isStruckOut,
  markOf,
  saysYes,
} from "./marks";
import { tickReader } from "./matrix";
import { decoderFor, groupsIn, isUnexpanded } from "./products";
import { remediesFor } from "./unread";

const NOBODY =
  /^(n\/a|tb[acd]|\?+|\((blank|none|empty)\)|vacant|unassigned|all users|everyone|\*)$/i;

/** The last field of a list, which a row may have none of. */
function fieldThatMayBeNone(kind: TableKind): Field | undefined {
  const listsLinks = kind.fields[0] === "role" && !kind.fields.includes("ticks");
  return kind === ASSIGNMENTS || kind === UNITS || listsLinks ? kind.fields.at(-1) : undefined;
}

interface UsedColumn extends Column {
  readonly meaning: Field;
  readonly separator: string | RegExp | undefined;
  readonly decode: ((cell: string) => string) | undefined;
  /** A directory's groups, which may be given by their distinguished names. */
  readonly holdsGroups: boolean;
  /**
   * An account that is open elsewhere does not bring back a user whom Rolebook has disabled, unless
   * the importer says so.
   */
  readonly mayEnable: boolean;
  /** Under "Locked", a ⛔ among gaps may well mark who is locked. */
  readonly crossMayDisable: boolean;
}

export class RowReader {
  private readonly used: readonly UsedColumn[];
  private readonly order: ImportOptions["dates"];
  private readonly isTicked: (cell: string) => boolean | undefined;
  private readonly groups = new Map<string, string>();
  private readonly mayBeNone: Field | undefined;
  /** Whether an empty cell in that field means "none", and is not a mistake. */
  private readonly allowsEmpty: boolean;
  private made = 0;

  constructor(
    private readonly table: Table,
    private readonly kind: TableKind,
    private readonly options: ImportOptions,
  ) {
    this.used = table.columns
      .filter(
        (column): column is Column & { meaning: Field } =>
          takes(kind, column.meaning) && !isPersonDetail(column.meaning),
      )
      .map((column) => ({
        ...column,
        separator: separatorOf(table, column, options),
        decode: decoderFor(column.header, column.meaning),
        mayEnable:
          column.isChosen ||
          (synonymOf(column.header)?.isPlain === true && kind !== ASSIGNMENTS && kind !== MEMBERS),
        crossMayDisable:
          column.meaning === "disabled" &&
          table.valuesOf(column).includes("") &&
          !table.valuesOf(column).some(saysYes),
        holdsGroups: column.meaning === "role" && synonymOf(column.header)?.isPlain === false,
      }));
    const dates = this.used.filter(({ meaning }) => meaning === "from" || meaning === "until");
    this.order = options.dates ?? orderOf(dates.flatMap(table.valuesOf));
    this.isTicked = tickReader(table, options);
    this.mayBeNone = fieldThatMayBeNone(kind);
    const last = this.used.filter(({ meaning }) => meaning === this.mayBeNone);
    this.allowsEmpty =
      kind === UNITS ||
      last.length > 1 ||
      last.some(({ header }) => isPlural(header) || isNumberedRole(header));
  }

  /** A row for each combination of the names that the line lists. None if it is left out. */
  read({ cells, number }: Line): Row[] {
    const { file, columns, role, struck, above } = this.table;
    const row: Record<string, unknown> & { ticks: string[]; enabled?: boolean } = {
      ticks: [],
      role,
    };
    const lists = new Map<Field, string[]>();
    let saysNone = this.allowsEmpty;
    for (const column of this.used) {
      const { header, meaning, index } = column;
      const given = cells[index] ?? "";
      if (isFailedFormula(given))
        refuse("invalid", `the formula under ${quote(header)} has no result.`);
      const isStruck = struck.get(number)?.has(index) || isStruckOut(given);
      if (
        isStruck ||
        (meaning === "ticks" && given !== "" && struck.get(above.length + 1)?.has(index))
      ) {
        if (!this.options.leaveOut)
          refuseWith(`${quote(isStruck ? given : header)} is struck through.`, [
            { option: "leaveOut", file },
          ]);
        if (meaning === "ticks") continue;
        return [];
      }
      const cell = isNull(given) ? "" : given && column.decode ? column.decode(given) : given;
      if (meaning === "ticks") {
        if (this.truthOf(cell, column)) row.ticks.push(header);
      } else if (meaning === "enabled" || meaning === "disabled") {
        // A gap under "Active" means no, and one under "Locked" nothing.
        if (cell === "" && meaning === "disabled") continue;
        if (!this.isEnabled(cell, column)) row.enabled = false;
        else if (column.mayEnable) row.enabled ??= true;
      } else if (meaning === "from" || meaning === "until") this.addDate(row, meaning, cell);
      else if (this.kind.fields.includes(meaning)) {
        saysNone ||= meaning === this.mayBeNone && given !== "";
        lists.set(meaning, (lists.get(meaning) ?? []).concat(this.namesOf(cell, column)));
      } else if (meaning === "unit") {
        if (cell !== "") lists.set(meaning, this.unitsIn(cell, column));
      } else if (cell !== "" && !(meaning === "email" && isPlaceholder(cell)))
        row[meaning] ??= cell;
    }
    const stray = cells.find(
      (cell, i) =>
        cell !== "" && !columns[i]?.isNamed && !columns[i]?.isChosen && !columns[i]?.only,
    );
    if (stray)
      refuse(
        "invalid",
        `${quote(stray)} is under no header. Put a name that has the separator in it in quotes.`,
      );

    let rows: Record<string, unknown>[] = [row];
    for (const [field, names] of lists) {
      if (names.length === 0 && field === this.mayBeNone) {
        if (saysNone || this.options.leaveOut) continue;
        refuseWith(`the ${field} is empty.`, [{ option: "leaveOut", file }]);
      }
      const nobody = field === "user" ? names.find((name) => NOBODY.test(name)) : undefined;
      if (nobody && this.options.leaveOut) return [];
      if (nobody) refuseWith(`${quote(nobody)} is no user's name.`, [{ option: "leaveOut", file }]);
      if (names.length === 0) refuse("invalid", `the ${field} is empty.`);
      if (this.made + rows.length * names.length > MAX_ROWS * 2)
        refuse(
          "invalid",
          `its lists come to more than ${(MAX_ROWS * 2).toLocaleString("en")} rows.`,
        );
      if (names.length === 1) for (const each of rows) each[field] = names[0];
      else rows = rows.flatMap((each) => names.map((name) => ({ ...each, [field]: name })));
    }
    this.made += rows.length;
    return rows as unknown as Row[];
  }

  private truthOf(cell: string, column: UsedColumn): boolean {
    const truth = this.isTicked(cell);
    if (truth !== undefined) return truth;
    const cause = `${quote(cell)} under ${quote(column.header)} is neither a tick (x, yes, 1) nor a blank (no, 0).`;
    return column.meaning === "ticks"
      ? refuse("invalid", cause)
      : refuseWith(cause, remediesFor(this.table, column, []));
  }

  private isEnabled(cell: string, column: UsedColumn): boolean {
    // "Enabled" under "Block sign in" may speak of the account or of the block.
    const isAmbiguous = column.meaning === "disabled" && isAccountOn(cell) === true;
    if (isAmbiguous || (column.crossMayDisable && markOf(cell) === "refusing"))
      refuseWith(
        `${quote(cell)} under ${quote(column.header)} could mean no or yes.`,
        remediesFor(this.table, column, []),
      );
    return isAccountOn(cell) ?? this.truthOf(cell, column) === (column.meaning === "enabled");
  }

  /** Where an account and its assignment each have a date, the narrower period holds. */
  private addDate(row: Record<string, unknown>, field: "from" | "until", cell: string): void {
    if (isUnset(cell)) return;
    const instant =
      field === "until" && meansNoEnd(cell) ? null : instantIn(cell, this.order, this.table.file);
    const earlier = row[field];
    if (typeof earlier !== "string") row[field] = instant;
    else if (instant !== null) {
      const gap = Date.parse(instant) - Date.parse(earlier);
      if (Number.isNaN(Date.parse(instant)) || (field === "until" ? gap < 0 : gap > 0))
        row[field] = instant;
    }
  }

  /** Only an empty cell means everywhere, so no other may come to nothing. */
  private unitsIn(cell: string, column: UsedColumn): string[] {
    const units = this.namesOf(cell, column);
    return units.length > 0 ? units : [cell];
  }

  private namesOf(cell: string, { header, meaning, separator, holdsGroups }: UsedColumn): string[] {
    if (
      cell === "" ||
      /^[-–—]+$/.test(cell) ||
      (meaning === this.mayBeNone &&
        (meaning === "role" || meaning === "parent") &&
        isPlaceholder(cell))
    )
      return [];
    if (isUnexpanded(cell)) {
      const cause = `PowerShell wrote the name of a list under ${quote(header)}, and not its items. Export them with -join ";".`;
      refuseWith(cause, [{ option: "column", file: this.table.file, header, value: "ignore" }]);
    }
    const groups = holdsGroups ? groupsIn(cell) : undefined;
    if (!groups) return separator ? namesIn(cell, separator) : [cell];
    return groups.map(({ name, dn }) => {
      const first = this.groups.get(name.toLowerCase()) ?? dn;
      if (first !== dn)
        refuse(
          "invalid",
          `the groups ${quote(first)} and ${quote(dn)} would become one role. Rename one of them.`,
        );
      this.groups.set(name.toLowerCase(), dn);
      return name;
    });
  }
}
