package sdp

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// bypassing are the lines that name a party's own addresses, or would take its media round a relay.
var bypassing = []string{
	"a=rtcp", "a=candidate", "a=remote-candidates", "a=end-of-candidates", "a=ice-ufrag", "a=ice-pwd", "a=ice-lite",
	"a=ice-options", "a=altc", "a=source-filter", "a=ssrc", "a=ssrc-group", "a=path",
}

// Relayed returns a party's description with a relay's address in place of its own.
// portOf is told of each stream in turn, and of where its RTCP goes. It returns the
// relay's port for that stream, or 0 to disable it.
func Relayed(description []byte, address netip.Addr, portOf func(i int, s Stream, rtcp netip.AddrPort) uint16) []byte {
	lines := linesOf(description)
	var ports []uint16
	for i, s := range Read([]byte(strings.Join(lines, "\n"))) {
		ports = append(ports, portOf(i, s, rtcpOf(s, lines)))
	}
	family, host := addressOf(address)
	nowhere := map[string]string{"IP4": "0.0.0.0", "IP6": "::"}[family]
	return rewrite(lines, func(line string) string {
		switch kind, words := split(line); {
		case slices.Contains(bypassing, kind):
			return ""
		case kind == "c" && len(words) > 2 && (words[2] == "0.0.0.0" || words[2] == "::"): // This is the hold of RFC 2543.
			return "c=IN " + family + " " + nowhere
		case kind == "c":
			return "c=IN " + family + " " + host
		case kind == "o":
			session := "0 0"
			if n := len(words); n >= 5 { // The fields are counted from the end, since the user name may hold blanks.
				session = words[n-5] + " " + words[n-4]
			}
			return "o=- " + session + " IN " + family + " " + host
		case kind == "m":
			if len(words) > 1 {
				words[1] = strconv.Itoa(int(ports[0]))
			}
			ports = ports[1:]
			return "m=" + strings.Join(words, " ")
		default:
			return line
		}
	})
}

// split returns a line's kind and its words. The kind of an attribute is its name.
func split(line string) (kind string, words []string) {
	kind, value, _ := strings.Cut(line, "=")
	if kind = strings.TrimSpace(kind); kind == "a" {
		kind, value, _ = strings.Cut(value, ":")
		kind = "a=" + strings.ToLower(strings.TrimSpace(kind))
	}
	return kind, strings.Fields(value)
}

// rtcpOf returns where a stream's RTCP goes, which is the next port unless it names another (RFC 3605).
func rtcpOf(s Stream, lines []string) netip.AddrPort {
	host, port := s.Address, s.Port+1
	for _, line := range lines[s.FirstLine : s.LastLine+1] {
		if kind, words := split(line); kind == "a=rtcp" && len(words) > 0 {
			if n, err := strconv.ParseUint(words[0], 10, 16); err == nil {
				port = uint16(n)
			}
			if named, err := netip.ParseAddr(words[len(words)-1]); err == nil {
				host = named.Unmap().WithZone("")
			}
		}
	}
	return netip.AddrPortFrom(host, port)
}
