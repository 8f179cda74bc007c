package redact

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// ISUP is a message for people to read.
type ISUP struct {
	Type       string
	Parameters []mask.Parameter
	// Octets start at the type. They are nil if any are masked, as they would
	// tell how long a number is.
	Octets []byte

	masked bool
}

// fillerDigits overwrite a number. Q.763 3.9 has the signal E spare.
const fillerDigits = 0xee

var filledDigits = regexp.MustCompile(`digits=E+\b`)

// isup overwrites a message's octets, and describes what is left.
func (r *redactor) isup(octets []byte) *ISUP {
	original := bytes.Clone(octets)
	if !r.mask.Reveal {
		r.overwrite(octets, true)
	}
	shown := &ISUP{Type: isup.MessageType(octets[0]).String(), masked: !bytes.Equal(octets, original)}
	if !shown.masked {
		shown.Octets = original
	}
	before, err := isup.Decode(original)
	after, _ := isup.Decode(octets)
	if err != nil || after == nil {
		shown.Parameters = []mask.Parameter{{Name: "malformed", Fields: "the message cannot be decoded"}}
		return shown
	}
	plain := mask.Mask{Reveal: true}
	were := plain.ISUP(before).Parameters
	shown.Parameters = plain.ISUP(after).Parameters
	for i, p := range shown.Parameters {
		switch {
		case i < len(were) && p == were[i]:
		case filledDigits.MatchString(p.Fields):
			shown.Parameters[i].Fields = filledDigits.ReplaceAllString(p.Fields, "digits="+mask.Hidden)
		default:
			shown.Parameters[i].Fields = mask.Hidden
		}
	}
	return shown
}

func (r *redactor) overwrite(octets []byte, outer bool) {
	m, err := isup.Decode(octets)
	switch {
	case err != nil: // It may hold a restricted number.
		clear(octets[1:])
	case m.Type == isup.PAM && outer && len(octets) > 1:
		r.overwrite(octets[1:], false)
	case m.Body() != nil:
		if r.restricts || m.Type == isup.PAM {
			clear(octets[1:])
		}
	default:
		for _, p := range m.Parameters {
			r.parameter(p)
		}
		// Octets between and after the parameters are written back as they came.
		edited, err := m.MarshalBinary()
		copy(octets, edited)
		if err != nil || len(edited) != len(octets) || !r.hideAll && r.inStray(m, edited) {
			clear(octets[1:])
		}
	}
}

// inStray reports whether a restricted number is left outside the parameters.
func (r *redactor) inStray(m *isup.Message, octets []byte) bool {
	tidy, _ := (&isup.Message{Type: m.Type, Parameters: m.Parameters}).MarshalBinary()
	return r.restricts && len(octets) > len(tidy) && r.inOctets(octets)
}

// parameter overwrites a parameter's value.
func (r *redactor) parameter(p isup.RawParameter) {
	alone := isup.Message{Type: isup.IAM, Parameters: []isup.RawParameter{p}}
	_, fields, _ := strings.Cut(alone.Describe(), ": ")
	undecoded := strings.HasPrefix(fields, "hex=")
	keep, isOpaque := privacy.Opaque[p.Code]
	switch {
	case strings.HasSuffix(p.Code.String(), "_number"):
		r.number(p, undecoded)
	case !r.restricts:
	case p.Code == isup.CodeAccessTransport:
		clearSubaddresses(p.Value)
		if r.inOctets(p.Value) && !r.hideAll {
			clear(p.Value)
		}
	case isOpaque, undecoded:
		clear(p.Value[min(keep, len(p.Value)):])
	case p.Code == isup.CodeCauseIndicators && len(p.Value) > 3 && r.inOctets(p.Value[2:]): // the diagnostic
		clear(p.Value[3-p.Value[0]>>7:])
	case p.Code != isup.CodeCauseIndicators && r.inOctets(p.Value):
		clear(p.Value)
	}
}

// number overwrites the address signals, and leaves the indicators before them.
func (r *redactor) number(p isup.RawParameter, malformed bool) {
	parity, start := 0, 2
	switch p.Code {
	case isup.CodeGenericNumber:
		parity, start = 1, 3
	case isup.CodeSubsequentNumber, isup.CodeNetworkRoutingNumber:
		start = 1
	default:
	}
	if len(p.Value) <= start {
		return
	}
	packed, odd := p.Value[start:], int(p.Value[parity]>>7)
	digits := strings.ToUpper(privacy.Signals(packed))[:2*len(packed)-odd]
	if malformed || r.hides(digits) || r.withheld && p.Code == isup.CodeLocationNumber {
		copy(packed, bytes.Repeat([]byte{fillerDigits}, len(packed)))
		packed[len(packed)-1] >>= 4 * odd
	}
}

// clearSubaddresses goes through the information elements of Q.931 4.5, and
// keeps only those of bearer, progress and compatibility.
func clearSubaddresses(elements []byte) {
	for len(elements) > 1 {
		if elements[0]&0x80 != 0 { // an element of one octet
			elements = elements[1:]
			continue
		}
		end := min(2+int(elements[1]), len(elements))
		if !slices.Contains([]byte{0x04, 0x1e, 0x7c, 0x7d}, elements[0]) {
			clear(elements[min(3, end):end])
		}
		elements = elements[end:]
	}
}

// inOctets reports whether octets hold a restricted number: as text, or two
// digits to an octet in either order.
func (r *redactor) inOctets(octets []byte) bool {
	return r.holds(string(octets)) || r.holds(privacy.Signals(octets)) || r.holds(hex.EncodeToString(octets))
}
