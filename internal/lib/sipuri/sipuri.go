// Package sipuri reads the semicolon-separated parameters of SIP and tel URIs
// (RFC 3261 19.1.1, RFC 3966) and of SIP headers (RFC 3261 7.3.1).
//
// Names match in any letter case, and the first match wins. A value is a part of
// the input, with its escapes and quotes intact, so nothing here allocates.
package sipuri

import "strings"

// Param finds a parameter of a URI, and ignores white space around its name and value.
// The parameters of a telephone number belong before the host (RFC 3261 19.1.6), but
// some senders put them after it, so both places are searched.
func Param(uri, name string) (value string, ok bool) {
	_, params, _ := strings.Cut(uri, ";")
	params, _, _ = strings.Cut(params, "?")
	beforeHost, fromHost, _ := strings.Cut(params, "@")
	if value, ok := Lookup(beforeHost, name); ok {
		return value, true
	}
	return Lookup(fromHost, name)
}

// NumberParam finds a parameter in the text that follows the number of a URI. Like
// [Param], it searches before and after the host. Unlike it, it keeps white space.
func NumberParam(afterNumber, name string) (value string, ok bool) {
	params, _, _ := strings.Cut(afterNumber, "?")
	return find(params, name, cutBeforeHost)
}

// Host returns the host and port of a SIP URI as they are written, and the parameters that follow them.
func Host(uri string) (hostPort, params string) {
	_, rest, _ := strings.Cut(uri, ":")
	if _, afterUser, ok := strings.Cut(rest, "@"); ok {
		rest = afterUser
	}
	rest, _, _ = strings.Cut(rest, "?")
	hostPort, params, _ = strings.Cut(rest, ";")
	return hostPort, params
}

// HostParam finds a parameter after the host of a SIP URI, such as lr or transport.
func HostParam(uri, name string) (value string, ok bool) {
	_, params := Host(uri)
	return HeaderParam(params, name)
}

// Lookup finds a parameter in a list in which every semicolon is a separator. It
// ignores white space around names and values.
func Lookup(params, name string) (value string, ok bool) { return find(params, name, cutTrimmed) }

// HeaderParam is like [Lookup], but a semicolon within quotes or angle brackets is part of a value.
func HeaderParam(params, name string) (value string, ok bool) { return find(params, name, Cut) }

// find looks for a parameter in a list that cut splits into parameters, and those into name and value.
func find(params, name string, cut func(s string, separator byte) (before, after string)) (value string, ok bool) {
	for params != "" {
		var param string
		param, params = cut(params, ';')
		if key, value := cut(param, '='); strings.EqualFold(key, name) {
			return value, true
		}
	}
	return "", false
}

// Cut splits s at the first separator outside quotes and angle brackets, and trims
// white space from both halves.
func Cut(s string, separator byte) (before, after string) {
	quoted, bracketed := false, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quoted && c == '\\':
			i++
		case c == '"' && !bracketed:
			quoted = !quoted
		case quoted:
		case c == separator && !bracketed:
			return strings.TrimSpace(s[:i]), strings.TrimSpace(s[i+1:])
		case c == '<':
			bracketed = true
		case c == '>':
			bracketed = false
		}
	}
	return strings.TrimSpace(s), ""
}

func cutTrimmed(s string, separator byte) (before, after string) {
	before, after, _ = strings.Cut(s, string(separator))
	return strings.TrimSpace(before), strings.TrimSpace(after)
}

// cutBeforeHost leaves out the host, which follows the last parameter of a SIP URI's user.
func cutBeforeHost(s string, separator byte) (before, after string) {
	before, after, _ = strings.Cut(s, string(separator))
	before, _, _ = strings.Cut(before, "@")
	return before, after
}
