package dialog

import (
	"hash/maphash"
	"net/netip"
	"sync/atomic"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// Path holds the addresses of a dialog. It never changes, so the dialogs with one peer can share it.
type Path struct {
	Flow transport.Flow // the flow on which the first INVITE came or went
	Self netip.AddrPort // our address, as the peer knows it

	selfText string
	sentBy   string // our Via, without parameters
}

func newPath(flow transport.Flow, self netip.AddrPort) *Path {
	return &Path{flow, self, self.String(), "SIP/2.0/" + string(flow.Network) + " " + self.String()}
}

// PathCache lets dialogs share their paths, which saves memory in every call. It keeps the latest path for
// each hash of a peer's address. Its zero value is empty, and it is safe for concurrent use.
type PathCache struct{ slots [256]atomic.Pointer[Path] }

var seed = maphash.MakeSeed()

// Get returns the path of a flow on which the peer knows us as self.
func (c *PathCache) Get(flow transport.Flow, self netip.AddrPort) *Path {
	slot := &c.slots[maphash.Comparable(seed, flow.Remote)%uint64(len(c.slots))]
	p := slot.Load()
	if p == nil || p.Flow != flow || p.Self != self {
		p = newPath(flow, self)
		slot.Store(p)
	}
	return p
}
