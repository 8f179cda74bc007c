package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/schema"
)

// maxListed is the most choices that a message spells out.
const maxListed = 32

// suggest says what might stand in place of a word that is none of the choices.
func suggest(word string, choices []string) string {
	best, near := nearest(word, choices)
	switch {
	case len(choices) == 0:
		return "the file defines none"
	case near || len(choices) > maxListed:
		return fmt.Sprintf("did you mean %q?", best)
	default:
		return "want " + schema.Alternatives(choices)
	}
}

// nearest returns the choice most like word, and whether word could be a misspelling of it.
func nearest(word string, choices []string) (best string, near bool) {
	word = strings.ToLower(word[:min(len(word), maxNameLength)])
	least := 0
	for i, choice := range choices {
		if d := distance(word, strings.ToLower(choice)); i == 0 || d < least || d == least && len(choice) > len(best) {
			best, least = choice, d
		}
	}
	if least <= (len(word)+2)/3 {
		return best, true
	}
	// The word may be a choice that is cut short or drawn out, such as "area" or "logging".
	i := slices.IndexFunc(choices, func(choice string) bool {
		return min(len(word), len(choice)) >= 3 && (strings.HasPrefix(choice, word) || strings.HasPrefix(word, choice))
	})
	if i >= 0 {
		return choices[i], true
	}
	return best, false
}

// distance returns the Damerau-Levenshtein distance: the number of insertions, deletions,
// changes and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(old[j], row[j-1], old[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = old[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
