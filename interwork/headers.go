package interwork

import (
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/mime"
)

// Headers gives the value of each of a SIP message's header lines with the
// name. Letter case and compact forms are for the SIP stack to resolve.
type Headers func(name string) []string

func (h Headers) joined(name string) string { return strings.TrimSpace(strings.Join(h(name), ",")) }

// first reads a header that a message should have once.
func (h Headers) first(name string) string {
	if values := h(name); len(values) > 0 {
		return strings.TrimSpace(values[0])
	}
	return ""
}

// list splits a header's lines at the commas outside quotes and angle brackets.
func (h Headers) list(name string) (items []string) {
	for _, line := range h(name) {
		items = appendList(items, line)
	}
	return items
}

func appendList(items []string, line string) []string {
	for line != "" {
		var item string
		item, line = sipuri.Cut(line, ',')
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (h Headers) body(content []byte) (mime.Body, error) {
	return mime.Parse(mime.Content{
		Type: h.first("Content-Type"), Disposition: h.first("Content-Disposition"), Encoding: h.joined("Content-Encoding"), Bytes: content,
	})
}

func parseAddress(value string) Address {
	display, rest := sipuri.Cut(value, '<')
	uri, _, bracketed := strings.Cut(rest, ">")
	if !bracketed {
		return Address{URI: value}
	}
	return Address{Display: unquote(display), URI: strings.TrimSpace(uri)}
}

// ParseInvite takes an INVITE from a SIP stack. If its body cannot be taken
// apart, [Profile.ReadInvite] refuses it, unless it is an emergency call.
func ParseInvite(requestURI string, h Headers, body []byte) Invite {
	inv := Invite{RequestURI: requestURI, From: parseAddress(h.first("From")), Privacy: h.joined("Privacy"), MaxForwards: 70}
	for _, value := range h.list("P-Asserted-Identity") {
		inv.Asserted = append(inv.Asserted, parseAddress(value))
	}
	if n, err := strconv.ParseUint(h.first("Max-Forwards"), 10, 8); err == nil {
		inv.MaxForwards = int(n)
	}
	inv.Services = h.services(headerDiversion, headerHistory, headerUserToUser, headerLocation, headerPreferred, headerRemoteParty)
	if remotePartyIn(inv.Services, roleCalling).withheld {
		inv.Privacy = strings.TrimPrefix(inv.Privacy+";id", ";")
	}
	if inv.Services != nil {
		inv.Services = append(inv.Services, h.services(headerRouting)...)
	}
	inv.Body, inv.BodyError = h.body(body)
	return inv
}

// ParseMessage takes any other message from a SIP stack. status is 0 for a
// request. A body that cannot be taken apart counts as none.
func ParseMessage(status int, phrase string, h Headers, body []byte) Message {
	m := Message{Status: status, Phrase: phrase, Services: h.servicesOf(status)}
	if status == 0 || status == 183 || status >= 300 {
		m.Reasons, m.Warnings = h.list("Reason"), h.list("Warning")
	}
	m.Body, m.BodyError = h.body(body)
	return m
}

// Encode returns the headers and the body for a SIP stack to send. The stack
// adds those of the transaction and the dialog, and Content-Length. It fails
// only where [mime.Body.Encode] does, which is never for a body that was parsed.
func (inv Invite) Encode(fromTag string) ([]mime.Header, []byte, error) {
	headers := append(make([]mime.Header, 0, 7), []mime.Header{
		{Name: "From", Value: inv.From.String() + ";tag=" + fromTag},
		{Name: "To", Value: inv.To.String()},
		{Name: "Max-Forwards", Value: strconv.Itoa(inv.MaxForwards)},
	}...)
	for _, a := range inv.Asserted {
		headers = with(headers, "P-Asserted-Identity", a.String())
	}
	return encode(append(with(headers, "Privacy", inv.Privacy), inv.Services...), inv.Body)
}

// Encode is like [Invite.Encode].
func (m Message) Encode() ([]mime.Header, []byte, error) {
	var headers []mime.Header
	for _, reason := range m.Reasons {
		headers = with(headers, "Reason", reason)
	}
	return encode(append(headers, m.Services...), m.Body)
}

func encode(headers []mime.Header, body mime.Body) ([]mime.Header, []byte, error) {
	content, err := body.Encode()
	if err != nil {
		return nil, nil, err
	}
	if strings.HasPrefix(content.Type, mime.TypeMultipart) {
		headers = slices.Grow(headers, 2)
		headers = with(headers, "MIME-Version", "1.0")
	}
	headers = with(headers, "Content-Type", content.Type)
	headers = with(headers, "Content-Disposition", content.Disposition)
	return with(headers, "Content-Encoding", content.Encoding), content.Bytes, nil
}

func with(headers []mime.Header, name, value string) []mime.Header {
	if value == "" {
		return headers
	}
	return append(headers, mime.Header{Name: name, Value: value})
}
