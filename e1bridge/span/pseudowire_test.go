package span

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
)

// terminal sends numbered units, and counts what is amiss in those that it gets.
type terminal struct {
	mu   sync.Mutex
	size int
	sent uint32
	last uint32
	tally
}

var ones = slices.Repeat([]byte{0xff}, mtp2.MaxUnit)

type tally struct {
	received, gaps, damaged int
	alarms                  []bool
}

func runTerminal(t testing.TB, s *Span, size int) *terminal {
	term, line := &terminal{size: size}, must(s.Signalling(16))
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = line.Run(ctx, term) })
	t.Cleanup(func() { cancel(); running.Wait() })
	return term
}

func (t *terminal) do(f func()) { t.mu.Lock(); defer t.mu.Unlock(); f() }

func (t *terminal) Next(buf []byte) []byte {
	t.do(func() { t.sent++; buf = binary.BigEndian.AppendUint32(buf, t.sent) })
	return append(buf, ones[:t.size-4]...)
}

func (t *terminal) Receive(unit []byte) {
	t.do(func() {
		n := binary.BigEndian.Uint32(unit)
		t.received++
		if n != t.last+1 || len(unit) != t.size {
			t.gaps++
		}
		t.last = n
	})
}

func (t *terminal) Pending() <-chan struct{} { return nil }
func (t *terminal) Damaged()                 { t.do(func() { t.damaged++ }) }
func (t *terminal) Unframed()                { t.Damaged() }
func (t *terminal) Alarm(raised bool)        { t.do(func() { t.alarms = append(t.alarms, raised) }) }

// during returns what happens while some time passes.
func (t *terminal) during(d time.Duration) (got tally) {
	t.do(func() { t.tally = tally{} })
	time.Sleep(d)
	t.do(func() { got = t.tally })
	return got
}

func TestSignallingSurvivesDelayAndPauses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, random := newNetwork(), rand.New(rand.NewPCG(1, 1))
		near, far := n.pair(t)
		runTerminal(t, near, mtp2.MaxUnit)
		term := runTerminal(t, far, mtp2.MaxUnit)
		time.Sleep(100 * time.Millisecond)

		n.set(func([]byte, netip.AddrPort) time.Duration { return time.Duration(random.IntN(15)) * time.Millisecond })
		time.AfterFunc(time.Second, func() { n.pause(nearEnd, 800*time.Millisecond) })
		time.AfterFunc(3*time.Second, func() { n.pause(farEnd, 800*time.Millisecond) })
		// A unit of ones takes 42 ms with its inserted zeros.
		if got := term.during(5 * time.Second); got.received < 118 || got.gaps+got.damaged+len(got.alarms) > 0 {
			t.Errorf("%+v", got)
		}

		drop := 1
		n.set(func(_ []byte, from netip.AddrPort) time.Duration {
			if from == nearEnd && drop > 0 {
				drop--
				return lost
			}
			return 0
		})
		if got := term.during(time.Second); got.gaps != 1 || got.damaged == 0 || far.Status() != (Status{Lost: 1}) {
			t.Errorf("after one lost packet: %+v, %+v", got, far.Status())
		}
	})
}

func TestAlarms(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNetwork()
		near, far := n.pair(t)
		term := runTerminal(t, far, 4)
		setBits := func(bits byte) impairment {
			return func(data []byte, from netip.AddrPort) time.Duration {
				if from == nearEnd {
					data[0] |= bits
				}
				return 0
			}
		}
		for _, tc := range []struct {
			impair        impairment
			atNear, atFar Alarm
		}{
			{func(_ []byte, from netip.AddrPort) time.Duration {
				return map[netip.AddrPort]time.Duration{nearEnd: lost}[from]
			}, RemoteAlarm, LossOfPackets},
			{setBits(0x08), NoAlarm, AIS},
			{setBits(0x02), NoAlarm, RemoteAlarm},
			{setBits(0x03), RemoteAlarm, LossOfPackets},
		} {
			n.set(tc.impair)
			time.Sleep(900 * time.Millisecond)
			wantAlarms(t, near, NoAlarm, far, NoAlarm)
			raised := term.during(1500 * time.Millisecond).alarms
			wantAlarms(t, near, tc.atNear, far, tc.atFar)
			n.set(nil)
			cleared := term.during(300 * time.Millisecond).alarms
			wantAlarms(t, near, NoAlarm, far, NoAlarm)
			if fmt.Sprint(raised, cleared) != "[true] [false]" {
				t.Errorf("%s reaches the link as %v and %v", tc.atFar, raised, cleared)
			}
		}
	})
}

func TestOnlyThePeerIsHeard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, tc := range []struct {
			source  string
			anyPort bool
			frames  int
			want    string
		}{
			{"192.0.2.2:50000", false, 8, "heard"},
			{"192.0.2.2:50002", true, 8, "heard"},
			{"192.0.2.2:50002", false, 8, "foreign"},
			{"192.0.2.66:50000", true, 8, "foreign"},
			{"192.0.2.2:50000", false, 16, "malformed"},
		} {
			n := newNetwork()
			near := n.span(t, CESoPSNConfig{Listen: nearEnd, Peer: farEnd, AnyPort: tc.anyPort})
			n.span(t, CESoPSNConfig{Listen: netip.MustParseAddrPort(tc.source), Peer: nearEnd, Frames: tc.frames})
			time.Sleep(200 * time.Millisecond)
			s := near.Status()
			if s.Alarm != LossOfPackets != (tc.want == "heard") || s.Foreign > 0 != (tc.want == "foreign") || s.Malformed > 0 != (tc.want == "malformed") {
				t.Errorf("%+v: %+v", tc, s)
			}
		}
	})
}

func TestFollowSendsAtThePeersRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, sent := newNetwork(), map[netip.AddrPort]int{}
		n.set(func(_ []byte, from netip.AddrPort) time.Duration { sent[from]++; return 0 })
		for _, c := range []CESoPSNConfig{{Listen: nearEnd, Peer: farEnd, Follow: true}, {Listen: farEnd, Peer: nearEnd}} {
			c.Timeslots, c.Frames = []int{1}, 40
			s := must(New(Config{Name: "e1", CESoPSN: &c}))
			p := s.driver.(*pseudowire)
			p.listen = n.listen
			if !c.Follow {
				p.period += p.period / 10_000 // 100 ppm slow: 6 packets in all
			}
			started(t, s)
		}
		time.Sleep(300 * time.Second)
		n.set(nil)
		if ahead := sent[nearEnd] - sent[farEnd]; ahead < -1 || ahead > 1 {
			t.Errorf("the follower is %d packets ahead", ahead)
		}
	})
}

// constant speaks one octet.
type constant byte

func (c constant) writeBlock(block []byte, _ *udp.Batch) {
	copy(block, slices.Repeat([]byte{byte(c)}, blockSize))
}
func (constant) readBlock([]byte) {}
func (constant) isVoice() bool    { return false }

func TestTsharkReadsThePseudowire(t *testing.T) {
	for _, tc := range []struct {
		timeslots     []int
		length, frame string
	}{
		{nil, "0", "d511" + strings.Repeat("d5", 29)},
		{[]int{5, 2, 1}, "28", "d511d5"},
	} {
		var packets [][]byte
		synctest.Test(t, func(t *testing.T) {
			n := newNetwork()
			n.set(func(data []byte, _ netip.AddrPort) time.Duration { packets = append(packets, data); return 0 })
			s := n.span(t, CESoPSNConfig{Listen: nearEnd, Peer: nearEnd, Timeslots: tc.timeslots})
			_ = s.claim(2, &claim{user: constant(0x11)})
			time.Sleep(200 * time.Millisecond)
		})
		first := binary.BigEndian.Uint16(packets[0][2:])
		got := bt.Dissect(t, "pwcesopsn", [][]byte{packets[20], packets[190]}, "pwcesopsn.cw.rbit", "pwcesopsn.cw.length", "pwcesopsn.cw.seqno", "data.data")
		want := []string{
			fmt.Sprintf("1|%s|%d|%s", tc.length, first+20, strings.Repeat(tc.frame, 8)),
			fmt.Sprintf("0|%s|%d|%s", tc.length, first+190, strings.Repeat(tc.frame, 8)),
		}
		if !slices.Equal(got, want) {
			t.Errorf("tshark shows\n%q, want\n%q", got, want)
		}
	}
}
