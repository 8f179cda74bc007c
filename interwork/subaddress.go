package interwork

import (
	"encoding/hex"
	"fmt"
	"net/url"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

// A subaddress is an NSAP address, whose first octet names its coding (RFC 4715 6).
const (
	typeNSAP = 0x80
	afiIA5   = 0x50
	afiBCD   = 0x48
	maxNSAP  = 20
)

// readSubaddresses adds the subaddresses in the INVITE's URIs to an IAM that lacks them.
func (s *Setup) readSubaddresses(inv Invite) {
	if s.profile.Trusted {
		for _, a := range inv.Asserted {
			putSubaddress(s.ISUP, callingSubaddress, a.URI)
		}
	}
	putSubaddress(s.ISUP, callingSubaddress, inv.From.URI)
	putSubaddress(s.ISUP, calledSubaddress, inv.RequestURI)
}

// putSubaddress adds a URI's subaddress to m, unless m has one.
func putSubaddress(m *isup.Message, id element, uri string) {
	if value, ok := sipuri.Param(uri, "isub"); ok && contentsOf(m, id) == nil {
		encoding, _ := sipuri.Param(uri, "isub-encoding")
		if nsap := nsapOf(value, strings.ToLower(encoding)); 1 < len(nsap) && len(nsap) <= maxNSAP {
			putElement(m, id, append([]byte{typeNSAP}, nsap...))
		}
	}
}

// nsapOf returns the NSAP address for a subaddress, or nil if the value does not fit its encoding.
func nsapOf(value, encoding string) []byte {
	value, err := url.PathUnescape(value)
	switch {
	case err != nil:
	case encoding == "" || encoding == "nsap-ia5":
		if isASCII(value) {
			return append([]byte{afiIA5}, value...)
		}
	case encoding == "nsap-bcd" && privacy.Digits(value) == value:
		digits, _ := hex.DecodeString(value + strings.Repeat("f", len(value)%2))
		return append([]byte{afiBCD}, digits...)
	case encoding == "nsap":
		if nsap, err := hex.DecodeString(value); err == nil {
			return nsap
		}
	}
	return nil
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > 0x7f })
}

// subaddressParams returns the URI parameters for one of m's subaddresses, or
// "". A user-specified subaddress has none (RFC 4715 6.1).
func subaddressParams(m *isup.Message, id element) string {
	for _, contents := range contentsOf(m, id) {
		const typeMask = 0xf0
		nsap := contents[1:]
		if contents[0]&typeMask != typeNSAP || len(nsap) < 2 || len(nsap) > maxNSAP {
			continue
		}
		switch digits := strings.TrimSuffix(hex.EncodeToString(nsap[1:]), "f"); {
		case nsap[0] == afiIA5 && isASCII(string(nsap[1:])):
			return ";isub=" + escapeAll(nsap[1:])
		case nsap[0] == afiBCD && privacy.Digits(digits) == digits:
			return ";isub=" + digits + ";isub-encoding=nsap-bcd"
		default:
			return fmt.Sprintf(";isub=%X;isub-encoding=nsap", nsap)
		}
	}
	return ""
}

// escapeAll leaves only letters and digits as they are.
func escapeAll(text []byte) string {
	var b strings.Builder
	for _, c := range text {
		if '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z' {
			b.WriteByte(c)
		} else {
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}

// screenSubaddress removes the subaddress of a withheld party, which is restricted together with its number (Q.731).
func (b *Bridge) screenSubaddress(s *Signal) []Change {
	id, withheld := callingSubaddress, b.withheld
	if isAnswer(s.ISUP) {
		id, withheld = connectedSubaddress, s.readExtras().withheld
	}
	if !withheld || !s.ISUP.Has(isup.CodeAccessTransport) {
		return nil
	}
	m := retyped(s.ISUP, s.ISUP.Type)
	if !removeElement(m, id) {
		return nil
	}
	s.ISUP = m
	return []Change{{Field: "parameter", Before: "subaddress", Rule: ruleRestricted}}
}
