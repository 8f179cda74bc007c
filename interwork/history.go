package interwork

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// This file reads Diversion (RFC 5806) and History-Info (RFC 7044).

// diversion is a party that has diverted a call.
type diversion struct {
	user, display string             // The user is "" if the party is not known.
	number        numberfmt.Number   // This is set if the header's user is a number.
	plan          isup.NumberingPlan // This is the numbering plan of that number.
	params        string             // These URI parameters carry what the user cannot say of an ISUP number.
	reason        isup.RedirectionReason
	word          string // This is Diversion's reason, if ISUP has no equivalent.
	count         int    // The party stands for this many diversions, of which its own is the last.
	restricted    bool
}

const (
	maxEntries  = 64 // No more entries are read of one header.
	unknownHost = "unknown.invalid"
)

// reasons joins ISUP's reasons to those of RFC 5806 and the causes of RFC 4458.
var reasons = [...]struct{ word, cause string }{
	isup.RedirectionUnknown:             {"unknown", "404"},
	isup.RedirectionUserBusy:            {"user-busy", "486"},
	isup.RedirectionNoReply:             {"no-answer", "408"},
	isup.RedirectionUnconditional:       {"unconditional", "302"},
	isup.RedirectionDeflectionAlerting:  {"deflection", "487"},
	isup.RedirectionDeflectionImmediate: {"deflection", "480"},
	isup.RedirectionNotReachable:        {"unavailable", "503"},
}

// otherWords are the reasons of Diversion that map to "unknown" in ISUP and History-Info (RFC 7544 5).
var otherWords = []string{"time-of-day", "do-not-disturb", "follow-me", "out-of-service", "away"}

// reasonOf returns ISUP's reason for a reason of Diversion or a cause of RFC 4458.
func reasonOf(text string) (isup.RedirectionReason, bool) {
	for i, r := range slices.Backward(reasons[:]) { // Searching backward reads "deflection" as immediate.
		if text == r.word || text == r.cause {
			return isup.RedirectionReason(i), true
		}
	}
	return isup.RedirectionUnknown, false
}

// entry is one value of Diversion or History-Info.
type entry struct {
	Address        // The URI is without its headers.
	headers string // These are the URI's headers, unescaped.
	params  string
}

func entriesOf(values []string) (entries []entry) {
	if len(values) > maxEntries { // The first and the last entries say most.
		values = slices.Concat(values[:maxEntries/2], values[len(values)-maxEntries/2:])
	}
	for _, value := range values {
		address, params := sipuri.Cut(value, ';')
		e := entry{Address: parseAddress(address), params: params}
		e.URI, e.headers, _ = strings.Cut(e.URI, "?")
		unescaped, _ := url.PathUnescape(e.headers)
		e.headers = cmp.Or(unescaped, e.headers)
		entries = append(entries, e)
	}
	return entries
}

func (e entry) param(name string) string {
	value, _ := sipuri.Lookup(e.params, name)
	return strings.ToLower(unquote(value))
}

// private reports whether the entry asks for privacy. An unknown value counts as a restriction.
func (e entry) private() bool {
	inURI, _ := sipuri.Lookup(strings.ReplaceAll(e.headers, "&", ";"), "privacy")
	return slices.ContainsFunc([]string{e.param("privacy"), strings.ToLower(inURI)}, func(p string) bool { return p != "" && p != "off" && p != "none" })
}

func (p Profile) partyOf(e entry) diversion {
	d := diversion{user: userOf(e.URI), display: e.Display, count: 1, restricted: e.private() || e.isAnonymous()}
	if id := p.identityOf(e.Address); id.known() {
		d.user, d.number, d.plan = id.number.String(), id.number, id.plan
	} else if e.isAnonymous() || strings.EqualFold(d.user, "unknown") {
		d.user, d.display = "", ""
	}
	return d
}

// history is what a message's headers say of diversions.
type history struct {
	diversions []diversion // The earliest comes first.
	target     diversion   // Only History-Info names the target of the last diversion.
	private    bool        // The Privacy header covers all the diversions.
}

// readHistory reads whichever of the two headers lists more diversions. A party that either header restricts is added to
// the secrets.
func (p Profile) readHistory(lines Services, privacyHeader string, secrets *privacy.Numbers) history {
	h := history{private: privacy.AsksFor(privacyHeader, "history", "header")} // RFC 7044
	read := func(e entry) diversion {
		d := p.partyOf(e)
		d.restricted = d.restricted || h.private
		if d.restricted {
			secrets.Add(d.user)
		}
		return d
	}
	entries := entriesOf(lines.list(headerHistory))
	parties := make([]diversion, len(entries))
	for i, e := range entries {
		parties[i] = read(e)
		cause, _ := sipuri.Param(e.URI, "cause")
		reason, diverted := reasonOf(cause)
		if !diverted {
			continue
		}
		by, mapped := diversion{count: 1, restricted: h.private}, e.param("mp")
		if from := slices.IndexFunc(entries[:i], func(e entry) bool { return mapped != "" && e.param("index") == mapped }); from >= 0 {
			by = parties[from]
		} else if i > 0 {
			by = parties[i-1]
		}
		by.reason = reason
		h.diversions, h.target = append(h.diversions, by), parties[i]
	}

	var listed []diversion
	for _, e := range slices.Backward(entriesOf(lines.list(headerDiversion))) {
		d, word := read(e), e.param("reason")
		d.reason, _ = reasonOf(word)
		if slices.Contains(otherWords, word) {
			d.word = word
		}
		if n, err := strconv.ParseUint(e.param("counter"), 10, 8); err == nil {
			d.count = min(max(int(n), 1), maxDiversions)
		}
		listed = append(listed, d)
		parties = append(parties, d)
	}
	if countOf(listed) > countOf(h.diversions) {
		h.diversions = listed
	}
	for i, d := range h.diversions {
		h.diversions[i].restricted = d.restricted ||
			d.user != "" && slices.ContainsFunc(parties, func(other diversion) bool { return other.restricted && other.user == d.user })
	}
	return h
}

func countOf(diversions []diversion) (n int) {
	for _, d := range diversions {
		n += d.count
	}
	return n
}
