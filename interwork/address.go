package interwork

import (
	"cmp"
	"net/url"
	"strings"
)

// Address is a display name and a URI, as in From or P-Asserted-Identity.
type Address struct {
	Display string // without quotes or escapes
	URI     string
}

// String returns the address as a header's value (RFC 3261 25.1, name-addr).
func (a Address) String() string {
	if a.Display == "" {
		return "<" + a.URI + ">"
	}
	return quote(a.Display) + " <" + a.URI + ">"
}

// These are the From of a withheld caller (RFC 3323 4.1.1.3) and of an unknown one (Q.1912.5).
var (
	anonymous   = Address{Display: "Anonymous", URI: "sip:anonymous@anonymous.invalid"}
	unavailable = Address{URI: "sip:unavailable@unknown.invalid"}
)

// isAnonymous reports whether the address is one of the anonymous forms of RFC 5079 3.
func (a Address) isAnonymous() bool {
	return strings.EqualFold(a.Display, "anonymous") || strings.EqualFold(userOf(a.URI), "anonymous") ||
		strings.Contains(strings.ToLower(a.URI), "@anonymous.invalid")
}

// quote returns text as a quoted-string that stays on its line.
func quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range strings.ToValidUTF8(text, "?") {
		switch {
		case r == '"' || r == '\\':
			b.WriteByte('\\')
		case isControl(r):
			r = ' '
		}
		b.WriteRune(r)
	}
	b.WriteByte('"')
	return b.String()
}

// unquote returns the text of a quoted-string, and anything else as it is.
func unquote(text string) string {
	if len(text) < 2 || text[0] != '"' || text[len(text)-1] != '"' {
		return text
	}
	var b strings.Builder
	for i := 1; i < len(text)-1; i++ {
		if text[i] == '\\' && i+2 < len(text) {
			i++
		}
		b.WriteByte(text[i])
	}
	return b.String()
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }

// userOf returns a URI's user or telephone number, unescaped, without parameters.
func userOf(uri string) string {
	scheme, user, _ := strings.Cut(uri, ":")
	if !strings.EqualFold(scheme, "tel") && !strings.Contains(user, "@") {
		return ""
	}
	if end := strings.IndexAny(user, ";:@"); end >= 0 {
		user = user[:end]
	}
	unescaped, _ := url.PathUnescape(user)
	return cmp.Or(unescaped, user)
}

// sipURI returns the URI of a user at host. Only a global number is marked
// user=phone, since a local one would need a phone-context (RFC 3966 5.1.5).
func sipURI(user, params, host string) string {
	if user == "" {
		return "sip:" + host
	}
	uri := "sip:" + escapeUser(user) + params + "@" + host
	if user[0] == '+' {
		uri += ";user=phone"
	}
	return uri
}

// userEscapes escapes the characters that url.PathEscape leaves and that would end a SIP user. It also restores the star
// of service codes.
var userEscapes = strings.NewReplacer("@", "%40", ":", "%3A", "%2A", "*")

func escapeUser(user string) string {
	if user = url.PathEscape(user); strings.ContainsAny(user, "@:%") {
		return userEscapes.Replace(user)
	}
	return user
}
