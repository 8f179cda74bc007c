package sdp

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Only narrows the [First] stream of an offer to one encoding, if it has that among others.
func Only(offer []byte, encoding Encoding) []byte {
	stream := First(offer)
	i := slices.IndexFunc(stream.Formats, func(f Format) bool { return f.Encoding == encoding })
	if i < 0 || len(stream.Formats) == 1 {
		return offer
	}
	keep := stream.Formats[i].ID
	var out []byte
	for n, line := range slices.Collect(strings.Lines(string(offer))) {
		if n == stream.FirstLine {
			line = fmt.Sprintf("m=%s %d %s %s\r\n", stream.Media, stream.Port, stream.Protocol, keep)
		}
		if id, ok := formatOf(line); !ok || id == keep || n < stream.FirstLine || n > stream.LastLine {
			out = append(out, line...)
		}
	}
	return out
}

// Held returns a description that [Write] has made, as its author offers it to hold the call (RFC 3264 8.4).
func Held(description []byte) []byte {
	description = bytes.Replace(description, []byte("a=sendrecv"), []byte("a=sendonly"), 1)
	return bytes.Replace(description, []byte("a=recvonly"), []byte("a=inactive"), 1)
}

// linesOf returns a description's lines without their ends. A lone CR ends a line
// for some readers, so it must not hide one from an edit.
func linesOf(description []byte) []string {
	return strings.FieldsFunc(string(description), func(r rune) bool { return r == '\r' || r == '\n' })
}

// rewrite returns the lines as edit leaves them. It drops a line for which edit returns "".
func rewrite(lines []string, edit func(line string) string) (out []byte) {
	for _, line := range lines {
		if line = edit(line); line != "" {
			out = append(append(out, line...), "\r\n"...)
		}
	}
	return out
}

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
