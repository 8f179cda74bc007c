package isuptool

import (
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
)

// ParseHex reads octets as people paste them: in either case, in groups split
// by white space, colons or commas, each perhaps with 0x before it.
func ParseHex(text string) ([]byte, error) {
	var octets []byte
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || r == ':' || r == ',' }
	for group := range strings.FieldsFuncSeq(text, isSeparator) {
		digits := strings.TrimPrefix(strings.ToLower(group), "0x")
		for _, r := range digits {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("%q is not a hex digit", r)
			}
		}
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); err != nil {
			return nil, fmt.Errorf("an odd number of hex digits in %.40q", group)
		}
	}
	return octets, nil
}
