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

// The names of those headers.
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

// servicesOf returns those that count in a later message with the status.
func (h Headers) servicesOf(status int) Services {
	switch {
	case status == 100:
		return nil
	case status == 181, status/100 == 3:
		return h.services(headerUserToUser, headerPrivacy, headerHistory, headerDiversion, headerRemoteParty)
	case status/100 == 2:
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

// extras is what SIP says of the services and ISUP cannot. A signal has none
// unless it uses a service.
type extras struct {
	diversions []diversion // the earliest first
	divertedTo diversion   // of a response: the party that the call goes on to
	userData   []string    // User-to-User values that are not ISDN's

	locations []string // the URIs of Geolocation
	routing   bool     // Geolocation-Routing is "yes"
	hidden    bool     // the location is restricted

	connected Address // its URI is set if it is no number
	withheld  bool    // the connected party is
}

// extend returns the signal's extras for editing. Others may share the old ones.
func (s *Signal) extend() *extras {
	s.extras = new(s.more())
	return s.extras
}

// more returns the signal's extras for reading.
func (s *Signal) more() extras {
	if s.extras == nil {
		return extras{}
	}
	return *s.extras
}

// readServices gives the IAM what it lacks and the INVITE says.
func (s *Setup) readServices(inv Invite) []Change {
	s.readSubaddresses(inv)
	if inv.Services == nil && !s.ISUP.Has(isup.CodeRedirectionInformation) && !strings.Contains(inv.RequestURI, ";target=") {
		return nil
	}
	s.readUserToUser(inv.Services)
	return markRestricted(append(s.readDiversions(inv), s.readLocation(inv.Services)...), s.secrets)
}

// readServices gives the signal of a response or a release what the headers say.
// Beside encapsulated ISUP they can only restrict.
func (p Profile) readServices(s *Signal, m Message, encapsulated bool) {
	if p.unreadRestricts(m.Body, m.BodyError, encapsulated, &s.secrets) {
		m.Services = with(slices.Clip(m.Services), headerPrivacy, "header")
	}
	switch {
	case m.Services == nil:
		return
	case encapsulated:
		s.ISUP = s.ISUP.Clone() // m remembers it, and so may whoever has recorded m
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
	e := s.extend()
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
	if b.guarded() { // these come in encodings that we cannot search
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
	if err != nil { // an extension, say: the outgoing trunk may yet take it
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
