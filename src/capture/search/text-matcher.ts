// Scripts that are written without spaces have no word edges to find.
const WORD_CHARACTER = String.raw`(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}]`;
const STARTS_WORD = new RegExp(`^${WORD_CHARACTER}`, "u");
const ENDS_WORD = new RegExp(`${WORD_CHARACTER}$`, "u");

/**
 * Whether a text holds the pieces in order, in any case, from the start of a word to the end of one. Each piece is
 * looked for once, after the one before, so wildcards cause no backtracking.
 */
export function textMatcher(pieces: readonly string[]): (text: string) => boolean {
  const patterns = pieces.map((piece, index) => {
    const before = index === 0 && STARTS_WORD.test(piece) ? `(?<!${WORD_CHARACTER})` : "";
    const after = index === pieces.length - 1 && ENDS_WORD.test(piece) ? `(?!${WORD_CHARACTER})` : "";
    return new RegExp(before + piece.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&") + after, "giu");
  });
  return (text) => {
    let at = 0;
    return patterns.every((pattern) => {
      pattern.lastIndex = at;
      const found = pattern.test(text);
      at = pattern.lastIndex;
      return found;
    });
  };
}
