package m3ua

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

func TestHeartbeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const tBeat = 5 * time.Second
		n, w := inBubble(t, Config{}, 1)
		sg := w.activeSG(1)
		n.heard("2 resumed")
		time.Sleep(tBeat - 1)
		sg.says(wire.Message{Kind: wire.BEAT, Heartbeat: []byte("abcde")})
		equal(t, "echo", string(sg.got(wire.BEATAck)[0].Heartbeat), "abcde")
		for _, answer := range []wire.Message{plain(wire.BEATAck), {Kind: wire.ERR, Code: wire.Some(wire.UnsupportedType)}} {
			time.Sleep(tBeat - 1)
			sg.got()
			time.Sleep(time.Nanosecond)
			sg.got(wire.BEAT)
			sg.says(answer)
		}
		time.Sleep(2*tBeat - 1)
		n.heard()
		time.Sleep(time.Nanosecond)
		n.heard("2 paused")
		equal(t, "closed", sg.isClosed(), true)
		equal(t, "problem", n.Status().Associations[0].Problem, "the peer has been silent for 10s")
	})
}

func TestPeerThatIgnoresBEAT(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, w := inBubble(t, Config{}, 1)
		sg := w.activeSG(1, func(r *remote) { r.noBeat = true })
		time.Sleep(time.Hour)
		n.heard("2 resumed")
		sg.unplugged.Store(true)
		time.Sleep(5 * time.Second)
		n.heard("2 paused")
	})
}

func TestQueuedDataTakeAnotherAssociation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, w := inBubble(t, Config{Mode: Override}, 2)
		second, first := w.activeSG(2), w.link(1, func(r *remote) { r.deaf = make(chan struct{}) })
		first.says(plain(wire.ASPUPAck), plain(wire.ASPACAck))
		n.sends(rlc(1, 2, 1))
		n.sends(rlc(1, 2, 17))
		second.got()
		first.Close()
		changed := second.got(wire.DATA, wire.DATA)
		equal(t, "moved", []mtp.Message{changed[0].Data, changed[1].Data}, []mtp.Message{rlc(1, 2, 1), rlc(1, 2, 17)})
		equal(t, "counters", n.Status().Counters, Counters{Sent: 2, AssociationsLost: 1})
		n.heard("2 resumed")
	})
}

func TestNoHeartbeat(t *testing.T) {
	m := newMachine(Config{Peers: peers("sctp://127.0.0.1"), NoHeartbeat: true, Timers: slack})
	m.associations = []*association{{state: active, heardAt: time.Now()}}
	equal(t, "deadline", m.deadline(), time.Time{})
}

func TestReconnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, w := inBubble(t, Config{Timers: unhurried}, 1)
		last := <-w.attempts
		for _, ms := range []time.Duration{100, 200, 400, 800, 1600, 3200, 5000, 5000} {
			at := <-w.attempts
			if gap, most := at.Sub(last), ms*time.Millisecond; gap > most || gap < most*3/4 {
				t.Errorf("waited %v, want a little under %v", gap, most)
			}
			last = at
		}
		synctest.Wait()
		equal(t, "status", n.Status().Associations, []AssociationStatus{{Peer: "tcp://127.0.0.1:1", ASP: "connecting", AS: "down", Problem: "connection refused"}})

		sg := w.activeSG(1)
		time.Sleep(steadyTime)
		sg.Close()
		n.heard("2 resumed", "2 paused")
		lost := time.Now()
		w.activeSG(1)
		n.heard("2 resumed")
		if took := time.Since(lost); took > firstRetry {
			t.Errorf("after a steady association it waited %v", took)
		}
	})
}

func TestStreams(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, w := inBubble(t, Config{}, 1)
		equal(t, "closed", w.link(1, func(r *remote) { r.streams = 1 }).isClosed(), true)
		equal(t, "problem", n.Status().Associations[0].Problem, errOneStream.Error())
		for _, streams := range []int{2, 10, 17} {
			sg, used := w.activeSG(1, func(r *remote) { r.streams = streams }), map[uint16]bool{}
			for cic := range 32 {
				n.sends(rlc(1, 2, cic))
			}
			all := sg.drain()
			for i, m := range all {
				equal(t, "stream of the same SLS", m.stream, all[i%16].stream)
				used[m.stream] = true
			}
			equal(t, "streams used", len(used), streams-1)
			sg.Close()
		}
	})
}

func TestPeerStopsReading(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, w := inBubble(t, Config{}, 1)
		sg := w.link(1, func(r *remote) { r.deaf = make(chan struct{}) })
		sg.says(plain(wire.ASPUPAck), plain(wire.ASPACAck))
		big := rlc(1, 2, 1)
		big.Data = make([]byte, maxUserData+1)
		equal(t, "error", n.Transfer(big).Error(), "a message of 4097 octets is longer than the limit of 4096")
		big.Data = big.Data[:1000] // 1024 octets of DATA
		for range maxQueued / 1024 {
			n.sends(big)
		}
		equal(t, "error", n.Transfer(big), mtp.ErrCongested)
		for range 9 {
			time.Sleep(time.Second)
			sg.says(plain(wire.BEAT))
		}
		n.heard("2 resumed")
		time.Sleep(time.Second)
		n.heard("2 paused")
		equal(t, "problem", n.Status().Associations[0].Problem, errStalled.Error())
		equal(t, "discarded", n.Status().Counters.Discarded, maxQueued/1024)
	})
}

func TestBadMessagesEndNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		n, w := inBubble(t, Config{RoutingContext: new(uint32(10)), NetworkAppearance: new(uint32(5)), Logger: slog.New(slog.NewTextHandler(&log, nil))}, 1)
		sg := w.activeSG(1)
		for raw, code := range map[string]wire.Code{
			"\x02\x00\x03\x03\x00\x00\x00\x08": wire.InvalidVersion,
			"\x01\x00\x09\x01\x00\x00\x00\x08": wire.UnsupportedClass,
			"\x01\x00\x01\x02\x00\x00\x00\x08": wire.UnsupportedType,
			"\x01\x00\x01\x01\x00\x00\x00\x08": wire.MissingParameter,
			strings.Repeat("\x01", 100):        wire.ProtocolError,
		} {
			sg.saysRaw([]byte(raw))
			equal(t, "diagnostic", string(sg.gotError(code).Diagnostic), raw[:min(len(raw), 40)])
		}
		stranger := data(rlc(2, 1, 1))
		stranger.Contexts = wire.ListOf[uint32](11)
		sg.says(stranger)
		equal(t, "context", sg.gotError(wire.InvalidContext).Contexts, stranger.Contexts)
		stranger.Contexts, stranger.Appearance = nil, wire.Some[uint32](6)
		sg.says(stranger)
		equal(t, "appearance", sg.gotError(wire.InvalidAppearance).Appearance, stranger.Appearance)

		sg.says(plain(wire.ERR)) // which lacks its code
		sg.saysRaw([]byte{})
		sg.got()

		sg.says(data(rlc(2, 1, 2)))
		n.receives(rlc(2, 1, 2))
		n.heard("2 resumed")
		equal(t, "refused", n.Status().Counters.Refused, 9)
		equal(t, "warnings", strings.Count(log.String(), "level=WARN msg=\"M3UA message is refused\""), 1)
	})
}

func TestFlappingDoesNotFillTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		n, w := inBubble(t, Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}, 1)
		sg := w.activeSG(1)
		time.Sleep(time.Second)
		log.Reset()
		for range 250 {
			sg.says(ntfy(wire.ASPending), ntfy(wire.ASActive))
		}
		equal(t, "lines", strings.Count(log.String(), "\n"), 200)
		time.Sleep(time.Second)
		sg.says(about(wire.DUNA, 2))
		n.heard("2 resumed", "2 paused")
		equal(t, "the count of the rest", strings.Contains(log.String(), "lines_skipped=300"), true)
	})
}
