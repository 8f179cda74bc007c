package sip

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// HeaderRules change the headers of what is sent to a trunk. A name in Remove or
// Pass may end in *, and then stands for all that begin so and may be named.
type HeaderRules struct {
	// Add goes into each first INVITE, probe and REGISTER, in place of any header
	// of the same name.
	Add []mime.Header
	// Remove names what is left out of a call's requests and responses.
	Remove []string
	// Pass names what the first INVITE takes over from the caller's.
	Pass []string
}

var (
	// structural headers make transactions, dialogs, bodies and logins work, or
	// tell the far side to withhold a number.
	structural = []string{
		"Via", "From", "To", "Call-ID", "CSeq", "Contact", "Route", "Record-Route", "Max-Forwards", "Expires", "Min-Expires",
		"Content-*", "MIME-Version", "Require", "Proxy-Require", "Supported", "Unsupported", "RSeq", "RAck",
		"Session-Expires", "Min-SE", "Replaces", "Join", "Privacy",
		"Authorization", "Proxy-Authorization", "WWW-Authenticate", "Proxy-Authenticate",
	}
	// personal headers name or locate a party, who may have asked for privacy in
	// that very header.
	personal = []string{
		"P-Asserted-Identity", "P-Preferred-Identity", "Remote-Party-ID", "Identity", "Diversion", "History-Info",
		"P-Called-Party-ID", "P-Served-User", "P-Charge-Info", "Referred-By", "Geolocation",
	}
	headerName = regexp.MustCompile("^[A-Za-z0-9.!%_+`'~-]+$") // a token (RFC 3261 25.1) without *
)

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		start, wild := strings.CutSuffix(pattern, "*")
		return strings.EqualFold(name, start) || wild && len(name) > len(start) && strings.EqualFold(name[:len(start)], start)
	})
}

// isStructural reports whether no rule may touch a header. That includes every compact name, since most of them stand for
// structural headers.
func isStructural(name string) bool { return len(name) == 1 || matches(structural, name) }

// Validate reports the first rule that could break a call or give a party away.
func (r HeaderRules) Validate() error {
	var names []string
	for _, h := range r.Add {
		if strings.HasSuffix(h.Name, "*") {
			return fmt.Errorf("%q is no header name", h.Name)
		}
		if h.Value == "" || strings.ContainsFunc(h.Value, unicode.IsControl) {
			return errors.New("a header needs a value, on one line")
		}
		names = append(names, h.Name)
	}
	for _, name := range slices.Concat(names, r.Remove, r.Pass) {
		if !headerName.MatchString(strings.TrimSuffix(name, "*")) {
			return fmt.Errorf("%q is no header name", name)
		}
		if isStructural(name) {
			return fmt.Errorf("no rule may touch %s: calls, logins or privacy depend on it", name)
		}
	}
	for _, name := range r.Pass {
		if matches(personal, name) {
			return fmt.Errorf("%s cannot be passed on: it may hold a restricted number", name)
		}
	}
	return nil
}

// maxPassed bounds the headers that one call takes over.
const maxPassed = 32

// passable returns the headers of an INVITE that some trunk passes on.
func (t *trunk) passable(invite *wire.Message) (headers []wire.Header) {
	if len(t.passed) == 0 {
		return nil
	}
	for name, value := range invite.All() {
		if len(headers) < maxPassed && matches(t.passed, name) && headerName.MatchString(name) && !isStructural(name) && !matches(personal, name) {
			headers = append(headers, wire.Header{Name: name, Value: value})
		}
	}
	return headers
}

func named(name string) func(wire.Header) bool {
	return func(h wire.Header) bool { return strings.EqualFold(h.Name, name) }
}

// Apply returns the headers of a first INVITE as the rules leave them, where the
// caller has sent none to pass on.
func (r *HeaderRules) Apply(own []mime.Header) []mime.Header {
	return r.initial(slices.Clone(own), nil)
}

// initial applies the rules to a request outside a dialog. The gateway's own headers override the caller's, and the headers
// in Add override both.
func (r *HeaderRules) initial(own, callers []wire.Header) []wire.Header {
	headers := own
	for _, h := range callers {
		if matches(r.Pass, h.Name) && !slices.ContainsFunc(own, named(h.Name)) {
			headers = append(headers, h)
		}
	}
	headers = r.filter(headers)
	for _, h := range r.Add {
		headers = slices.DeleteFunc(headers, named(h.Name))
	}
	return append(headers, r.Add...)
}

// filter applies the Remove rule, which is the only one that concerns every message.
func (r *HeaderRules) filter(headers []wire.Header) []wire.Header {
	if len(r.Remove) == 0 {
		return headers
	}
	return slices.DeleteFunc(slices.Clone(headers), func(h wire.Header) bool { return matches(r.Remove, h.Name) && !isStructural(h.Name) })
}
