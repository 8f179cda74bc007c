package relay

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/interwork/sdp"
)

// description is SDP that is edited by line, so that all else stays as it came.
type description struct {
	lines   []string // without their ends
	streams []sdp.Stream
}

func read(text []byte) description {
	// A lone CR ends a line for some readers, and must not hide one from us.
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' })
	return description{lines, sdp.Read([]byte(strings.Join(lines, "\n")))}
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

// rtcp returns where a stream's RTCP goes: the next port, unless it says (RFC 3605).
func (d description) rtcp(m sdp.Stream) netip.AddrPort {
	host, port := m.Address, m.Port+1
	for _, line := range d.lines[m.FirstLine : m.LastLine+1] {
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

// dropped are the lines that name the party's own addresses, or would take the
// media round the relay.
var dropped = []string{
	"a=rtcp", "a=candidate", "a=remote-candidates", "a=end-of-candidates", "a=ice-ufrag", "a=ice-pwd", "a=ice-lite",
	"a=ice-options", "a=altc", "a=source-filter", "a=ssrc", "a=ssrc-group", "a=path",
}

// rewrite returns the description with our address, and a port for each stream.
func (d description) rewrite(address netip.Addr, ports []uint16) (out []byte) {
	family, nowhere := "IN IP4", netip.IPv4Unspecified()
	if address = address.WithZone(""); address.Is6() {
		family, nowhere = "IN IP6", netip.IPv6Unspecified()
	}
	for _, line := range d.lines {
		switch kind, words := split(line); {
		case slices.Contains(dropped, kind):
			continue
		case kind == "c":
			shown := address
			if len(words) > 2 && (words[2] == "0.0.0.0" || words[2] == "::") {
				shown = nowhere
			}
			line = fmt.Sprintf("c=%s %s", family, shown)
		case kind == "o":
			session := "0 0"
			if n := len(words); n >= 5 { // from the end, since the user may hold blanks
				session = words[n-5] + " " + words[n-4]
			}
			line = fmt.Sprintf("o=- %s %s %s", session, family, address)
		case kind == "m":
			if len(words) > 1 {
				words[1] = strconv.Itoa(int(ports[0]))
			}
			line, ports = "m="+strings.Join(words, " "), ports[1:]
		}
		out = append(append(out, line...), "\r\n"...)
	}
	return out
}
