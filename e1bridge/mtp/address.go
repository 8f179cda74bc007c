package mtp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// PointCode names a signalling point. An ITU point code has 14 bits. The type is as wide as M3UA's field, so that a foreign
// code is never truncated to one of ours.
type PointCode uint32

// MaxPointCode is the highest ITU point code, 7-255-7.
const MaxPointCode PointCode = 1<<14 - 1

// ParsePointCode reads a decimal number, or the form 3-8-3 of Q.708.
func ParsePointCode(s string) (PointCode, error) {
	fields, widths := strings.Split(s, "-"), []int{14}
	if len(fields) > 1 {
		widths = []int{3, 8, 3}
	}
	var code PointCode
	for i, width := range widths {
		n, err := strconv.ParseUint(fields[min(i, len(fields)-1)], 10, width)
		if err != nil || len(fields) != len(widths) {
			return 0, fmt.Errorf("%q is no point code: want 0 to %d, or 0-0-0 to 7-255-7", s, MaxPointCode)
		}
		code = code<<width | PointCode(n)
	}
	return code, nil
}

// String returns the code in decimal.
func (p PointCode) String() string { return strconv.FormatUint(uint64(p), 10) }

// Network is the network indicator.
type Network uint8

// The network indicators of Q.704.
const (
	International Network = iota
	InternationalSpare
	National
	NationalSpare
)

var networks = []string{"international", "international-spare", "national", "national-spare"}

// ParseNetwork reads what [Network.String] writes.
func ParseNetwork(s string) (Network, error) {
	i := slices.Index(networks, s)
	if i < 0 {
		return 0, fmt.Errorf("%q is no network: want one of %s", s, strings.Join(networks, ", "))
	}
	return Network(i), nil
}

// String returns a name such as "national" or "national-spare".
func (n Network) String() string {
	if int(n) < len(networks) {
		return networks[n]
	}
	return "network " + strconv.Itoa(int(n))
}
