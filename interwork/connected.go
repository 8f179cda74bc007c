package interwork

import (
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// readConnected gives the ANM or CON of a 2xx the party that it asserts (RFC 3325).
func (p Profile) readConnected(s *Signal, lines Services) {
	remote := remotePartyIn(lines, roleCalled)
	asserted := append(lines.addresses(headerAsserted), remote.addresses...)
	e := s.editExtras()
	e.withheld = withholdsParty(lines)
	if e.withheld {
		for _, a := range asserted {
			s.secrets.Add(userOf(a.URI))
		}
	}
	if !p.Trusted {
		return
	}
	id := p.identityOf(asserted...)
	a, isNumber := p.partyAddress(id.number)
	if isNumber {
		s.ISUP.Set(isup.ConnectedNumber{Nature: a.Nature, Plan: id.plan, Presentation: presentationOf(e.withheld), Screening: id.screening, Digits: a.Digits})
	}
	for _, party := range asserted {
		if e.connected.Display == "" && !remote.nameWithheld {
			e.connected.Display = party.Display
		}
		if user := userOf(party.URI); !isNumber && user != "" {
			e.connected.URI = sipURI(user, "", unknownHost)
		}
		putSubaddress(s.ISUP, connectedSubaddress, party.URI)
	}
}

func withholdsParty(lines Services) bool {
	return privacy.AsksFor(lines.privacy(), "id", "user", "header") || remotePartyIn(lines, roleCalled).withheld
}

// restrictBackward applies a response's Privacy to the ISUP that it encapsulates.
func restrictBackward(m *isup.Message, lines Services) {
	if withholdsParty(lines) {
		isup.Edit(m, func(n *isup.ConnectedNumber) {
			if n.Presentation == isup.PresentationAllowed {
				n.Presentation = isup.PresentationRestricted
			}
		})
	}
	if privacy.AsksFor(lines.privacy(), "history", "header") && m.Has(isup.CodeRedirectionNumber) {
		m.Set(isup.RedirectionNumberRestriction{Presentation: isup.PresentationRestricted})
	}
}

// Private reports whether a response's Privacy header restricts a connected or
// redirection number, whatever its ISUP says.
func (m Message) Private() bool {
	return m.Services != nil && (withholdsParty(m.Services) || privacy.AsksFor(m.Services.privacy(), "history"))
}

func isAnswer(m *isup.Message) bool { return m != nil && (m.Type == isup.ANM || m.Type == isup.CON) }

// connectedToHeaders notes that the connected number is restricted, which must still be known after the number has been
// screened out.
func (s *Signal) connectedToHeaders() {
	if n, _ := isup.Get[isup.ConnectedNumber](s.ISUP); isAnswer(s.ISUP) && n.Presentation != isup.PresentationAllowed &&
		(n.Digits != "" || privacy.Restricts(n.Presentation)) {
		s.editExtras().withheld = true
	}
}

// requestConnected asks the called side for its number (COLP, Q.731.5).
func (s *Setup) requestConnected() {
	if s.derived && s.profile.RequestConnected {
		s.ISUP.Set(isup.OptionalForwardCallIndicators{ConnectedLineIdentityRequest: true})
	}
}

// answerRequest tells a caller who asked for the connected number that SIP gave none.
func (b *Bridge) answerRequest(s *Signal) {
	if b.wantsConnected && s.derived && isAnswer(s.ISUP) && !s.ISUP.Has(isup.CodeConnectedNumber) {
		s.ISUP = s.ISUP.Clone()
		s.ISUP.Set(isup.ConnectedNumber{Presentation: isup.AddressNotAvailable, Screening: isup.NetworkProvided})
	}
}

// writeConnected adds P-Asserted-Identity and Privacy to the 2xx of an answer.
func (p Profile) writeConnected(lines Services, s Signal) Services {
	if !isAnswer(s.ISUP) || s.extras == nil && !s.ISUP.Has(isup.CodeConnectedNumber) {
		return lines
	}
	more := s.readExtras()
	party := more.connected
	n, _ := isup.Get[isup.ConnectedNumber](s.ISUP)
	user, params := p.writeParty(partyNumber{Address: numberfmt.Address{Nature: n.Nature, Digits: withoutST(n.Digits)}, plan: n.Plan})
	if user != "" && isVerified(n.Screening) {
		subaddress := subaddressParams(s.ISUP, connectedSubaddress)
		if user[0] == '+' {
			party.URI = "tel:" + user + subaddress
		} else {
			party.URI = sipURI(user, subaddress, unknownHost) + params
		}
	}
	if party.URI != "" && (p.Trusted || !more.withheld) {
		lines = with(lines, headerAsserted, party.String())
	}
	if more.withheld {
		lines = with(lines, headerPrivacy, "id")
	}
	return p.writeRemoteParty(lines, party, roleCalled, true, more.withheld)
}
