package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// synonyms holds the words that people use for a key, where no letter is like it.
var synonyms = map[string]string{"qci": "5qi", "fiveqi": "5qi", "qcimap": "5qiMap", "rules": "rows", "level": "priorityLevel"}

// Nearest returns the known word that the typed one most likely stands for, or "".
func Nearest(typed string, known []string) (nearest string) {
	word := simplify(typed)
	if len(word) > fault.MaxID {
		return ""
	}
	if slices.Contains(known, synonyms[string(word)]) {
		return synonyms[string(word)]
	}
	limit := min(len(word)/3, 3) + 1
	for _, candidate := range known {
		if d := distance(word, simplify(candidate)); d < limit {
			nearest, limit = candidate, d
		}
	}
	return nearest
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

func simplify(word string) []rune { return []rune(separators.Replace(strings.ToLower(word))) }

// distance counts the letters to add, drop or change, and the neighbours to swap.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(row[j], last[j+1], last[j]) + 1
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// homeOf returns the members of s that have a key of this name. Such a key is most
// likely indented too little.
func homeOf(name string, s *schema.Schema) string {
	var homes []string
	for _, key := range s.Keys() {
		if slices.Contains(s.Child(key).Keys(), strings.TrimSpace(name)) {
			homes = append(homes, key)
		}
	}
	return strings.Join(homes, " or ")
}

// valueHint ends a message about a bad value, or is empty.
func valueHint(n *source.Node, s *schema.Schema) string {
	v := n.Value()
	if !v.IsString() {
		return ""
	}
	if s.Type == "array" {
		return fmt.Sprintf("; write [%s]", fault.Quote(string(v.Text())))
	}
	if meant := Nearest(string(v.Text()), s.Enum); meant != "" {
		return fmt.Sprintf("; did you mean %s?", meant)
	}
	return ""
}
