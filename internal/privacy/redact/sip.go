package redact

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/mime"
)

var (
	credentialHeaders = []string{"authorization", "proxy-authorization", "authentication-info", "proxy-authentication-info"}
	// framingHeaders must stay true for a message to be read.
	framingHeaders = []string{"content-length", "cseq", "rseq", "rack", "max-forwards", "mime-version"}
	// protocolHeaders have a known meaning that names no party.
	protocolHeaders = strings.Fields(`accept allow allow-events call-id content-disposition content-encoding content-type date expires
		min-se p-early-media privacy proxy-authenticate proxy-require reason record-route require retry-after route server session-expires
		supported traceparent unsupported user-agent via warning www-authenticate`)

	// status matches the start of a status line, which stays even if a restricted party's extension is 200.
	status      = regexp.MustCompile(`^SIP/2\.0 \d{3} `)
	credentials = regexp.MustCompile(`(?is)^(?:(?:digest|basic|bearer)\s+)?(.*)`)
	password    = regexp.MustCompile(`(?i)sips?:[^:@<>\s]*:([^@<>\s;]*)@`)
	// mediaKey is a key of SRTP (RFC 4568, RFC 4567), of ICE (RFC 8839) or of RFC 4566.
	mediaKey = regexp.MustCompile(`(?im)(?:inline:|^a=key-mgmt:|^a=ice-pwd:|^k=)([^\r\n|]+)`)
	// mediaOwner is what SDP may say of who sends it.
	mediaOwner = regexp.MustCompile(`(?m)^(?:o=|[siuep]=|a=ssrc:\d+ cname:)([^-\r\n][^\r\n]*?)(?: \d+ \d+ IN [^\r\n]*)?\r?$`)
	// partKind is a header that says what a part is.
	partKind = regexp.MustCompile(`(?i)^content-(?:type|disposition|length|transfer-encoding|encoding)\s*:`)
	boundary = regexp.MustCompile(`(?i)boundary\s*=\s*(?:"([^"\r\n]+)"|([^;\s]+))`)
	line     = regexp.MustCompile(`[^\r\n]+`)
)

func (r *redactor) message(m *message) (sip string, carried *ISUP) {
	octets, inPlace := m.find(m.octets)
	if len(m.octets) > 0 {
		carried = r.isup(m.octets)
	}
	if m.Circuit != nil {
		return "", carried
	}
	for i := range octets.states {
		octets.states[i] = signalling
	}
	// ISUP in base64 has been masked in a copy only.
	if m.unreadable && !r.mask.Reveal || carried != nil && carried.masked && !inPlace {
		m.body.hide()
	}
	// Nor can a key be overwritten where the SDP is encoded.
	if mediaKey.Match(m.parts.SDP) && !mediaKey.Match(m.body.octets) {
		m.body.hide()
	}
	if r.restricts {
		r.body(m)
	}
	m.body.hideMatches(mediaKey)
	r.addresses(m.start)
	r.hideIn(m.start.from(len(status.Find(m.start.octets))))
	for _, h := range m.headers {
		r.header(h)
	}
	m.all.hideMatches(password)
	return m.all.String(), carried
}

func (r *redactor) header(h header) {
	switch {
	case slices.Contains(credentialHeaders, h.name):
		h.value.hideMatches(credentials)
	case !r.restricts:
	case slices.Contains(framingHeaders, h.name) && (r.hideAll || len(h.value.octets) < privacy.MinDigits):
	case slices.Contains(partyHeaders, h.name):
		r.addresses(h.value)
		r.hideIn(h.value)
	case slices.Contains(protocolHeaders, h.name), slices.Contains(framingHeaders, h.name):
		r.hideIn(h.value)
	default: // Identity, Geolocation and User-to-User are among these.
		h.value.hide()
		r.hideIn(h.line)
	}
}

// addresses hides restricted parties whole, with their parameters such as a subaddress.
func (r *redactor) addresses(value text) {
	for _, a := range addressesIn(value) {
		if r.hides(a.party()) || slices.Contains(r.names, a.party()) {
			a.user.hide()
			a.display.hide()
		} else if r.hideAll || slices.Contains(r.names, a.display.word()) {
			a.display.hide()
		}
	}
}

// body leaves only SDP, ISUP and what frames them.
func (r *redactor) body(m *message) {
	// The parser may have added a line end to the SDP, in a copy.
	sdp := bytes.TrimRight(m.parts.SDP, "\r\n")
	start := bytes.Index(m.body.octets, sdp)
	for _, p := range m.parts.Other {
		if content, ok := m.find(p.Content); ok {
			content.hide()
		} else if len(p.Content) > 0 {
			m.body.hide()
		}
	}
	var delimiters []string
	for _, b := range boundary.FindAllSubmatch(m.Wire, mime.MaxParts) {
		opening := "--" + string(b[1]) + string(b[2])
		delimiters = append(delimiters, opening, opening+"--")
	}
	for _, at := range line.FindAllIndex(m.body.octets, -1) {
		l := m.body.slice(at[0], at[1])
		if start >= 0 && start <= at[0] && at[0] < start+len(sdp) {
			l.hideMatches(mediaOwner)
		} else if !partKind.Match(l.octets) && !slices.Contains(delimiters, string(l.trimmed().octets)) {
			l.hide()
		}
	}
	r.hideIn(m.body)
}
