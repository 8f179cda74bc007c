package table

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/numberfmt"
)

func TestFormsOfANumber(t *testing.T) {
	for _, c := range []struct {
		country, code, dialled string
		cells                  []string
	}{
		{sweden, "220", "0846500412", []string{
			"08-465 004 12", "+46 8 465 004 12", "+46 (0)8-465 004 12", "0046846500412", "46846500412", "846500412", "(08) 465.004.12",
			"08/46500412", "tel:+46-8-46500412", "\u202a+46\u00a08\u202f46500412\u202c", "846 500 412,00",
			"08-465 004 xx", "08-465 004 10 - 08-465 004 19", "0846500400–0846500499", "+46846500412..0846500413",
		}},
		{sweden, "220", "0464650041", []string{"046-465 00 41", "46464650041"}},
		{sweden, "220", "09001234567", []string{"0900-123 45 67"}},
		{sweden, "220", "116111", []string{"116 111", "116xxx"}},
		{sweden, "220", "90510", []string{"90 510", "90510-90519"}},
		{australia, "1456", "0491570006", []string{"+61 491 570 006", "0011 61 491570006", "0061491570006", "491570006", "1161491570006"}},
		{australia, "1456", "1300975707", []string{"1300 975 707", "+61 1300 975 707"}},
		{australia, "1456", "131234", []string{"13 12 34", "131230-131239"}},
	} {
		want := map[string]string{sweden: "rn=220", australia: "cac=1456 porting=ported"}[c.country]
		for _, cell := range c.cells {
			if p, err := ported(c.country, cell+";"+c.code); err != nil {
				t.Errorf("%q: %v", cell, err)
			} else {
				equal(t, cell, lookup(p, c.country, c.dialled), want)
			}
		}
	}
}

func TestAmbiguousAndDamagedRows(t *testing.T) {
	for row, want := range map[string]string{
		"4.68465E+10;;220":                 "a spreadsheet has rounded",
		"4,68465E+10;;220":                 "a spreadsheet has rounded",
		"-46500374;;220":                   "a spreadsheet has computed",
		"468465004;;220":                   "may be 0468465004 or +468465004",
		"46500412;;220":                    "without its area code",
		"2026-12-19;;220":                  "without its area code",
		"+460846500412;;220":               "a 0 after its country code",
		"+442079460123;;220":               "not a number of country +46",
		"442079460123;;220":                "too few or too many digits",
		"08465;;220":                       "too few or too many digits",
		"08-46500400-99;;220":              "too few or too many digits",
		"112;;220":                         "too few or too many digits",
		"90000;;220":                       "not a number that can be ported",
		"0846500419;0846500410;220":        "runs backwards",
		"084650041;0846500419;220":         "different lengths",
		"90510;116111;220":                 "different lengths",
		"0846500400;99;220":                `"99" is not a whole number`,
		"0846500412;;2.20E+02":             "a spreadsheet has rounded",
		"0846500412;;22":                   "if a leading zero was lost",
		"08465004xx;;220\n0846500412;;221": "f:3: +46846500412 has rn 221 here, and 220 on line 2",

		"0846500405;;221\n0846500400;0846500410;220\n0846500402;0846500420;220": "f:3: +46846500405 has rn 220 here, and 221 on line 2",
	} {
		_, err := ported(sweden, "first;last;rn\n"+row)
		refused(t, row, err, want)
	}
	_, err := ported("44", plain)
	refused(t, "another country", err, "needs plan se or au")
}

// TestAgainstAMap reads random rows that overlap, and compares with a map.
func TestAgainstAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func(i int) string { return fmt.Sprintf("08465%05d", i) }
	accepted := 0
	for range 500 {
		text, want, conflict := "", map[int]string{}, false
		for range 1 + random.IntN(8) {
			first, rn := 1+random.IntN(80), 220+random.IntN(8)/7
			last := first + random.IntN(2)*random.IntN(20)
			text += fmt.Sprintf("%s,%s,%d\n", number(first), number(last), rn)
			for i, settings := first, fmt.Sprint("rn=", rn); i <= last; i++ {
				conflict = conflict || want[i] != "" && want[i] != settings
				want[i] = settings
			}
		}
		p, err := ported(sweden, text)
		equal(t, "refusal of "+text, err != nil, conflict)
		if err != nil {
			continue
		}
		accepted++
		for i := range 102 {
			equal(t, number(i)+" in "+text, lookup(p, sweden, number(i)), want[i])
		}
	}
	equal(t, "both outcomes are common", 100 < accepted && accepted < 480, true)
}

func TestOnlyTheSameNumberMatches(t *testing.T) {
	p := must(ported(sweden, plain+"116111,220"))
	for _, n := range []numberfmt.Number{
		{}, {Kind: numberfmt.Global, Digits: "116111"}, {Kind: numberfmt.Global, Digits: "468465004120"},
		{Kind: numberfmt.Opaque, Digits: "46846500412"}, {Kind: numberfmt.Short, Digits: "0116111"},
	} {
		_, found := p.Lookup(n)
		equal(t, "found "+n.String(), found, false)
	}
}

func TestAllocations(t *testing.T) {
	p, callers, n := must(ported(sweden, plain)), must(ReadCallers("f", strings.NewReader(callersText), sweden)), dial(sweden, "0846500412")
	equal(t, "for a look-up", testing.AllocsPerRun(10, func() { p.Lookup(n); callers.Lookup(n) }), 0)

	read := func(rows int) float64 {
		text := "number,rn\n" + strings.Repeat("08-465 004 12,220\n", rows)
		return testing.AllocsPerRun(3, func() { must(ported(sweden, text)) })
	}
	equal(t, "none for a row", read(11_000)-read(1000) < 1000, true)
}
