package table

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/numberfmt"
)

const callersText = `Place,Prefix,Origin,origin 1177,Area code
Anywhere,*,274,,
Göteborg,031,480,114,031
Hisingen,+46 31 390 06 xx,481.0,,
Oslo,0047 2,074,,
`

func TestLongestPrefixWinsSettingBySetting(t *testing.T) {
	c := must(ReadCallers("f", strings.NewReader(callersText), sweden))
	for caller, want := range map[string]string{
		"0313900612":  "area_code=31 origin=481 origin_1177=114",
		"0313900712":  "area_code=31 origin=480 origin_1177=114",
		"0846500412":  "origin=274",
		"+4721234567": "origin=074",
		"4631":        "origin=274", // an extension
	} {
		equal(t, caller, lookup(c, sweden, caller), want)
	}
	settings, _ := c.Lookup(numberfmt.Number{})
	equal(t, "no number", settings.String(), "origin=274")
	equal(t, "ignored", strings.Join(c.Ignored, " "), "Place")
}

func TestCallersWithoutAHeader(t *testing.T) {
	c := must(ReadCallers("f", strings.NewReader("08;274;Stockholm\n701740605;275"), sweden))
	equal(t, "se", lookup(c, sweden, "0846500412")+" "+lookup(c, sweden, "0701740605"), "origin=274 origin=275")
	_, found := c.Lookup(dial(sweden, "0313900612"))
	equal(t, "found without a row for all", found, false)
	c = must(ReadCallers("f", strings.NewReader("0491,201"), australia))
	equal(t, "au", lookup(c, australia, "0491570006"), "moli=201")
}

func TestBadCallers(t *testing.T) {
	for text, want := range map[string]string{
		callersText + "Moss,+476":     `f:6: the prefix "+476" has no setting`,
		"8,274":                       `f:1: "8" has lost its start, and may be 08 or +8`,
		"+4608,274":                   "a 0 after its country code",
		"+046,274":                    "no number starts with",
		"08,74":                       "if a leading zero was lost",
		"08,274,101":                  "add a header",
		"08,274\n+468,275":            `f:2: the prefix "+468" has origin=275 here, and origin=274 on line 1`,
		"prefix,origin\n,274":         "f:2: the prefix is missing",
		"prefix,kommun\n08,274":       `f:1: the header "prefix,kommun" does not name`,
		"prefix,origin\n4.68E+10,274": "a spreadsheet has rounded",
	} {
		_, err := ReadCallers("f", strings.NewReader(text), sweden)
		refused(t, text, err, want)
	}
	_, err := ReadCallers("f", strings.NewReader("08,274"), "")
	refused(t, "no country", err, "cannot be placed in a country")
}
