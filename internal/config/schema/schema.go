// Package schema renders the description of the configuration's keys in two forms: as a JSON Schema for editors, and as
// the manual's reference page. It knows no key itself. Package config derives the description from its declarations.
package schema

import (
	"fmt"
	"strings"
	"time"
)

// Key describes one key of a mapping.
type Key struct {
	Name, Help string
	Type
	Default  []string // the default as a file would spell it, with an element for each item of a list
	Absent   string   // what holds without the key, in words, where no value can say it
	Required bool
	Reloads  bool
}

// Kind is a family of types.
type Kind uint8

// The kinds of type.
const (
	Text     Kind = iota // any single value, or one that matches Pattern
	Boolean              // true or false
	Integer              // a whole number from Min to Max
	Duration             // a time from Min to Max nanoseconds
	Choice               // one of Words
	List                 // a list of Of[0], or a single such item
	Either               // any one of Of
	Section              // a mapping with Keys
	Map                  // a mapping from keys of the operator's choice to Of[0]
	Typed                // one of the sections Of, chosen by the key Keys[0]
)

// Type describes the values that a key takes.
type Type struct {
	Kind     Kind
	Phrase   string // the values in words, as a noun phrase, if the other fields do not say enough
	Pattern  string
	Min, Max int64
	Words    []string
	Keys     []Key
	Of       []Type
	Name     string // the placeholder for a key of a Map, or the word that chooses a section of a Typed
	PartOf   string // the path of a section that has all of this section's keys, and explains them
}

// values says in a noun phrase which values the type has.
func (t Type) values() string {
	if t.Phrase != "" {
		return t.Phrase
	}
	var parts []string
	switch t.Kind {
	case Boolean:
		return "`true` or `false`"
	case Integer:
		return fmt.Sprintf("%d to %d", t.Min, t.Max)
	case Duration:
		if t.Min == t.Max {
			return "only " + formatDuration(t.Min)
		}
		return formatDuration(t.Min) + " to " + formatDuration(t.Max)
	case Choice:
		return "`" + strings.ReplaceAll(strings.ReplaceAll(Alternatives(t.Words), ", ", "`, `"), " or ", "` or `") + "`"
	case List:
		return "a list; each item is " + t.Of[0].values()
	case Map:
		return fmt.Sprintf("a mapping from %s to %s", t.Name, t.Of[0].values())
	case Either:
		for _, form := range t.Of {
			parts = append(parts, form.values())
		}
		return strings.Join(parts, ", or ")
	default:
		return t.keysPhrase()
	}
}

func (t Type) keysPhrase() string {
	var parts []string
	for _, k := range t.Keys {
		parts = append(parts, "`"+k.Name+"`")
	}
	switch {
	case t.PartOf != "":
		return fmt.Sprintf("these keys of `%s`: %s", t.PartOf, strings.Join(parts, ", "))
	case t.hasOwnTable():
		return "keys that are listed below"
	default:
		return "a mapping with " + strings.Join(parts, ", ")
	}
}

// hasOwnTable reports whether a nested mapping has too many keys to be listed in its parent's table.
func (t Type) hasOwnTable() bool { return t.Kind == Typed || len(t.Keys) > 3 }

// Alternatives joins words in the form "a, b or c".
func Alternatives(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// formatDuration spells a time as a file would, in the largest unit that leaves no fraction.
func formatDuration(nanoseconds int64) string {
	switch d := time.Duration(nanoseconds); {
	case d > 0 && d%time.Hour == 0:
		return fmt.Sprintf("%gh", d.Hours())
	case d > 0 && d%time.Minute == 0:
		return fmt.Sprintf("%gm", d.Minutes())
	case d < time.Second:
		return d.String()
	default:
		return fmt.Sprintf("%gs", d.Seconds())
	}
}
