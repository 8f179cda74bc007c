package interwork

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/isup"
)

const (
	// maxUserToUser is the protocol discriminator and 128 octets (RFC 7434).
	maxUserToUser = 129
	isdnUUI       = "isdn-uui"
	maxUserData   = 8 // No more values of other packages are kept from one message.
)

// readUserToUser puts the value of the ISDN package (RFC 7434) into the ISUP
// message, and keeps the others for SIP.
func (s *Signal) readUserToUser(lines Services) {
	var isdn, others []string
	for _, value := range lines.list(headerUserToUser) {
		_, params := sipuri.Cut(value, ';')
		if hasValue(params, "purpose", isdnUUI, "isdn-interwork") { // The second is its name in the drafts.
			isdn = append(isdn, value)
		} else if relayable(value) != "" && len(others) < maxUserData {
			others = append(others, value)
		}
	}
	if len(isdn) == 1 && !s.ISUP.Has(isup.CodeUserToUserInformation) { // If there are several, the package discards them all.
		data, params := sipuri.Cut(isdn[0], ';')
		octets, err := hex.DecodeString(unquote(data))
		if err == nil && 0 < len(octets) && len(octets) <= maxUserToUser && hasValue(params, "encoding", "hex") && hasValue(params, "content", isdnUUI) {
			s.ISUP.Set(isup.UserToUserInformation{ProtocolDiscriminator: octets[0], Information: isup.Octets(octets[1:])})
		} else if relayable(isdn[0]) != "" {
			others = append(others, isdn[0])
		}
	}
	if others != nil {
		s.editExtras().userData = others
	}
}

// hasValue reports whether a parameter is absent, or has one of the values.
func hasValue(params, name string, values ...string) bool {
	value, given := sipuri.Lookup(params, name)
	return !given || slices.Contains(values, strings.ToLower(unquote(value)))
}

// withUserToUser are the messages of user-to-user service 1 (Q.737.1).
var withUserToUser = []isup.MessageType{isup.IAM, isup.ACM, isup.CPG, isup.ANM, isup.CON, isup.REL}

func (p Profile) writeUserToUser(lines Services, s Signal) Services {
	if !p.ISUP && s.ISUP.Has(isup.CodeUserToUserInformation) && slices.Contains(withUserToUser, s.ISUP.Type) {
		if u, ok := isup.Get[isup.UserToUserInformation](s.ISUP); ok {
			data := hex.EncodeToString(append([]byte{u.ProtocolDiscriminator}, u.Information...))
			lines = with(lines, headerUserToUser, data+";encoding=hex;purpose="+isdnUUI+";content="+isdnUUI)
		}
	}
	if s.extras != nil {
		for _, value := range s.extras.userData {
			lines = with(lines, headerUserToUser, value)
		}
	}
	return lines
}
