package table

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/numberfmt"
)

const sweden, australia = "46", "61"

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func refused(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200q: got %v, want %s", input, err, want)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// dial reads a number as a call in that country would bring it.
func dial(country, dialled string) numberfmt.Number {
	n, _, err := must(numberfmt.Lookup(countryOf(country).plan)).Parse(dialled, numberfmt.Settings{})
	return must(n, err)
}

func lookup(d numberfmt.Directory, country, dialled string) string {
	settings, _ := d.Lookup(dial(country, dialled))
	return settings.String()
}

func ported(country, text string) (*Portability, error) {
	return ReadPortability("f", strings.NewReader(text), country)
}

// dump returns all that a table holds, or its error.
func dump(p *Portability, err error) string {
	if err != nil {
		return err.Error()
	}
	var rows []string
	for _, s := range p.spans {
		rows = append(rows, fmt.Sprintf("%v+%d %v", s.first(), s.more, p.recipients[s.recipient()]))
	}
	return strings.Join(rows, "; ")
}
