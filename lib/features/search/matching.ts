// How well some texts match what was typed. The browser ranks pages and actions with this, and the
// server ranks the policy's names, so that both fit in one list.

/** Lower is better. */
export const RANKS = { exact: 0, prefix: 1, wordStarts: 2, inside: 3 } as const;
export type Rank = (typeof RANKS)[keyof typeof RANKS];

export const MAX_SEARCH_LENGTH = 256;

/** Latin, Greek and Cyrillic, where an accent is often left out in typing. */
const LAST_ACCENTED = 0x1fff;
/** Letters that Unicode does not split into a base and an accent. */
const STROKED: Partial<Record<string, string>> = { ø: "o", ł: "l", đ: "d", ħ: "h", ı: "i" };

function baseOf(letter: string): string {
  const lower = letter.toLowerCase();
  return STROKED[lower] ?? /^\p{L}(?=\p{Mn}+$)/u.exec(lower.normalize("NFD"))?.[0] ?? lower;
}

let accentedForms: Map<string, string> | undefined;

function listAccentedForms(): Map<string, string> {
  const forms = new Map<string, string>();
  for (let code = 0xc0; code <= LAST_ACCENTED; code++) {
    const letter = String.fromCharCode(code);
    const base = baseOf(letter);
    if (base !== letter.toLowerCase()) forms.set(base, (forms.get(base) ?? base) + letter);
  }
  return forms;
}

/**
 * Matches the word with or without accents. Folding the pattern, and not every name, lets a search
 * read 100,000 users without an index and without allocating.
 */
function patternOf(word: string): string {
  const forms = (accentedForms ??= listAccentedForms());
  return [...word]
    .map((letter) => {
      const alike = letter.charCodeAt(0) <= LAST_ACCENTED && forms.get(baseOf(letter));
      return alike ? `[${alike}]` : letter.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
    })
    .join("");
}

/**
 * The rank of a thing with up to three texts. Null unless they hold every word between them, and
 * rank better than `toBeat`. A better rank to beat leaves less to test.
 */
export type Ranker = (
  first: string,
  second?: string | null,
  third?: string | null,
  toBeat?: Rank,
) => Rank | null;

/** Null if nothing but spaces was typed. */
export function rankerFor(typed: string): Ranker | null {
  const words = typed.normalize("NFC").split(/\s+/).filter(Boolean).map(patternOf);
  if (words.length === 0) return null;
  const phrase = words.join("\\s+");
  const exact = new RegExp(`^${phrase}$`, "i");
  const prefix = new RegExp(`^${phrase}`, "i");
  // A long word rules out the most.
  const tested = [...new Set(words)].sort((a, b) => b.length - a.length);
  const inside = tested.map((word) => new RegExp(word, "i"));
  const wordStarts = tested.map((word) => new RegExp(`(?:^|[\\s._:@/(-])${word}`, "i"));

  function isIn(pattern: RegExp, a: string, b: string | null, c: string | null): boolean {
    return pattern.test(a) || (b !== null && pattern.test(b)) || (c !== null && pattern.test(c));
  }

  function areIn(patterns: RegExp[], a: string, b: string | null, c: string | null): boolean {
    for (const pattern of patterns) if (!isIn(pattern, a, b, c)) return false;
    return true;
  }

  return (a, b = null, c = null, toBeat) => {
    const worst = toBeat === undefined ? RANKS.inside : toBeat - 1;
    if (worst < RANKS.exact || (worst === RANKS.inside && !areIn(inside, a, b, c))) return null;
    if (isIn(prefix, a, b, c)) {
      if (isIn(exact, a, b, c)) return RANKS.exact;
      return worst >= RANKS.prefix ? RANKS.prefix : null;
    }
    if (worst >= RANKS.wordStarts && areIn(wordStarts, a, b, c)) return RANKS.wordStarts;
    return worst === RANKS.inside ? RANKS.inside : null;
  };
}
