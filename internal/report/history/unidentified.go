package history

import (
	"net/url"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// completeUnidentified fills in the entry of a call that was refused before its parties were read, such
// as a call to a malformed number. It takes the called number from the first message, so that a search
// finds the call. It masks every other user in the Call-ID, because the caller may be restricted.
func (h *History) completeUnidentified(e *Entry, m *mask.Mask) {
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
			user = strings.TrimPrefix(strings.TrimPrefix(user, "sips:"), "sip:") // The first colon may have ended a header's name.
		} else if !isTel {
			continue
		}
		user = user[:strings.IndexAny(user+";", ";:")] // Parameters and a password are cut off.
		if plain, err := url.PathUnescape(user); err == nil {
			user = plain
		}
		users = append(users, user)
	}
	return users
}
