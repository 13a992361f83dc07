// What a cell says where yes or no is wanted.
import { Words } from "./words";

const TICK = /^([✓✔✅☑√🗸🗹•●⬤■+]\ufe0f?|:(white|heavy)_check_mark:|\[x\])$/u;
const CROSS = /^[xXхХ×☒]\ufe0f?$/u;
const REFUSING = /^([✗✘✕✖❌❎⛔🚫]\ufe0f?|:x:)$/u;
const BLANK = /^([-–—−☐]?|\[ \])$/;

const YES =
  new Words(`y yes t true 1 allow allowed grant granted permitted enabled on ja j wahr oui vrai sí sim verdadero verdadeiro vero waar tak ano
  kyllä evet igen да истина 是 はい 예`);
const NO =
  new Words(`n no f false 0 deny denied disabled off forbidden not_allowed no_access none n_a null nein falsch non faux não falso nee onwaar nej nei
  nie ne ei hayır nem нет ложь 否 いいえ 아니오`);

/**
 * A cross is a tick in one matrix, and the opposite of a tick in another. "refusing" is one drawn
 * to say no.
 */
export type Mark = "tick" | "cross" | "refusing" | "yes" | "no" | "blank";

export function markOf(cell: string): Mark | undefined {
  if (BLANK.test(cell)) return "blank";
  if (cell.length > 20) return undefined;
  if (CROSS.test(cell)) return "cross";
  if (TICK.test(cell)) return "tick";
  if (REFUSING.test(cell)) return "refusing";
  // "Yes*", "(yes)" and "-1" are not a plain yes.
  if (/[^\p{L}\p{N} /]/u.test(cell)) return undefined;
  return YES.include(cell) ? "yes" : NO.include(cell) ? "no" : undefined;
}

export function saysYes(cell: string): boolean {
  const mark = markOf(cell);
  return mark === "tick" || mark === "cross" || mark === "yes";
}

export const saysNo = (cell: string): boolean => markOf(cell) !== undefined && !saysYes(cell);

/** How databases and shells print an empty cell. "Null" is also a surname. */
export const isNull = (cell: string): boolean => /^(NULL|null|\\N|[(<[]null[)>\]])$/.test(cell);

export const isFailedFormula = (cell: string): boolean =>
  /^#(N\/A|NV|NAME\?|(DIV\/0|NULL|NUM|REF|VALUE|SPILL|CALC|WERT|BEZUG|VALEUR)!)$/.test(cell);

/** In Markdown, or with a combining stroke. */
export const isStruckOut = (cell: string): boolean => /^~~.+~~$|\u0336/.test(cell);

/** What people type to say that there is nothing to say. */
export const isPlaceholder = (cell: string): boolean =>
  isNull(cell) || /^([-–—]*|n\/a|\(?none\)?|\{\}|\[\])$/i.test(cell);

const ACCOUNT_ON = new Words(
  "active enabled provisioned recovery password_expired password_reset pending_user_action aktiv actif activo",
);
const ACCOUNT_OFF =
  new Words(`inactive disabled suspended deactivated deprovisioned staged locked locked_out blocked deleted archived
  terminated expired inaktiv gesperrt deaktiviert inactif inactivo`);

/** Whether a status such as Okta's lets the user in. Undefined for any other word. */
export function isAccountOn(cell: string): boolean | undefined {
  return ACCOUNT_ON.include(cell) ? true : ACCOUNT_OFF.include(cell) ? false : undefined;
}
