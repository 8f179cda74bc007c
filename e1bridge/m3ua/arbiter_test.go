package m3ua

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// arbitrated starts an ASP with so many peers. stands checks its standing, and that the arbiter has heard of that.
func arbitrated(t *testing.T, peers int) (n *node, w *network, stands func(Standing)) {
	var told atomic.Bool
	n, w = inBubble(t, Config{Mode: Override, Timers: unhurried, Arbiter: func() { told.Store(true) }}, peers)
	return n, w, func(want Standing) {
		t.Helper()
		equal(t, "standing", n.Standing(), want)
		equal(t, "the arbiter was told", told.Swap(false), true)
	}
}

func (w *network) upSG(port int) *remote {
	w.t.Helper()
	sg := w.link(port)
	sg.says(plain(wire.ASPUPAck))
	sg.got(wire.ASPUP)
	return sg
}

func TestArbiter(t *testing.T) {
	bubble(t, "alone activates and deactivates", func(t *testing.T) {
		n, w, stands := arbitrated(t, 1)
		sg := w.upSG(1)
		stands(Unheard)
		sg.says(ntfy(wire.ASPending))
		stands(Vacant)
		time.Sleep(time.Minute)
		sg.says(ntfy(wire.ASActive))
		stands(Served)
		sg.got()

		n.Activate()
		sg.says(plain(wire.ASPACAck))
		sg.got(wire.ASPAC, wire.DAUD)
		stands(Active)
		n.Deactivate()
		stands(Withdrawing)
		sg.says(data(rlc(2, 1, 1)), plain(wire.ASPIAAck), ntfy(wire.ASPending))
		sg.got(wire.ASPIA)
		stands(Vacant)
		n.heard("2 resumed", "2 paused")
		n.receives(rlc(2, 1, 1))
	})
	bubble(t, "an override at one peer ends it at all, for good", func(t *testing.T) {
		n, w, stands := arbitrated(t, 2)
		first := w.upSG(1)
		n.Activate()
		first.says(plain(wire.ASPACAck))
		second := w.link(2)
		second.says(plain(wire.ASPUPAck), plain(wire.ASPACAck))
		second.got(wire.ASPUP, wire.ASPAC, wire.DAUD)
		first.drain()

		first.says(ntfy(wire.AlternateASPActive), ntfy(wire.ASPending))
		second.says(plain(wire.ASPIAAck))
		time.Sleep(time.Minute)
		first.got()
		second.got(wire.ASPIA)
		stands(Overridden)
		n.heard("2 resumed", "2 paused")
	})
	bubble(t, "a reconnection overrides nobody", func(t *testing.T) {
		n, w, stands := arbitrated(t, 1)
		sg := w.upSG(1)
		n.Activate()
		sg.Close()
		sg = w.upSG(1)
		time.Sleep(time.Minute)
		sg.says(ntfy(wire.ASActive))
		sg.got()
		stands(Served)
		sg.says(ntfy(wire.ASInactive))
		sg.got(wire.ASPAC)
	})
	bubble(t, "a refused ASP is out of the running for T(ack)", func(t *testing.T) {
		n, w, stands := arbitrated(t, 1)
		sg := w.upSG(1)
		refusal := wire.Message{Kind: wire.ERR, Code: wire.Some(wire.NoConfiguredAS)}
		n.Activate()
		sg.says(ntfy(wire.ASInactive), refusal)
		sg.got(wire.ASPAC)
		stands(Detached)
		time.Sleep(tAck)
		sg.got(wire.ASPAC)

		sg.says(refusal)
		n.Deactivate()
		stands(Detached)
		time.Sleep(tAck)
		sg.got()
		stands(Vacant)

		n.Activate()
		sg.says(refusal, plain(wire.ASPACAck)) // so that was about another message
		sg.got(wire.ASPAC, wire.ASPIA)
	})
	bubble(t, "a peer that is silent may have an active ASP", func(t *testing.T) {
		_, w, stands := arbitrated(t, 2)
		first, second := w.upSG(1), w.upSG(2)
		first.says(ntfy(wire.ASPending))
		stands(Unheard)
		second.says(ntfy(wire.ASPending))
		stands(Vacant)
	})
	bubble(t, "inquires once, and not within T(r)", func(t *testing.T) {
		n, w, _ := arbitrated(t, 1)
		sg := w.upSG(1)
		for _, want := range [][]wire.Kind{nil, {wire.ASPDN, wire.ASPUP}, nil} {
			n.Inquire()
			sg.got(want...)
			if want != nil {
				sg.says(plain(wire.ASPDNAck), plain(wire.ASPUPAck))
			}
			time.Sleep(2 * tAck)
		}
	})
}
