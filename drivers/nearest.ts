import { distance } from "fastest-levenshtein";

const MOST_NAMES_LISTED = 20;
const LONGEST_WORD_COMPARED = 100;

/** A sentence that suggests the name closest to a misspelt one, or else lists the names. */
export function didYouMean(word: string, names: readonly string[]): string {
  const typed = word.slice(0, LONGEST_WORD_COMPARED).toLowerCase();
  const [nearest] = names
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  if (!nearest) return "There is nothing to choose from.";

  // Two edits allow for swapped letters, but would turn any very short word into any other.
  const allowedEdits =
    typed.length < 4 ? Math.min(1, typed.length - 1) : Math.max(2, Math.floor(typed.length / 3));
  const containing = names.filter((name) => name.toLowerCase().includes(typed));
  const isPartOfOne = nearest.edits > 1 && typed.length >= 3 && containing.length === 1;
  if (isPartOfOne) return `Did you mean "${containing[0]}"?`;
  if (nearest.edits <= allowedEdits) return `Did you mean "${nearest.name}"?`;

  const unlisted = names.length - MOST_NAMES_LISTED;
  const listed = names.slice(0, MOST_NAMES_LISTED).join(", ");
  return `Choose from: ${listed}${unlisted > 0 ? ` and ${unlisted} more` : ""}.`;
}
