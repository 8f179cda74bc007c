package cluster

import "github.com/isthmus/isthmus/call/stored"

const callPrefix = "call."

// heading begins the value of a call's key. The call's state follows, and then
// the ledger's. A claim changes nothing but the heading, and later versions
// leave it as it is, so that any node can tell whose a call is.
type heading struct {
	owner  string // a lease's name
	handed bool   // the owner has abandoned the call, in exactly this state
	// claimed says that the call was once taken from a lost node, which may have ended it, or may yet.
	claimed bool
}

func (h *heading) walk(c *stored.Coder) {
	c.Version(1)
	c.String(&h.owner)
	c.Flags(&h.handed, &h.claimed)
}

func readHeading(value []byte) (h heading, rest *stored.Coder) {
	rest = stored.Reader(value)
	h.walk(rest)
	return h, rest
}

// reheaded returns a value with another heading.
func reheaded(value []byte, h heading) []byte {
	old, _ := readHeading(value)
	before, after := stored.Writer(nil), stored.Writer(make([]byte, 0, len(value)+8))
	old.walk(before)
	h.walk(after)
	return append(after.Written(), value[len(before.Written()):]...)
}

// appendValue runs on the call's queue. It returns nil if there is nothing to store yet.
func (t *tenure) appendValue(buffer []byte, h heading) []byte {
	c := stored.Writer(buffer)
	h.walk(c)
	if !t.call.Save(c) {
		return nil
	}
	t.account.Save(c)
	return c.Written()
}
