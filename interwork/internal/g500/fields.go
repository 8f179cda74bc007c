package g500

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
)

const (
	ruleContinuity   = "G549 table 13-1: G500:2000 has no continuity check"
	ruleINN          = "G549 table 13-1: the only valid INN indicator is 0"
	ruleTNS          = "G549 table 13-1: the TNS's digits go before the called number's"
	rulePresentation = "G549 table 13-1: G500:2000 has no restriction by the network"
	ruleDeflection   = "G549 table 13-1: G500:2000 has no call deflection"
	ruleEvent        = "G549 table 13-4: any other event is progress in G500:2000"
)

// fieldRules are the rows of tables 13-1 and 13-4 that change a field by itself.
// A row that is not here keeps its value in both directions. Each rule holds for
// every message that has the field (13).
var fieldRules = []struct {
	toward []Edition
	apply  func(*Crossing, *isup.Message)
}{
	{[]Edition{Y2000}, (*Crossing).continuity},
	{[]Edition{Y2000, Y2002}, (*Crossing).internalNetworkNumber},
	{[]Edition{Y2000}, (*Crossing).concatenate},
	{[]Edition{Y2000}, (*Crossing).presentations},
	{[]Edition{Y2000}, (*Crossing).redirectingReasons},
	{[]Edition{Y2000}, (*Crossing).event},
}

// Fields gives each field a value that the edition To has.
func (c *Crossing) Fields(m *isup.Message) {
	for _, rule := range fieldRules {
		if slices.Contains(rule.toward, c.To) {
			rule.apply(c, m)
		}
	}
}

func (c *Crossing) continuity(m *isup.Message) {
	isup.Edit(m, func(p *isup.NatureOfConnectionIndicators) {
		set(c, "continuity check", &p.ContinuityCheck, isup.ContinuityNotRequired, ruleContinuity)
	})
}

func (c *Crossing) internalNetworkNumber(m *isup.Message) {
	isup.Edit(m, func(p *isup.CalledPartyNumber) {
		if p.INNNotAllowed {
			p.INNNotAllowed = false
			c.note("INN indicator", 1, 0, ruleINN)
		}
	})
}

// concatenate puts the carrier of the TNS in front of a called number that the plan did not know and passed on as it
// came. The TNS would otherwise be discarded, and the carrier with it.
func (c *Crossing) concatenate(m *isup.Message) {
	tns, selected := isup.Get[isup.TransitNetworkSelection](m)
	called, ok := isup.Get[isup.CalledPartyNumber](m)
	if selected && ok && c.From == Y2002 {
		set(c, "called", &called.Digits, tns.Digits+called.Digits, ruleTNS)
		called.Residue = isup.Residue{}
		m.Set(called)
		m.Remove(isup.CodeTransitNetworkSelection)
	}
}

func (c *Crossing) presentations(m *isup.Message) {
	restrict := func(party string, p *isup.Presentation) {
		if *p == isup.PresentationRestrictedByNetwork {
			set(c, party+" presentation", p, isup.PresentationRestricted, rulePresentation)
		}
	}
	isup.Edit(m, func(n *isup.CallingPartyNumber) { restrict("calling", &n.Presentation) })
	isup.Edit(m, func(n *isup.RedirectingNumber) { restrict("redirecting", &n.Presentation) })
	// The table names only the two numbers above, but the others have the same indicator.
	isup.Edit(m, func(n *isup.OriginalCalledNumber) { restrict("original called", &n.Presentation) })
	isup.Edit(m, func(n *isup.GenericNumber) { restrict("generic", &n.Presentation) })
	isup.Edit(m, func(n *isup.ConnectedNumber) { restrict("connected", &n.Presentation) })
	isup.Edit(m, func(n *isup.LocationNumber) { restrict("location", &n.Presentation) })
	isup.Edit(m, func(n *isup.RedirectionNumberRestriction) { restrict("redirection", &n.Presentation) })
}

func (c *Crossing) redirectingReasons(m *isup.Message) {
	undeflect := func(field string, reason *isup.RedirectionReason) {
		if *reason == isup.RedirectionDeflectionAlerting || *reason == isup.RedirectionDeflectionImmediate {
			set(c, field, reason, isup.RedirectionUnknown, ruleDeflection)
		}
	}
	isup.Edit(m, func(p *isup.RedirectionInformation) {
		undeflect("redirecting reason", &p.Reason)
		undeflect("original redirection reason", &p.OriginalReason)
	})
	isup.Edit(m, func(p *isup.CallDiversionInformation) { undeflect("redirecting reason", &p.Reason) })
}

// events2000 are the events of table 13-4 that both editions have.
var events2000 = []isup.Event{isup.EventAlerting, isup.EventProgress, isup.EventInBandInformation}

func (c *Crossing) event(m *isup.Message) {
	isup.Edit(m, func(p *isup.EventInformation) {
		if !slices.Contains(events2000, p.Event) {
			set(c, "event", &p.Event, isup.EventProgress, ruleEvent)
		}
	})
}
