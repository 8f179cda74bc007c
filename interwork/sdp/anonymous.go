package sdp

import (
	"net/netip"
	"slices"
	"strings"
)

// Anonymous returns a description without the lines that describe a person, and without
// any text for which isSecret reports true. Lines that the media need are rewritten
// rather than dropped. With hideUser, the o= line loses its user name in any case.
func Anonymous(description []byte, hideUser bool, isSecret func(text string) bool) []byte {
	return rewrite(linesOf(description), func(line string) string {
		line = strings.TrimSpace(line)
		kind, value, _ := strings.Cut(line, "=")
		fields, secret := strings.Fields(value), isSecret(line)
		switch {
		case kind == "i", kind == "u", kind == "e", kind == "p":
			return ""
		case kind == "a" && strings.HasPrefix(value, "ssrc"): // The CNAME of a source is often the user's URI.
			return ""
		case kind == "s":
			return "s=-"
		case kind == "o" && (secret || hideUser):
			// A secret in another line leaves this one alone, since it may come in mid-call and a session keeps its origin.
			return anonymousOrigin(fields, isSecret)
		case !secret:
			return line
		case kind == "c":
			if address, err := netip.ParseAddr(fields[len(fields)-1]); err == nil && address.Zone() == "" && !isSecret(strings.Join(fields[:len(fields)-1], " ")) {
				return line // The digits of an IP address only look like the secret.
			}
			return "c=IN IP4 0.0.0.0"
		case kind == "m":
			return "m=" + strings.Join(slices.DeleteFunc(fields, isSecret), " ")
		case kind == "t":
			return "t=0 0"
		default:
			return ""
		}
	})
}

// anonymousOrigin returns an o= line without its user name. As far as it can, it
// keeps the version, by which a peer tells that the media have changed.
func anonymousOrigin(fields []string, isSecret func(string) bool) string {
	const blank = "o=- 0 0 IN IP4 0.0.0.0"
	if len(fields) < 3 {
		return blank
	}
	fields = fields[max(len(fields)-5, 1):] // The user name may hold blanks.
	for _, line := range [...]string{"o=- " + strings.Join(fields, " "), "o=- 0 " + fields[1] + " IN IP4 0.0.0.0"} {
		if !isSecret(line) {
			return line
		}
	}
	return blank
}
