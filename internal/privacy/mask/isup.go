package mask

import (
	"encoding/hex"
	"regexp"
	"strings"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

// maxParameters is the most that are shown of one message.
const maxParameters = 64

// Decoded is an ISUP message for people to read.
type Decoded struct {
	Type isup.MessageType
	// Parameters are in wire order. Those of a PAM are its embedded message's.
	Parameters []Parameter
}

// Parameter is one parameter, as [isup.Message.Describe] words it.
type Parameter struct {
	Name   string // such as "called_party_number"
	Fields string // such as "nature=3 (national number), plan=1 (E.164), digits=846500412"
}

// ISUP decodes and masks a message, which may be nil.
func (m *Mask) ISUP(message *isup.Message) *Decoded {
	if message == nil {
		return nil
	}
	d := &Decoded{Type: message.Type, Parameters: make([]Parameter, 0, min(len(message.Parameters), maxParameters))}
	if inner := passedAlong(message); inner != nil {
		d.Parameters = append(d.Parameters, Parameter{"passed_along", inner.Type.String()})
		message = inner
	}
	if body := message.Body(); len(body) > 0 {
		fields := "hex=" + Hidden
		if !m.restrictsParty() {
			fields = printable("hex=" + hex.EncodeToString(body))
		}
		d.Parameters = append(d.Parameters, Parameter{"body", fields})
	}
	for i, raw := range message.Parameters {
		if i == maxParameters {
			d.Parameters = append(d.Parameters, Parameter{"truncated", "further parameters are not shown"})
			break
		}
		fields := describe(raw)
		if !m.Reveal && m.hidesAll(raw, fields) {
			fields = Hidden
		}
		d.Parameters = append(d.Parameters, Parameter{raw.Code.String(), m.fields(fields)})
	}
	return d
}

// passedAlong returns the message inside a PAM, or nil.
func passedAlong(message *isup.Message) *isup.Message {
	if message.Type != isup.PAM {
		return nil
	}
	inner, _ := isup.Decode(message.Body())
	return inner
}

// restrictsParty reports whether the call restricts a party, in which case whatever cannot be checked is hidden.
func (m *Mask) restrictsParty() bool { return m.withheld || len(m.secrets) > 0 }

// hidesAll reports whether a parameter may give a party away without showing
// a number that is known to be restricted.
func (m *Mask) hidesAll(raw isup.RawParameter, fields string) bool {
	undecoded := strings.HasPrefix(fields, "hex=")
	switch raw.Code {
	case isup.CodeCalledPartyNumber:
		return false
	case isup.CodeLocationNumber:
		return undecoded || m.withheld
	case isup.CodeAccessTransport: // It holds the subaddresses.
		return m.restrictsParty()
	case isup.CodeCallingGeodeticLocation:
		location, err := isup.Parse[isup.CallingGeodeticLocation](raw.Value)
		return err != nil || location.Presentation != isup.PresentationAllowed || m.withheld
	default: // A malformed number may be a restricted one.
		_, opaque := privacy.Opaque[raw.Code]
		return m.restrictsParty() && (opaque || undecoded) || undecoded && strings.HasSuffix(raw.Code.String(), "_number")
	}
}

// field matches a field that holds address signals, or octets in hex.
var field = regexp.MustCompile(`\w+=[0-9A-Fa-f]+\b`)

func (m *Mask) fields(fields string) string {
	if len(m.secrets) == 0 {
		return printable(fields)
	}
	// The expression is slow, so it starts at the first word that could hold a number.
	start := 0
	for word := range strings.SplitAfterSeq(fields, " ") {
		if strings.Contains(word, "digits=") || hasHex(word) {
			break
		}
		start += len(word)
	}
	if start < len(fields) {
		fields = fields[:start] + field.ReplaceAllStringFunc(fields[start:], m.field)
	}
	return printable(fields)
}

func (m *Mask) field(f string) string {
	key, value, _ := strings.Cut(f, "=")
	if key == "digits" && m.hides(value) || len(value) >= privacy.MinDigits && m.inOctets(value) {
		return key + "=" + Hidden
	}
	return f
}

// hasHex reports whether a text has enough hex digits in a row to hold a number.
func hasHex(text string) bool {
	run := 0
	for _, c := range []byte(text) {
		run++
		if (c < '0' || c > '9') && (c|0x20 < 'a' || c|0x20 > 'f') {
			run = 0
		} else if run == privacy.MinDigits {
			return true
		}
	}
	return false
}

// inOctets reports whether octets in hex hold a restricted number: as text, or
// two digits to an octet in either order.
func (m *Mask) inOctets(text string) bool {
	octets, _ := hex.DecodeString(text)
	return m.within(text) || m.within(privacy.Signals(octets)) || m.within(privacy.Digits(string(octets)))
}
