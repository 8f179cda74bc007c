package cdr

import (
	"bytes"
	"net/url"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// numbersOf returns the calling and called numbers of a message's IAM or, if it has none, of its INVITE.
func numbersOf(m *call.Message) (calling, called Number) {
	if m.ISUP == nil || m.ISUP.Type != isup.IAM {
		return inviteNumbers(m.Wire)
	}
	if n, ok := isup.Get[isup.CallingPartyNumber](m.ISUP); ok && n.Digits != "" {
		calling = Number{string(n.Digits), new(uint8(n.Nature))}
	}
	if n, ok := isup.Get[isup.CalledPartyNumber](m.ISUP); ok {
		called = Number{string(n.Digits), new(uint8(n.Nature))}
	}
	return calling, called
}

// inviteNumbers returns the user parts of the first P-Asserted-Identity, or else of From, and of the Request-URI.
func inviteNumbers(wire []byte) (calling, called Number) {
	header, _, _ := bytes.Cut(bytes.TrimLeft(wire, "\r\n"), []byte("\r\n\r\n"))
	start, fields, _ := strings.Cut(unfold.Replace(string(header)), "\n")
	called.Number = userOf(strings.TrimPrefix(start, "INVITE "))
	for line := range strings.Lines(fields) {
		name, value, _ := strings.Cut(line, ":")
		switch name = strings.TrimSpace(name); {
		case strings.EqualFold(name, "P-Asserted-Identity"):
			return Number{Number: userOf(value)}, called
		case strings.EqualFold(name, "From"), strings.EqualFold(name, "f"):
			calling.Number = userOf(value)
		}
	}
	return calling, called
}

var unfold = strings.NewReplacer("\r\n ", " ", "\r\n\t", " ") // RFC 3261 7.3.1

// userOf returns the user of a sip URI, or what follows the scheme of another,
// without parameters. A display name may come first (RFC 3261 20.10).
func userOf(address string) string {
	address = strings.TrimSpace(address)
	if strings.HasPrefix(address, `"`) {
		end := 1
		for ; end < len(address) && address[end] != '"'; end++ {
			if address[end] == '\\' {
				end++
			}
		}
		address = address[min(end, len(address)):]
	}
	if name, uri, ok := strings.Cut(address, "<"); ok && !strings.Contains(name, ":") {
		address = uri
	}
	scheme, user, _ := strings.Cut(until(address, "> ,"), ":")
	if strings.EqualFold(scheme, "sip") || strings.EqualFold(scheme, "sips") {
		if !strings.Contains(user, "@") {
			return ""
		}
		user = until(user, "@:") // A password may follow the colon.
	}
	user = until(user, ";")
	if plain, err := url.PathUnescape(user); err == nil {
		user = plain
	}
	return strings.Clone(user) // A substring would keep the whole header in memory.
}

func until(text, anyOf string) string {
	if i := strings.IndexAny(text, anyOf); i >= 0 {
		return text[:i]
	}
	return text
}

// finalStatus returns the status code in the name of a final response to an INVITE, or 0 for any other message.
func finalStatus(name string) int {
	code, _, _ := strings.Cut(name, " ")
	if code == "" || code[0] < '2' || code[0] > '6' || strings.HasSuffix(name, ")") {
		return 0
	}
	status, _ := strconv.Atoi(code)
	return status
}
