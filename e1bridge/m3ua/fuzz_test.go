package m3ua

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// vocabulary lets one octet of a script stand for a sound message.
var vocabulary = []wire.Message{
	aspUp, aspActive, plain(wire.ASPIA), plain(wire.ASPDN), activeIn(wire.Loadshare), activeIn(wire.Override),
	plain(wire.ASPUPAck), plain(wire.ASPACAck), plain(wire.ASPIAAck), plain(wire.ASPDNAck),
	ntfy(wire.ASActive), ntfy(wire.ASPending), ntfy(wire.AlternateASPActive), plain(wire.BEAT), data(rlc(2, 1, 1)),
	about(wire.DUNA, 2), about(wire.DAVA, 2), about(wire.DRST, 2), about(wire.SCON, 2), about(wire.DAUD, 1, 3),
}

// FuzzMachine plays a script at two associations. Each octet names one of them
// and a message, the raw message, the passing of time, a transfer or a loss.
func FuzzMachine(f *testing.F) {
	for i, m := range vocabulary {
		f.Add(true, []byte{0, 2, 1, 3, 40, 41, 47, 44, 2, 42, 42, 42}, m.Append(nil))
		f.Add(false, []byte{12, 14, 13, 15, 40, byte(2 * i), 44, 42, 46, 42}, m.Append(nil))
	}
	f.Fuzz(func(t *testing.T, listens bool, script, raw []byte) {
		c := Config{Peers: peers("tcp://127.0.0.1:1", "tcp://127.0.0.1:2")}
		if listens {
			c = Config{Listen: c.Peers[0]}
		}
		c.Destinations, c.Own, c.RoutingContext = codes(2), codes(1), new(uint32(10))
		m := must(New(c)).machine
		m.now = time.Unix(1, 0)
		var (
			links   [2]*association
			resumed bool
		)
		for _, op := range script {
			a := links[op&1]
			if a == nil || a.gone {
				a = &association{peer: &peer{}, streams: 3, log: m.Logger, abort: func(error) {}, undelivered: func() bool { return true }}
				a.offer = func(*transport.Batch) bool { return false }
				links[op&1] = a
				m.attach(a)
			}
			switch i := int(op>>1) % (len(vocabulary) + 4); i - len(vocabulary) {
			case 0:
				m.receive(a, raw)
			case 1:
				m.now = m.deadline()
				m.expire()
			case 2:
				equal(t, "a transfer is taken", m.transfer(rlc(1, 2, int(op))) == nil, resumed)
			case 3:
				m.detach(a, errPeerClosed)
			default:
				m.receive(a, vocabulary[i].Append(nil))
			}
			for _, i := range m.indications {
				equal(t, "resumed before "+i.status.String(), resumed, i.status != mtp.Resumed)
				resumed = i.status != mtp.Paused
			}
			m.indications = nil
			checkInvariants(t, m)
		}
	})
}

func checkInvariants(t *testing.T, m *machine) {
	actives := 0
	for _, a := range m.associations {
		for stream, raw := range a.outbox.All() {
			if sent, err := wire.Parse(raw); err != nil || (sent.Kind == wire.DATA) == (stream == 0) {
				t.Fatalf("%x on stream %d: %v", raw, stream, err)
			}
		}
		a.outbox.Reset()
		if a.state == active {
			actives++
		} else if !m.listens() && a.state != standby && a.ackAt.IsZero() {
			t.Fatalf("the ASP is stuck while %v", a.state)
		}
	}
	if next := m.deadline(); m.due(next) {
		t.Fatal("a timer is left overdue")
	}
	if m.listens() && (actives > 0) != (m.server.state == asActive) || actives > 1 && m.server.mode == Override {
		t.Fatalf("%d ASPs are active in an AS that is %v in mode %v", actives, m.server.state, m.server.mode)
	}
}
