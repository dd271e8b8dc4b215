import { distance } from 'fastest-levenshtein';

/** The known word that `word` is most likely a typo of, if one is at most `edits` away. */
export function nearest(word: string, known: readonly string[], edits = Number.POSITIVE_INFINITY): string | undefined {
  const ranked = known.map((candidate) => ({ candidate, away: distance(word.toLowerCase(), candidate) }));
  return ranked.filter(({ away }) => away <= edits).sort((a, b) => a.away - b.away)[0]?.candidate;
}
