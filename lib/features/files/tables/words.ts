// Matching of headers and cells against lists of words, whatever their case, accents and
// punctuation.

/** "validTo_Date" and "Gültig bis" become "valid to date" and "gultig bis". */
export function fold(text: string): string {
  return text
    .slice(0, 500)
    .replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})|(\p{L})(\d)/gu, "$1$3$5 $2$4$6")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

const WITHOUT_SPACES = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

/**
 * Words are separated by white space. `_` joins a phrase, `*` at either end stands for any letters,
 * and `_*` for more words.
 */
export class Words {
  private readonly anywhere: RegExp;
  private readonly whole: RegExp;

  constructor(list: string) {
    const patterns = list
      .trim()
      .split(/\s+/)
      .map((word) =>
        word
          .split("*")
          .map(fold)
          .join(word.endsWith("_*") ? " .*" : "\\p{L}*"),
      );
    const joined = patterns.filter((pattern) => WITHOUT_SPACES.test(pattern));
    this.anywhere = new RegExp(
      [`(?:^| )(?:${patterns.join("|")})(?: |$)`, ...joined].join("|"),
      "u",
    );
    this.whole = new RegExp(`^(?:${patterns.join("|")})$`, "u");
  }

  occurIn(text: string): boolean {
    return this.anywhere.test(fold(text));
  }

  include(text: string): boolean {
    return this.whole.test(fold(text));
  }
}
