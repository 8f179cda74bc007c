package redact

import (
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// maxNames bounds the names that are looked for. Beyond it every party is hidden.
const maxNames = 64

var (
	// senderHeaders name whoever sends a message, as From does in a request.
	senderHeaders = []string{"p-asserted-identity", "p-preferred-identity", "remote-party-id", "contact"}
	// historyHeaders name those who have diverted a call.
	historyHeaders = []string{"diversion", "history-info"}
	partyHeaders   = slices.Concat(senderHeaders, historyHeaders, []string{"from", "to", "referred-by", "refer-to"})

	// ownPrivacy is an address's parameter, or a header in its URI.
	ownPrivacy = regexp.MustCompile(`[;?&]\s*privacy\s*=\s*"?(\w+)`)
)

// learn finds all that a call restricts: what the gateway noticed, and then what
// only headers say, since the gateway ignores some that a trunk may not assert.
func (r *redactor) learn(steps []Step, whole bool, messages []*message) {
	r.hideAll, r.withheld = !whole, true
	for i, s := range steps {
		if messages[i] != nil {
			s.Record = messages[i].Message
		}
		r.learnRecord(s.Record)
	}
	r.learnMessages(slices.DeleteFunc(slices.Clone(messages), func(m *message) bool { return m == nil }), true)
}

func (r *redactor) learnRecord(record call.Record) {
	switch record := record.(type) {
	case call.Identified:
		r.withheld = record.Restricted
	case call.Changed:
		r.restricts = r.restricts || record.Restricted
	}
	r.mask.Learn(record)
}

// learnMessages reads the messages' headers and ISUP, after learnRecord has seen them. If first is true, they start with
// the call's first message.
func (r *redactor) learnMessages(messages []*message, first bool) {
	if first && len(messages) > 0 && (messages[0].unreadable || messages[0].asks("id", "user", "header")) {
		r.withheld = true
	}
	for _, m := range messages {
		r.learnISUP(m, m.ISUP)
		r.learnHeaders(m)
	}
	// A name beside a restricted number is restricted too.
	for _, m := range messages {
		for _, h := range m.headers {
			if slices.Contains(partyHeaders, h.name) {
				for _, a := range addressesIn(h.value) {
					if r.hides(a.party()) {
						r.restrict(a)
					}
				}
			}
		}
	}
	r.restricts = r.restricts || r.withheld || r.hideAll
}

// asks reports whether the Privacy header has one of the values (RFC 3323 4.2).
func (m *message) asks(values ...string) bool {
	return privacy.AsksFor(m.get("privacy"), values...)
}

func (r *redactor) learnHeaders(m *message) {
	isRequest := !strings.HasPrefix(m.start.word(), "sip/")
	// The gateway's own Contact names no party.
	callers, callersOwn := m.Sent == (m.Leg != call.Incoming), !m.Sent && m.Leg == call.Incoming
	private := m.asks("id", "user", "header") || r.withheld && callers
	privateFrom := isRequest && (r.withheld && callersOwn || !m.Sent && m.asks("user", "header"))
	privateHistory := m.asks("history", "header")
	for _, h := range m.headers {
		if !slices.Contains(partyHeaders, h.name) {
			continue
		}
		restricted := private && slices.Contains(senderHeaders, h.name) && (h.name != "contact" || !m.Sent) ||
			h.name == "from" && privateFrom || slices.Contains(historyHeaders, h.name) && privateHistory
		for _, a := range addressesIn(h.value) {
			own := ownPrivacy.FindStringSubmatch(a.all.word())
			if restricted || own != nil && own[1] != "off" && own[1] != "none" {
				r.restrict(a)
			}
		}
	}
}

func (r *redactor) learnISUP(m *message, decoded *isup.Message) {
	if decoded == nil {
		return
	}
	if inner, err := isup.Decode(decoded.Body()); decoded.Type == isup.PAM && err == nil && inner.Type != isup.PAM {
		r.learnISUP(m, inner)
	}
	numbers := privacy.Restricted(decoded)
	if m.Private {
		numbers = append(numbers, privacy.CalleeNumbers(decoded)...)
	}
	if r.withheld {
		numbers = append(numbers, privacy.CallerNumbers(decoded)...)
	}
	for _, digits := range numbers {
		r.restrictNumber(string(digits))
	}
	place, ok := isup.Get[isup.CallingGeodeticLocation](decoded)
	if decoded.Has(isup.CodeCallingGeodeticLocation) {
		r.restricts = r.restricts || !ok || place.Presentation != isup.PresentationAllowed
	}
}

func (r *redactor) restrictNumber(number string) {
	if number != "" {
		r.restricts = true
		r.mask.Restrict(number)
	}
}

func (r *redactor) restrict(a address) {
	r.restricts = true
	party, display := a.party(), a.display.word()
	for _, name := range append(strings.Fields(display), display, party) {
		switch name = strings.Trim(name, `\",.`); {
		case name == "", name == "anonymous", name == "unavailable", slices.Contains(r.names, name):
		case len(r.names) == maxNames:
			r.hideAll = true
		default:
			r.names = append(r.names, name)
			if name == party || len(name) >= privacy.MinDigits && mask.Written.FindString(name) == name {
				r.restrictNumber(name)
			}
		}
	}
}
