package interwork

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

// Services are the header lines of a message's supplementary services.
type Services []mime.Header

// These are the names of the headers in [Services].
const (
	headerDiversion   = "Diversion"
	headerHistory     = "History-Info"
	headerUserToUser  = "User-to-User"
	headerLocation    = "Geolocation"
	headerRouting     = "Geolocation-Routing"
	headerAsserted    = "P-Asserted-Identity"
	headerPreferred   = "P-Preferred-Identity"
	headerRemoteParty = "Remote-Party-ID"
	headerPrivacy     = "Privacy"
)

// services collects the lines with the given names.
func (h Headers) services(names ...string) (lines Services) {
	for _, name := range names {
		for _, value := range h(name) {
			lines = append(lines, mime.Header{Name: name, Value: value})
		}
	}
	return lines
}

// servicesOf returns the service headers that apply to a later message with this status.
func (h Headers) servicesOf(status int) Services {
	switch {
	case status == 100:
		return nil
	case status == 181, status/100 == 3:
		return h.services(headerUserToUser, headerPrivacy, headerHistory, headerDiversion, headerRemoteParty)
	case status/100 == 1, status/100 == 2:
		return h.services(headerUserToUser, headerPrivacy, headerAsserted, headerRemoteParty)
	default:
		return h.services(headerUserToUser)
	}
}

// list returns the comma-separated values of a header.
func (s Services) list(name string) (values []string) {
	for _, line := range s {
		if strings.EqualFold(line.Name, name) {
			values = appendList(values, line.Value)
		}
	}
	return values
}

// addresses returns the values of a header that names parties.
func (s Services) addresses(name string) (list []Address) {
	for _, value := range s.list(name) {
		list = append(list, parseAddress(value))
	}
	return list
}

func (s Services) privacy() string { return strings.Join(s.list(headerPrivacy), ",") }

// extras holds what SIP says of the supplementary services and ISUP cannot. A signal has none unless it uses a service.
type extras struct {
	diversions []diversion // The earliest comes first.
	divertedTo diversion   // In a response, this is the party that the call goes on to.
	userData   []string    // These are the User-to-User values of packages other than ISDN's.

	locations []string // These are the URIs of Geolocation.
	routing   bool     // Geolocation-Routing is "yes".
	hidden    bool     // The location is restricted.

	connected Address // The URI is set if the connected party is not a number.
	withheld  bool    // The connected party is withheld (COLR).
}

// editExtras returns a copy of the signal's extras to edit, since other signals may share the old ones.
func (s *Signal) editExtras() *extras {
	s.extras = new(s.readExtras())
	return s.extras
}

// readExtras returns the signal's extras for reading.
func (s *Signal) readExtras() extras {
	if s.extras == nil {
		return extras{}
	}
	return *s.extras
}

// readServices adds to the IAM the services that it lacks and the INVITE's headers have.
func (s *Setup) readServices(inv Invite) []Change {
	s.readSubaddresses(inv)
	if inv.Services == nil && !s.ISUP.Has(isup.CodeRedirectionInformation) && !strings.Contains(inv.RequestURI, ";target=") {
		return nil
	}
	s.readUserToUser(inv.Services)
	return markRestricted(append(s.readDiversions(inv), s.readLocation(inv.Services)...), s.secrets)
}

// readServices adds what the headers say to the signal of a response or a release. If the message has encapsulated ISUP,
// the headers can only restrict.
func (p Profile) readServices(s *Signal, m Message, encapsulated bool) {
	if p.unreadRestricts(m.Body, m.BodyError, encapsulated, &s.secrets) {
		m.Services = with(slices.Clip(m.Services), headerPrivacy, "header")
	}
	switch {
	case m.Services == nil:
		return
	case encapsulated:
		s.ISUP = s.ISUP.Clone() // The message keeps the original, and so may an observer.
		restrictBackward(s.ISUP, m.Services)
		return
	case m.Status == 181:
		p.readDiverting(s, m.Services)
	case m.Status/100 == 2:
		p.readConnected(s, m.Services)
	}
	s.readUserToUser(m.Services)
}

// writeServices returns the headers of a message other than the first INVITE.
func (p Profile) writeServices(s Signal) Services {
	lines := p.writeUserToUser(nil, s)
	if s.extras != nil && s.extras.divertedTo.count > 0 {
		lines = p.writeDiversions(lines, s.extras.diversions, s.extras.divertedTo, unknownHost)
	}
	return p.writeConnected(lines, s)
}

// screenExtras takes out what an untrusted trunk may not see.
func (b *Bridge) screenExtras(s *Signal) {
	if s.extras == nil {
		return
	}
	e := s.editExtras()
	hide := func(d *diversion) {
		if d.restricted || b.secrets.InText(d.user) || b.secrets.InText(d.display) {
			d.user, d.display, d.restricted = "", "", true
		}
	}
	e.diversions = slices.Clone(e.diversions)
	for i := range e.diversions {
		hide(&e.diversions[i])
	}
	hide(&e.divertedTo)
	if e.withheld || b.secrets.InText(e.connected.Display) || b.secrets.InText(userOf(e.connected.URI)) {
		e.connected = Address{}
	}
	if b.restrictsAnything() { // These come in encodings that cannot be searched.
		e.userData = nil
		e.locations = slices.DeleteFunc(slices.Clone(e.locations), func(uri string) bool { return !isContentID(uri) || b.secrets.InText(uri) })
	}
}

// partyAddress writes a party's number as the trunk's own ISUP would have it.
func (p Profile) partyAddress(n numberfmt.Number) (numberfmt.Address, bool) {
	if n.Kind == numberfmt.None {
		return numberfmt.Address{}, false
	}
	a, _, err := p.plan().EncodeParty(n, p.Numbers)
	if err != nil { // It may be an extension, which the outgoing trunk may still take.
		a, _, err = e164.EncodeParty(n, numberfmt.Settings{})
	}
	return a, err == nil
}

func presentationOf(restricted bool) isup.Presentation {
	if restricted {
		return isup.PresentationRestricted
	}
	return isup.PresentationAllowed
}
