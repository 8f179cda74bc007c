package interwork

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
)

// This file reads and writes Remote-Party-ID. The header never left
// draft-ietf-sip-privacy-04, but PBXs still use it in place of RFC 3325.

// A role is the value of the header's parameter "party".
type role string

const (
	roleCalling role = "calling"
	roleCalled  role = "called"
)

// remoteParty is what a message's Remote-Party-ID says of its sender.
type remoteParty struct {
	addresses    []Address
	unscreened   bool // The sender says that it has not verified the number.
	withheld     bool
	nameWithheld bool
}

// remotePartyIn reads the values that are about the sender of a message, who has
// the given role. A value that names no role is about the sender.
func remotePartyIn(lines Services, sender role) (party remoteParty) {
	values := lines.list(headerRemoteParty)
	for i := len(values) - 1; i > 0; i-- {
		if !strings.Contains(values[i], ":") { // The comma was that of an unquoted privacy=name,uri.
			values = slices.Replace(values, i-1, i+1, values[i-1]+","+values[i])
		}
	}
	for _, value := range values {
		address, params := sipuri.Cut(value, ';')
		given := map[string]string{}
		for params != "" {
			var param string
			param, params = sipuri.Cut(params, ';')
			name, value := sipuri.Cut(strings.ToLower(param), '=')
			given[name] += "," + value
		}
		if sender == roleCalling && privacy.AsksFor(given["party"], string(roleCalled)) {
			continue
		}
		party.withheld = party.withheld || coversNumber(given["privacy"])
		party.nameWithheld = party.nameWithheld || privacy.AsksFor(given["privacy"], "name")
		// A response may repeat the caller's value, or mislabel its own, so only its privacy counts.
		if sender == roleCalling || !privacy.AsksFor(given["party"], string(roleCalling)) {
			party.addresses = append(party.addresses, parseAddress(address))
			party.unscreened = party.unscreened || privacy.AsksFor(given["screen"], "no")
		}
	}
	return party
}

// coversNumber reads the privacy of a Remote-Party-ID. Its grammar allows any token,
// and as in Diversion, one that is not known counts as a restriction.
func coversNumber(privacy string) bool {
	for element := range strings.SplitSeq(privacy, ",") {
		what, _, _ := strings.Cut(strings.Trim(element, "\" \t"), "-")
		if !slices.Contains([]string{"", "off", "none", "name"}, what) {
			return true
		}
	}
	return false
}

// writeRemoteParty adds the header, if the trunk asks for it and may see the party.
func (p Profile) writeRemoteParty(lines Services, party Address, r role, verified, withheld bool) Services {
	if !p.RemotePartyID || party.URI == "" || withheld && !p.Trusted {
		return lines
	}
	screen, privacy := "no", "off"
	if verified {
		screen = "yes"
	}
	if withheld {
		privacy = "full"
	}
	return with(lines, headerRemoteParty, party.String()+";party="+string(r)+";screen="+screen+";privacy="+privacy)
}
