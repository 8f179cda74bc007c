package history

import (
	"net/url"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// completeUnread serves a call that was refused before its parties were read,
// as one to a malformed number is. It must be found by what was dialled, and its
// caller, who may be withheld, may be in its Call-ID.
func (h *History) completeUnread(e *Entry, m *mask.Mask) {
	var first call.Message
	for r := range h.chain(&h.recent.records, e.last) {
		if message, ok := r.step().Record.(call.Message); ok && !message.Sent {
			first = message
		}
	}
	dialled, wire := "", string(first.Wire)
	requestLine, _, _ := strings.Cut(wire, "\n")
	if first.Circuit != nil {
		iam, _ := isup.Decode(first.Wire)
		called, _ := isup.Get[isup.CalledPartyNumber](iam)
		dialled = string(called.Digits)
	} else if users := usersIn(requestLine); len(users) > 0 {
		dialled = users[0]
	}
	others := mask.Mask{Reveal: m.Reveal}
	for _, user := range usersIn(wire) {
		if user != dialled {
			others.Restrict(user)
		}
	}
	e.Called, e.In.CallID = m.Number(dialled), others.Text(e.In.CallID)
}

func usersIn(text string) (users []string) {
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool { return c <= ' ' || c == '<' || c == '>' }) {
		_, user, isTel := strings.Cut(word, "tel:")
		if before, _, hasUser := strings.Cut(word, "@"); hasUser && strings.Contains(before, ":") {
			user = before[strings.Index(before, ":")+1:]
			user = strings.TrimPrefix(strings.TrimPrefix(user, "sips:"), "sip:") // after a header's name
		} else if !isTel {
			continue
		}
		user = user[:strings.IndexAny(user+";", ";:")] // less parameters and a password
		if plain, err := url.PathUnescape(user); err == nil {
			user = plain
		}
		users = append(users, user)
	}
	return users
}
