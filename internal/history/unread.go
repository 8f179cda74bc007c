package history

import (
	"net/url"
	"regexp"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/telemetry/mask"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

var (
	userInURI  = regexp.MustCompile(`(?i)sips?:([^@;:<>\s]+)[^@<>\s]*@|tel:([^;<>\s]+)`)
	requestURI = regexp.MustCompile(`^INVITE \S+`)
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
	dialled := ""
	if first.Circuit != nil {
		iam, _ := isup.Decode(first.Wire)
		called, _ := isup.Get[isup.CalledPartyNumber](iam)
		dialled = string(called.Digits)
	} else if users := usersIn(requestURI.Find(first.Wire)); len(users) > 0 {
		dialled = users[0]
	}
	others := mask.Mask{Reveal: m.Reveal}
	for _, user := range usersIn(first.Wire) {
		if user != dialled {
			others.Learn(call.Changed{Change: interwork.Change{Before: user, Restricted: true}})
		}
	}
	e.Called, e.In.CallID = m.Number(dialled), others.Text(e.In.CallID)
}

func usersIn(text []byte) (users []string) {
	for _, match := range userInURI.FindAllSubmatch(text, -1) {
		user := string(match[1]) + string(match[2])
		if plain, err := url.PathUnescape(user); err == nil {
			user = plain
		}
		users = append(users, user)
	}
	return users
}
