package interwork

import (
	"cmp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// Signal is one message on its way from a trunk to another: its ISUP, its
// media, and what only SIP can say. Its contents are shared and never edited.
type Signal struct {
	ISUP  *isup.Message // This is nil where ISUP has nothing to say, as in a re-INVITE.
	SDP   []byte
	Parts []mime.Part // These are the body parts other than SDP and ISUP.
	// Status and Phrase are those of the SIP response. Where Status is 0,
	// Profile.Write derives it from the ISUP message.
	Status int
	Phrase string

	derived bool            // The ISUP message was derived from the SIP status.
	own     bool            // This is the gateway's own release, not yet in a trunk's variant.
	reason  string          // This is a Reason value of a protocol other than Q.850.
	secrets privacy.Numbers // These are the restricted numbers of the message as it arrived.
	extras  *extras
}

// Message is what interworking needs of a SIP message other than the first INVITE.
type Message struct {
	Status   int // This is 0 in a request.
	Phrase   string
	Reasons  []string // the values of the Reason header (RFC 3326)
	Warnings []string // These values of the Warning header are read, and never written.
	Services Services
	Body     mime.Body

	BodyError error // This is why ParseMessage left Body empty.

	carried *isup.Message // This is the ISUP in Body, once it has been decoded.
}

// Change is one rewriting of a number or parameter.
type Change struct {
	Field         string // such as "called" or "calling"
	Before, After string // After is empty if the field was removed.
	Rule          string
	// Restricted is set if Before and After show a number that may not be presented.
	Restricted bool
}

// Encapsulated returns the ISUP message of a body as it arrived. It returns
// nil and no error if there is none, or if the trunk is plain SIP.
func (p Profile) Encapsulated(body mime.Body) (*isup.Message, error) {
	if !p.ISUP || body.ISUP == nil {
		return nil, nil
	}
	if err := p.understands(body.ISUP); err != nil {
		return nil, err
	}
	m, err := isup.Decode(body.ISUP.Message)
	if err != nil {
		return nil, &Refusal{Cause: isup.CauseInvalidMessage, Status: 400, Why: err.Error()}
	}
	return m, nil
}

// Carried is like Encapsulated, but takes a message and caches the result in it, so that reading the message decodes
// nothing again. The message's ISUP part must not change afterward, and the result is shared.
func (p Profile) Carried(m *Message) (carried *isup.Message, err error) {
	if !p.ISUP || m.Body.ISUP == nil {
		return nil, nil
	}
	if m.carried == nil {
		m.carried, err = p.Encapsulated(m.Body)
	}
	return m.carried, err
}

// read returns the signal of a message, with its ISUP if accept takes it. An
// unusable ISUP part counts as absent: the SIP message says enough to go on.
func (p Profile) read(m Message, accept func(isup.MessageType) bool) Signal {
	s := Signal{SDP: m.Body.SDP, Parts: foreignParts(m.Body), Status: m.Status, Phrase: relayable(m.Phrase)}
	if carried, _ := p.Carried(&m); carried != nil && accept(carried.Type) {
		s.ISUP = carried
		if !p.Trusted {
			s.secrets.Learn(carried)
			s.ISUP = p.unasserted(carried)
		}
	}
	return s
}

// relayable returns a peer's text, or "" if it would not stay on its line.
func relayable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return isControl(r) && r != '\t' }) {
		return ""
	}
	return text
}

// inCall lists the messages that say something about a call without changing its state (Q.1912.5). Circuit supervision
// never crosses SIP-I.
var inCall = []isup.MessageType{
	isup.APM, isup.CFN, isup.CPG, isup.CRG, isup.FAA, isup.FAC, isup.FAR, isup.FOT, isup.FRJ, isup.IDR, isup.INF,
	isup.INR, isup.IRS, isup.LOP, isup.NRM, isup.PAM, isup.PRI, isup.RES, isup.SGM, isup.SUS, isup.USR,
}

func isInCall(t isup.MessageType) bool { return !t.Known() || slices.Contains(inCall, t) }

// Read reads a message that leaves the call's state alone: a re-INVITE, its
// response, an ACK or an INFO.
func (p Profile) Read(m Message) Signal { return p.read(m, isInCall) }

// Write returns the SIP message for a signal that the Bridge has relayed. For
// a release, the Status serves if the call is not answered yet. A CANCEL takes
// the Reasons and no body (RFC 3398 8.2.7).
func (p Profile) Write(s Signal) (Message, error) {
	chosen := s.own && s.Status != 0
	s = p.Fit(s)
	m := Message{Status: s.Status, Phrase: s.Phrase, Services: p.writeServices(s), carried: s.ISUP}
	if m.Status == 0 && s.ISUP != nil {
		m.Status, m.Phrase = p.statusOf(s.ISUP), ""
	}
	m.Phrase = cmp.Or(m.Phrase, phrases[m.Status])
	if s.ISUP != nil && s.ISUP.Type == isup.REL {
		p.writeRelease(&m, s, chosen)
	}
	var err error
	m.Body, err = p.body(s)
	return m, err
}

func (p Profile) body(s Signal) (mime.Body, error) {
	body := mime.Body{SDP: s.SDP, Other: s.Parts}
	if !p.ISUP || s.ISUP == nil {
		return body, nil
	}
	octets, err := s.ISUP.MarshalBinary()
	if err != nil {
		return mime.Body{}, err
	}
	version := cmp.Or(p.agreement().Version, variants[p.Variant].version)
	body.ISUP, body.Multipart = &mime.ISUP{Message: octets, Version: version, Base: "itu-t92+"}, true
	return body, nil
}

// phrases has the reason phrases of the statuses that this package chooses (RFC 3261 21).
var phrases = map[int]string{
	180: "Ringing", 181: "Call Is Being Forwarded", 183: "Session Progress", 200: "OK",
	400: "Bad Request", 403: "Forbidden", 404: "Not Found", 408: "Request Timeout", 410: "Gone",
	415: "Unsupported Media Type", 480: "Temporarily Unavailable", 483: "Too Many Hops",
	484: "Address Incomplete", 486: "Busy Here", 488: "Not Acceptable Here",
	500: "Server Internal Error", 501: "Not Implemented", 502: "Bad Gateway",
	503: "Service Unavailable", 504: "Server Time-out", 603: "Decline",
}

func (p Profile) statusOf(m *isup.Message) int {
	switch m.Type {
	case isup.ANM, isup.CON, isup.RLC:
		return 200
	case isup.REL:
		return p.Causes.status(m)
	default:
		return statusOfProgress(m)
	}
}
