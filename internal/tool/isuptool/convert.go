package isuptool

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Converter rewrites messages from one variant to another.
type Converter struct {
	From, To interwork.Variant
	// Settings are the number settings of the trunk that the message leaves on.
	Settings numberfmt.Settings
	// Unrecognised is the policy of both trunks for unrecognised calling party categories.
	Unrecognised interwork.CategoryPolicy
}

// One converts a message. It writes hex to out, unless the message is discarded,
// and a line for each change to report.
func (c Converter) One(text string, out, report io.Writer) error {
	octets, err := ParseHex(string(trim([]byte(text))))
	if err != nil {
		return err
	}
	m, err := isup.Decode(octets)
	if err != nil {
		return err
	}
	if err := m.Validate(); err != nil {
		return err
	}
	from, to := c.trunks(m)
	converted, changes, err := interwork.Convert(m, from, to)
	if err != nil {
		return fmt.Errorf("the call would be released with cause %d: %w", interwork.Refuse(err).Cause(), err)
	}
	for _, change := range changes {
		fmt.Fprintf(report, "%s: %s -> %s [%s]\n", change.Field, change.Before, cmp.Or(change.After, "discarded"), change.Rule)
	}
	if converted == nil {
		return nil
	}
	if octets, err = converted.MarshalBinary(); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%x\n", octets)
	return err
}

// trunks returns two trunks that differ in their variant and in the settings,
// and in nothing else that would change m.
func (c Converter) trunks(m *isup.Message) (from, to interwork.Profile) {
	from, to = c.From.Profile(), c.To.Profile()
	switch called, isIAM := isup.Get[isup.CalledPartyNumber](m); {
	case c.To == interwork.ITU:
		to.Plan = from.Plan
	case c.From != interwork.ITU:
	case isIAM && called.Nature != isup.UnknownNumber: // This is a public number, not yet in the interconnect's form.
		_ = from.Numbers.Set("country_code", to.Plan.CountryCode(to.Numbers))
	default:
		from.Plan = to.Plan
	}
	if c.To != interwork.G500v2000 && m.Has(isup.CodeTransitNetworkSelection) {
		_ = to.Numbers.Set("carriage", "tns")
	}
	to.Numbers = c.Settings.Or(to.Numbers)
	if c.Unrecognised != 0 {
		from.Agreement = &interwork.Agreement{Unrecognised: c.Unrecognised}
		to.Agreement = from.Agreement
	}
	return from, to
}

// Set takes a number setting, or the policy for unrecognised categories.
func (c *Converter) Set(key, value string) (err error) {
	switch key {
	case "edition":
		return fmt.Errorf("edition follows from the variant, which is %s", c.To)
	case "unrecognised":
		c.Unrecognised, err = interwork.ParseCategoryPolicy(strings.TrimSpace(value))
		return err
	default:
		return c.Settings.Set(key, value)
	}
}
