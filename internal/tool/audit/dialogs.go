package audit

import (
	"hash/maphash"
	"net/url"
	"strings"

	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// dialogID is the hash of a Call-ID. The Call-ID itself is not kept, because a peer can make it very long.
type dialogID uint64

func (a *auditor) sip(in *capture.Message) {
	m := in.SIP
	id := dialogID(maphash.String(seed, m.CallID))
	c := a.dialogs.Get(id)
	if m.Method == "INVITE" && m.Status == 0 && m.ToTag == "" {
		a.invite(in, id, c)
		return
	}
	message := interwork.ParseMessage(m.Status, "", m.Headers, m.Body)
	a.body(in, c, message.Body, message.BodyError)
	if c == nil {
		c = a.retrying.Get(id) // A 200 may cross a CANCEL, or come from another fork.
	}
	if c == nil {
		return
	}
	switch {
	case m.Method == "INVITE" && m.Status/100 == 2 && c.Outcome != Answered:
		c.Outcome, c.Cause = Answered, nil
		a.retrying.Take(id)
		a.dialogs.Put(id, c)
	case m.Method == "INVITE" && m.Status >= 300 && c.Outcome != Answered:
		c.release(a.causeOf(a.profile.ReadRelease(message).ISUP), false)
		a.dialogs.Take(id)
		a.retrying.Put(id, c)
	case m.Method == "CANCEL" && m.Status == 0 && c.Outcome != Answered:
		c.release(a.causeOf(a.profile.ReadCancel(message).ISUP), true)
	case m.Method == "BYE" && m.Status == 0:
		c.release(a.causeOf(a.profile.ReadRelease(message).ISUP), maphash.String(seed, m.FromTag) == c.callerTag)
		a.dialogs.Take(id)
		a.retrying.Take(id)
		a.finish(c)
	}
}

// invite starts a call, unless the INVITE is a further hop or a retry of a known call.
func (a *auditor) invite(in *capture.Message, id dialogID, c *callState) {
	m := in.SIP
	inv := interwork.ParseInvite(m.RequestURI, m.Headers, m.Body)
	if failed := a.retrying.Take(id); failed != nil {
		c, failed.Outcome, failed.Cause = failed, Unfinished, nil
	}
	first := c == nil
	if first {
		c = a.begin(in, relation{node{address: in.Source.Addr()}, node{address: in.Destination.Addr()}})
		c.callerTag = maphash.String(seed, m.FromTag)
	}
	a.dialogs.Put(id, c)
	iam := a.body(in, c, inv.Body, inv.BodyError)
	if iam != nil && iam.Type != isup.IAM {
		a.addFinding(c, in.Frame, breach{"INVITE", "Q.1912.5: the INVITE that starts a call encapsulates an IAM"}, iam.Type.String())
		iam = nil
	}
	if first {
		a.examine(c, setup{iam: iam, invite: &inv, callID: m.CallID})
	}
}

// body counts and returns the ISUP message of a body, if it has one.
func (a *auditor) body(in *capture.Message, c *callState, body mime.Body, broken error) *isup.Message {
	if broken != nil { // The error's text is left out, as it may quote a restricted number.
		a.addFinding(c, in.Frame, breach{"SIP body", "RFC 2046: the body cannot be taken apart"}, "")
	}
	if body.ISUP == nil {
		return nil
	}
	return a.count(in, c, body.ISUP.Message)
}

// callersOf returns the users of P-Asserted-Identity, and then that of From.
func callersOf(inv *interwork.Invite) (users []string) {
	for _, address := range inv.Asserted {
		users = append(users, userOf(address.URI))
	}
	return append(users, userOf(inv.From.URI))
}

// userOf returns the number or name in a URI.
func userOf(uri string) string {
	_, user, _ := strings.Cut(uri, ":")
	if end := strings.IndexAny(user, "@;"); end >= 0 {
		user = user[:end]
	}
	if strings.Contains(uri, "@") {
		user, _, _ = strings.Cut(user, ":") // A password may follow the colon (RFC 3261 19.1.1).
	}
	if unescaped, err := url.PathUnescape(user); err == nil {
		user = unescaped
	}
	return strings.Clone(user) // A substring would keep the whole header in memory.
}
