package cluster

import "github.com/isthmus/isthmus/call/stored"

const callPrefix = "call."

// callHeader begins the value of a call's key. The call's state follows, and then the ledger's. A claim changes nothing but
// the header, and later versions leave the header as it is, so that any node can tell who owns a call.
type callHeader struct {
	owner      string // the name of the owner's lease
	handedOver bool   // The owner has handed the call over, in exactly this state.
	// claimed says that the call was once taken from a lost node, which may have ended it, or may yet.
	claimed bool
}

func (h *callHeader) walk(c *stored.Coder) {
	c.Version(1)
	c.String(&h.owner)
	c.Flags(&h.handedOver, &h.claimed)
}

func readCallHeader(value []byte) (h callHeader, rest *stored.Coder) {
	rest = stored.Reader(value)
	h.walk(rest)
	return h, rest
}

// withHeader returns a copy of a value with another header.
func withHeader(value []byte, h callHeader) []byte {
	old, _ := readCallHeader(value)
	before, after := stored.Writer(nil), stored.Writer(make([]byte, 0, len(value)+8))
	old.walk(before)
	h.walk(after)
	return append(after.Written(), value[len(before.Written()):]...)
}

// appendValue runs on the call's queue. It returns nil if there is nothing to store yet.
func (t *ownedCall) appendValue(buffer []byte, h callHeader) []byte {
	c := stored.Writer(buffer)
	h.walk(c)
	if !t.call.Save(c) {
		return nil
	}
	t.account.Save(c)
	return c.Written()
}
