package bearer

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// Shared is a bearer whose voice does not pass through this process, so that
// another exchange can go on with its calls. Each connection that has given a
// description is [Durable].
type Shared interface {
	Bearer
	// Entrust tells the bearer which exchange has the circuits.
	Entrust(Custody)
	// Restore reads what [Durable.Save] wrote. It has no effect until resume is called, which then acts as Connect. With
	// stale, the connection may have changed since it was saved. Errors go to the coder.
	Restore(cic isup.CIC, state *stored.Coder, stale bool) (resume func(failed func(error)) Durable)
}

// Durable is a connection of a [Shared] bearer.
type Durable interface {
	Connection
	// Save writes the connection's state as of the last result that it has given.
	Save(*stored.Coder)
	// Abandon is Close for a call that goes on elsewhere: the voice is left as it is.
	Abandon()
}

// Custody says which exchange has a shared bearer's circuits.
type Custody uint8

// Only with Here may a bearer delete connections that it does not know of.
const (
	Here      Custody = iota
	Unsure            // This exchange had the circuits, and another may have taken over.
	Elsewhere         // Another exchange has the circuits, so nothing is known of them.
)

// Heading begins a connection's state with its bearer's kind, and the version of
// what follows. To a bearer of another kind the state is damaged.
func Heading(c *stored.Coder, kind string, version int) {
	found := kind
	c.String(&found)
	if found != kind {
		c.Fail(stored.ErrDamaged)
	}
	c.Version(version)
}

// staleVersionStep takes the SDP version past any that stale state has missed.
const staleVersionStep = 1000

// Save writes a session that has given a description.
func (s *Session) Save(c *stored.Coder) { s.walk(c) }

// RestoreSession reads what [Session.Save] wrote. Errors go to the coder.
func RestoreSession(c *stored.Coder, stale bool) *Session {
	s := new(Session)
	s.walk(c)
	s.streams = sdp.Read(s.text)
	if s.audio >= len(s.streams) || len(s.formats) == 0 {
		c.Fail(stored.ErrDamaged)
	}
	if stale {
		s.origin.Version += staleVersionStep
	}
	return s
}

func (s *Session) walk(c *stored.Coder) {
	c.Version(1)
	stored.Int(c, &s.medium)
	local, origin := netip.AddrPortFrom(s.local, 0), netip.AddrPortFrom(s.origin.Address, 0)
	c.AddrPort(&local, &origin)
	s.local, s.origin.Address = local.Addr(), origin.Addr()
	stored.Int(c, &s.origin.Session)
	stored.Int(c, &s.origin.Version)
	walkFormats(c, &s.formats)
	walkFormats(c, &s.offered)
	stored.Int(c, &s.audio)
	c.Bytes(&s.text)
}

func walkFormats(c *stored.Coder, formats *[]sdp.Format) {
	for i := range stored.List(c, formats) {
		c.String(&(*formats)[i].ID, (*string)(&(*formats)[i].Encoding))
	}
}
