package interwork

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

// Variant is a dialect of ISUP.
type Variant uint8

// The variants.
const (
	ITU       Variant = iota // Q.763
	G500v2000                // Australia, ACIF G500:2000
	G500v2002                // Australia, ACIF G500:2002
)

var variants = [...]struct {
	name    string
	edition g500.Edition
	// version labels a body part. Its base is always itu-t92+, which RFC 3204
	// has for all ISUP with the compatibility procedure of 1992.
	version string
	// plan is the variant's own number plan, and year that plan's edition.
	plan, year string
}{
	ITU:       {"itu", g500.ITU, "itu-t92+", "e164", ""},
	G500v2000: {"g500-2000", g500.Y2000, "g500-2000", "au", "2000"},
	G500v2002: {"g500-2002", g500.Y2002, "g500-2002", "au", "2002"},
}

// VariantNames returns the names that [ParseVariant] reads.
func VariantNames() []string {
	names := make([]string, len(variants))
	for i, v := range variants {
		names[i] = v.name
	}
	return names
}

// ParseVariant returns the variant of that name, in any letter case.
func ParseVariant(name string) (Variant, error) {
	names := VariantNames()
	if i := slices.Index(names, strings.ToLower(name)); i >= 0 {
		return Variant(i), nil
	}
	return ITU, fmt.Errorf("unknown ISUP variant %q: the variants are %s", name, strings.Join(names, ", "))
}

// String returns the name of the variant, such as "g500-2000".
func (v Variant) String() string { return variants[v].name }

// Profile returns the profile of a trusted trunk with this variant of ISUP, and with the number plan and the settings
// that go with it.
func (v Variant) Profile() Profile {
	p := Profile{ISUP: true, Trusted: true, Variant: v}
	p.Plan, _ = numberfmt.Lookup(variants[v].plan)
	if year := variants[v].year; year != "" {
		_ = p.Numbers.Set("edition", year) // The table's values are valid.
	}
	return p
}

// edition returns the edition of the trunk's ISUP. What the gateway maps from
// or to plain SIP is ITU-T's.
func (p Profile) edition() g500.Edition {
	if !p.ISUP {
		return g500.ITU
	}
	return variants[p.Variant].edition
}

// ituLabels are the values of "version" and "base" (RFC 3204 3) whose formats are Q.763's.
var ituLabels = []string{"itu-t88", "itu-t92", "itu-t92+", "etsi121", "etsi356", "g500-2000", "g500-2002"}

// understands returns why the trunk cannot read ISUP with a part's label, or nil.
// The base is only for a receiver that does not know the version (RFC 3204 3).
func (p Profile) understands(part *mime.ISUP) error {
	version, base := strings.ToLower(part.Version), strings.ToLower(part.Base)
	switch {
	case slices.Contains(ituLabels, version), version != "" && strings.EqualFold(version, p.agreement().Version):
		return nil
	case strings.HasPrefix(version, "ansi"):
		base = version
	case base == "", slices.Contains(ituLabels, base):
		return nil
	}
	return &Refusal{Cause: isup.CauseServiceNotImplemented, Status: 415, Why: fmt.Sprintf("ISUP based on %q is not understood", base)}
}
