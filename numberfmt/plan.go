// Package numberfmt reads and writes telephone numbers by the rules of a
// national interconnect, or of plain E.164.
//
// A call's number is read into a [Number] with the incoming trunk's [Plan],
// routed on [Number.String], and written as an [Address] with the outgoing
// trunk's. Reading what was dialled therefore never fails for lack of context:
// what one plan cannot place is handed on for the next to try. Each step names
// the [Rule] that it applied.
package numberfmt

import (
	"fmt"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// A Plan is the way numbers are dialled and signalled in one network. Plans are
// safe for concurrent use. Their errors are of type [*Error].
type Plan interface {
	// Name returns the name by which [Lookup] finds the plan.
	Name() string

	// CountryCode returns the code of the plan's own country, or "" if it has none.
	CountryCode(s Settings) string

	// Parse reads a number as a person types it, or from a tel, sip, sips or
	// service URI. Of a URI's parameters it heeds phone-context, and npdi, rn
	// and cic with their contexts.
	Parse(dialled string, s Settings) (Number, Rule, error)

	// Place reads again what another plan may have left unread: dialled digits,
	// and prefixes that look like part of a number. Its rule may be "".
	Place(n Number, s Settings) (Number, Rule, error)

	// Encode places a number and writes it as a Called Party Number, under
	// n.Settings.Writing(s). A setting of n that the number cannot have is an
	// error; one of s applies to the numbers that it fits. An emergency number
	// is never refused.
	Encode(n Number, s Settings) (Address, Rule, error)

	// UsesTNS reports whether the plan reads and writes [Address.TNS].
	UsesTNS() bool

	// Decode reads a Called Party Number, and refuses one that breaks the plan
	// unless it is an emergency number. Prefixes become the number's Settings.
	Decode(a Address, s Settings) (Number, Rule, error)

	// EncodeParty writes a number that names a party and steers no call: a
	// calling, generic, redirecting, original called or connected number.
	EncodeParty(n Number, s Settings) (Address, Rule, error)

	// DecodeParty reads what EncodeParty writes.
	DecodeParty(a Address, s Settings) (Number, Rule, error)

	// StandIn returns the Calling Party Number for a call that has none. Its
	// rule is "" if the plan has no such number, or the settings do not give it.
	StandIn(category isup.CallingPartyCategory, international bool, s Settings) (isup.CallingPartyNumber, Rule)

	// Presentation returns what the plan sends for a number's presentation
	// indicator, with a rule if that is another.
	Presentation(p isup.Presentation) (isup.Presentation, Rule)

	sealed() // This lets the interface gain methods.
}

var plans = func() []Plan {
	all := []Plan{e164{}}
	for _, c := range countries {
		all = append(all, national{c})
	}
	return all
}()

// Lookup returns the plan of that name.
func Lookup(name string) (Plan, error) {
	for _, p := range plans {
		if p.Name() == name {
			return p, nil
		}
	}
	return nil, fmt.Errorf("unknown number plan %q: the plans are %s", name, strings.Join(Names(), ", "))
}

// Names returns the names of all plans.
func Names() []string {
	names := make([]string, len(plans))
	for i, p := range plans {
		names[i] = p.Name()
	}
	return names
}
