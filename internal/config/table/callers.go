package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/numberfmt"
)

// anyCaller is the prefix of the row that every call matches, with a number or without.
const anyCaller = "*"

// Callers gives number settings by the start of the caller's number. It is a
// [numberfmt.Directory].
type Callers struct {
	Summary
	rows    map[string]callerRow // the rows by the digits of their prefix, after the plus
	longest int
}

type callerRow struct {
	settings *numberfmt.Settings // Rows with the same settings share them.
	line     int
}

// Lookup returns each setting from the longest prefix that has it. It does not allocate.
func (c *Callers) Lookup(n numberfmt.Number) (settings numberfmt.Settings, found bool) {
	length := 0
	if n.Kind == numberfmt.Global {
		length = min(len(n.Digits), c.longest)
	}
	for ; length >= 0; length-- {
		if row, ok := c.rows[n.Digits[:length]]; ok {
			settings, found = settings.Or(*row.settings), true
		}
	}
	return settings, found
}

// CallerKeys returns the settings that can depend on the caller.
func CallerKeys() []string {
	return slices.DeleteFunc(numberfmt.Settings{}.Keys(), numberfmt.OfTrunk)
}

// CallersBuilder makes [Callers] row by row.
type CallersBuilder struct {
	plan   numberfmt.Plan
	trunk  numberfmt.Settings
	table  *Callers
	shared map[numberfmt.Settings]*numberfmt.Settings
}

// BuildCallers starts a table whose prefixes are written as in the country with
// that code, or in international form if the code is "".
func BuildCallers(countryCode string) *CallersBuilder {
	b := &CallersBuilder{table: &Callers{rows: map[string]callerRow{}}, shared: map[numberfmt.Settings]*numberfmt.Settings{}}
	b.plan, _ = numberfmt.Lookup("e164")
	_ = b.trunk.Set("country_code", countryCode) // An empty code is refused, and leaves the setting unset.
	return b
}

// Table returns the table, after which Add must not be called again.
func (b *CallersBuilder) Table() *Callers { return b.table }

// Add adds a row, which may repeat an earlier row but not contradict it.
func (b *CallersBuilder) Add(line int, prefix string, settings numberfmt.Settings) error {
	digits, err := b.prefix([]byte(prefix))
	if err != nil {
		return err
	}
	if settings == (numberfmt.Settings{}) {
		return fmt.Errorf("the prefix %.60q has no setting", prefix)
	}
	if first, twice := b.table.rows[digits]; twice && *first.settings != settings {
		return fmt.Errorf("the prefix %.60q has %v here, and %v on line %d", prefix, settings, *first.settings, first.line)
	}
	if b.shared[settings] == nil {
		b.shared[settings] = new(settings)
	}
	b.table.rows[digits] = callerRow{b.shared[settings], line}
	b.table.longest = max(b.table.longest, len(digits))
	b.table.Rows++
	return nil
}

// prefix returns the digits with which the callers' numbers start in E.164.
func (b *CallersBuilder) prefix(cell []byte) (string, error) {
	if string(cell) == anyCaller {
		return "", nil
	}
	digits, err := appendDigits(nil, bytes.TrimRight(cell, "xX* "))
	if errors.Is(err, errNoNumber) {
		return "", fmt.Errorf("the prefix is missing: %s stands for every caller", anyCaller)
	} else if err != nil {
		return "", err
	}
	home := b.plan.CountryCode(b.trunk)
	switch c := countryOf(home); {
	case digits[0] == '0':
		const wholeNumber = 11 // The plan can place only a whole number, so the prefix is filled up to this length.
		padding := strings.Repeat("5", max(wholeNumber-len(digits), 0))
		n, _, _ := b.plan.Parse(string(digits)+padding, b.trunk)
		if n.Kind != numberfmt.Global {
			return "", fmt.Errorf("%s cannot be placed in a country: write it with + and its country code", quote(cell))
		}
		return strings.TrimSuffix(n.Digits, padding), nil
	case digits[0] != '+' && c != nil && len(digits) > maxSubscriber:
		digits, err = c.place(digits, cell)
		return c.code + string(digits), err
	case digits[0] != '+':
		return "", fmt.Errorf("%s has lost its start, and may be 0%s or +%s: %s", quote(cell), digits, digits, asText)
	case len(digits) == 1 || digits[1] == '0' || len(digits) > len("+")+numberfmt.MaxE164Digits:
		return "", fmt.Errorf("no number starts with %s", quote(cell))
	case c != nil && hasPrefix(digits[1:], home+"0"):
		return "", fmt.Errorf("%s has a 0 after its country code: remove one or the other", quote(cell))
	default:
		return string(digits[1:]), nil
	}
}
