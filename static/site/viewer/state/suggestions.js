/** @import { PageEntry } from "./page-list.js" */

/**
 * The unchecked pages that would teach a model most: those with many doubtful lines, and far from
 * the pages that are checked or already suggested, since hands and layouts change along a book.
 * @param {PageEntry[]} entries
 * @param {number} count
 */
export function suggestedPages(entries, count) {
  const taken = entries.flatMap(({ summary }, place) => (summary?.checked ? [place] : []));
  const suggested = [];
  while (suggested.length < count) {
    let [best, maxScore] = [-1, 0];
    entries.forEach(({ summary, error }, place) => {
      const distance = taken.reduce((nearest, other) => Math.min(nearest, Math.abs(other - place)), entries.length);
      const score = error || summary?.lines === 0 ? 0 : (1 + (summary?.doubtful ?? 0)) * Math.log1p(distance);
      if (score > maxScore) [best, maxScore] = [place, score];
    });
    if (best < 0) break;
    taken.push(best);
    suggested.push(entries[best]);
  }
  return suggested;
}
