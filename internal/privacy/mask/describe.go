package mask

import (
	"strings"
	"sync/atomic"

	"github.com/isthmus/isthmus/isup"
)

// remembered caches the descriptions of parameters, since reflection takes microseconds and most parameters are the same
// in every call. It holds the whole text of a short parameter, and for a number the text before its digits.
var remembered [1 << slotBits]atomic.Pointer[words]

const (
	slotBits      = 10
	maxRemembered = 6 // octets
)

type words struct {
	key  uint64
	text string
}

// describe returns a parameter's fields on one line.
func describe(raw isup.RawParameter) string {
	indicators, digits := splitNumber(raw)
	if len(indicators) == 0 || len(indicators) > maxRemembered {
		return describeAnew(raw)
	}
	key := uint64(raw.Code)<<8 | uint64(min(len(digits), 1))<<7
	for i, octet := range indicators {
		key += uint64(octet)<<(16+8*i) + 1
	}
	slot := &remembered[key*0x9e3779b97f4a7c15>>(64-slotBits)]
	if w := slot.Load(); w != nil && w.key == key {
		return w.text + digits
	}
	fields := describeAnew(raw)
	if digits == "" || strings.HasSuffix(fields, "digits="+digits) {
		slot.Store(&words{key, strings.Clone(fields[:len(fields)-len(digits)])})
	}
	return fields
}

func describeAnew(raw isup.RawParameter) string {
	alone := isup.Message{Type: isup.IAM, Parameters: []isup.RawParameter{raw}}
	_, fields, _ := strings.Cut(alone.Describe(), ": ")
	if strings.Contains(fields, "\n") {
		return strings.Join(strings.Fields(fields), " ")
	}
	return fields
}

// splitNumber splits an ordinary number into its indicators and its digits. Any other parameter is returned whole as
// indicators.
func splitNumber(raw isup.RawParameter) ([]byte, string) {
	var qualifier int
	switch raw.Code {
	case isup.CodeCalledPartyNumber, isup.CodeCallingPartyNumber, isup.CodeConnectedNumber, isup.CodeLocationNumber,
		isup.CodeOriginalCalledNumber, isup.CodeRedirectingNumber, isup.CodeRedirectionNumber:
	case isup.CodeGenericNumber:
		qualifier = 1
	default:
		return raw.Value, ""
	}
	// All of these have their odd/even bit and their digits where a called number has.
	n, err := isup.Parse[isup.CalledPartyNumber](raw.Value[min(qualifier, len(raw.Value)):])
	if err != nil || n.Filler != 0 {
		return raw.Value, ""
	}
	return raw.Value[:qualifier+2], string(n.Digits)
}
