package mtp3

import (
	"bytes"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/internal/test/ss7test"
)

// ISUP messages from their type on, so that these tests need no ISUP of ours.
const (
	iam     = "01 00 2001 0a 00 02 00 07 03 10 0771046050" // to 7017400605
	busyIAM = "01 00 2001 0a 00 02 00 07 03 10 0771046060" // to 7017400606
	acm     = "06 1614 00"
	anm     = "09 00"
	rel     = "0c 02 00 02 8090"
	rlc     = "10 00"
	blo     = "13"
	ubl     = "14"
	bla     = "15"
	uba     = "16"
)

// live is a link set of ours, with libss7 at the far end of its sockets.
type live struct {
	*Linkset
	t        *testing.T
	peer     *ss7test.Peer
	messages chan mtp.Message
	statuses chan mtp.Status
	unheeded []byte // message types that expect passes over
}

func (l *live) Receive(m mtp.Message)                  { l.messages <- m }
func (l *live) Indicate(_ mtp.PointCode, s mtp.Status) { l.statuses <- s }

func startLive(t *testing.T, links int, pace ss7test.Pace) *live {
	l := &live{t: t, messages: make(chan mtp.Message, 4096), statuses: make(chan mtp.Status, 4096)}
	l.peer = ss7test.Start(t, ss7test.Config{PointCode: 2, Adjacent: 1, Network: mtp.National, Sockets: links, Pace: pace})
	c := Config{PointCode: 1, Adjacent: 2, Network: mtp.National, Logger: slog.New(slog.NewTextHandler(t.Output(), nil))}
	for i, address := range l.peer.Links {
		line, err := mtp2.UnixLine(address)
		must(t, err)
		c.Links = append(c.Links, Link{uint8(i), line})
	}
	var err error
	l.Linkset, err = New(c)
	must(t, err)
	run(t, l.Linkset, l)
	l.status(mtp.Resumed)
	l.peer.Expect("up")
	return l
}

func next[T any](t *testing.T, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(30 * time.Second):
		t.Fatalf("no %T came", v)
	}
	return v
}

func (l *live) status(want mtp.Status) {
	l.t.Helper()
	if got := next(l.t, l.statuses); got != want {
		l.t.Fatalf("the destination is %v, want %v", got, want)
	}
}

func (l *live) send(cic uint8, isup string) {
	l.t.Helper()
	must(l.t, l.Transfer(mtp.Message{OPC: 1, DPC: 2, Service: mtp.ISUP, Network: mtp.National, SLS: cic, Data: slices.Concat([]byte{cic, 0}, unhex(isup))}))
}

func (l *live) expect(cic uint8, start string) {
	l.t.Helper()
	m := next(l.t, l.messages)
	for slices.Contains(l.unheeded, m.Data[2]) {
		m = next(l.t, l.messages)
	}
	if m.OPC != 2 || !bytes.HasPrefix(m.Data, slices.Concat([]byte{cic, 0}, unhex(start))) {
		l.t.Fatalf("got %x from %v, want %s on circuit %d", m.Data, m.OPC, start, cic)
	}
}

// shares waits until the links carry so many SLS values each.
func (l *live) shares(want ...int) {
	l.t.Helper()
	await(l.t, l.Linkset, func(s Status) bool { return slices.Equal(sharesOf(s), want) })
}

// calls makes a call in each direction.
func (l *live) calls(cic uint8) {
	l.t.Helper()
	l.send(cic, iam)
	l.peer.Expect("IAM %d 7017400605", cic)
	l.expect(cic, "06")
	l.expect(cic, "09")
	l.send(cic, rel)
	l.peer.Expect("REL %d 16", cic)
	l.expect(cic, "10")

	l.peer.Do("call %d 701740605 701740606", cic)
	l.expect(cic, "01")
	l.send(cic, acm)
	l.send(cic, anm)
	l.peer.Expect("ANM %d", cic)
	l.peer.Do("release %d", cic)
	l.expect(cic, "0c")
	l.send(cic, rlc)
	l.peer.Expect("RLC %d", cic)
}

func TestLibss7(t *testing.T) {
	// They mostly wait for real timers, so all run at once, whatever -parallel says.
	var all sync.WaitGroup
	defer all.Wait()
	for name, c := range map[string]struct {
		links  int
		pace   ss7test.Pace
		script func(*live)
	}{
		"recovery":                 {1, ss7test.Paced, (*live).recovery},
		"recovery in a flood":      {1, ss7test.Flood, (*live).recovery},
		"recovery with changes":    {1, ss7test.Changes, (*live).recovery},
		"silent line":              {1, ss7test.Paced, (*live).silentLine},
		"silent line with changes": {1, ss7test.Changes, (*live).silentLine},
		"changeover":               {2, ss7test.Paced, (*live).changeover},
		"inhibit":                  {2, ss7test.Paced, (*live).inhibit},
		"commands":                 {1, ss7test.Paced, (*live).commands},
	} {
		all.Go(func() { t.Run(name, func(t *testing.T) { c.script(startLive(t, c.links, c.pace)) }) })
	}
}

func (l *live) recovery() {
	l.calls(5)
	await(l.t, l.Linkset, func(s Status) bool { return s.Links[0].Level2.Backlog == 0 })
	l.peer.Do("cut 0")
	l.status(mtp.Paused)
	l.peer.Expect("down")
	l.peer.Do("restore 0")
	l.status(mtp.Resumed)
	l.peer.Expect("up")
	l.calls(5)
	if s := l.Status(); s.Refused+s.Dropped+s.Links[0].Level2.Errors > 0 || s.Links[0].Level2.Failures != 1 {
		l.t.Errorf("%+v", s)
	}
}

func (l *live) silentLine() {
	l.peer.Do("mute 0")
	l.send(1, blo)
	l.status(mtp.Paused)
	if s := l.Status(); !strings.Contains(s.Links[0].Cause, "T7") || s.Dropped != 1 {
		l.t.Errorf("%+v", s)
	}
	l.peer.Do("restore 0")
	l.status(mtp.Resumed)
	l.calls(2)
}

func (l *live) changeover() {
	everySLS := func() {
		l.t.Helper()
		for cic := range uint8(slsCount) {
			l.calls(cic + 1)
		}
	}
	l.shares(8, 8)
	everySLS()

	// The link goes with our messages in flight, and each must arrive once.
	// libss7 discards our COA, so its own answers may be lost or late.
	const load = 400
	l.unheeded = unhex(bla + uba)
	for n := range load {
		l.send(uint8(n%slsCount), []string{blo, ubl}[n/slsCount%2])
	}
	l.peer.Expect("BLO 0")
	l.peer.Do("cut 0")
	for n := 1; n < load; n++ {
		l.peer.Expect("%s %d", []string{"BLO", "UBL"}[n/slsCount%2], n%slsCount)
	}
	l.shares(0, 16)
	everySLS()
	if l.peer.Saw("BLO") || l.peer.Saw("UBL") {
		l.t.Error("a message arrived twice")
	}

	l.peer.Do("restore 0")
	l.shares(8, 8)
	before := l.Status().Links[0].Level2
	everySLS()
	s := l.Status()
	if after := s.Links[0].Level2; after.Sent < before.Sent+40 || after.Received < before.Received+40 {
		l.t.Errorf("the restored link is not used both ways: %+v, then %+v", before, after)
	}
	if s.Changeovers != 1 || s.Dropped > 0 || len(l.statuses) > 0 || l.peer.Saw("down") {
		l.t.Errorf("%+v", s)
	}
}

func (l *live) inhibit() {
	l.shares(8, 8)
	l.peer.Do("manage 1 lin")
	l.shares(16, 0)
	l.calls(1)
	l.peer.Do("manage 1 lun")
	l.shares(8, 8)
	l.calls(1)
}

// commands keeps the peer's other commands working, for the tests of whole gateways.
func (l *live) commands() {
	for _, c := range []struct {
		command, sends string // by the peer
		answer, event  string
	}{
		{"blo 3", blo, bla, "BLA 3"},
		{"ubl 3", ubl, uba, "UBA 3"},
		{"rsc 3", "12", rlc, "RLC 3"},
		{"grs 3 6", "17 01 01 03", "29 01 02 03 02", "GRA 3 6 4"},
		{"cgb 3 4 hardware", "18 01 01 02 01 03", "1a 01 01 02 01 03", "CGBA 3 4 hardware 3 4"},
		{"cgu 3 4", "19 00 01 02 01 03", "1b 00 01 02 01 03", "CGUA 3 4 maintenance 3 4"},
	} {
		l.peer.Do("%s", c.command)
		l.expect(3, c.sends)
		l.send(3, c.answer)
		l.peer.Expect("%s", c.event)
	}

	l.peer.Do("on 7017400606 busy")
	l.peer.Do("on 7017400605 ring")
	for _, c := range [][3]string{
		{blo, "BLO 3", bla},
		{ubl, "UBL 3", uba},
		{"18 00 01 02 02 05", "CGB 3 5 maintenance 3 5", "1a 00 01 02 02 05"},
		{"19 00 01 02 02 05", "CGU 3 5 maintenance 3 5", "1b 00 01 02 02 05"},
		{iam, "IAM 3", "06"},
		{"17 01 01 03", "GRS 3 6", "29 01 02 03 00"},
		{iam, "IAM 3", "06"},
		{"12", "RSC 3", "10"},
		{busyIAM, "IAM 3 7017400606", "0c 02 00 02 81 91"},
	} {
		l.send(3, c[0])
		l.peer.Expect("%s", c[1])
		l.expect(3, c[2])
	}

	// The peer has the higher point code, so it controls the even circuits.
	for _, cic := range []uint8{8, 9} {
		l.peer.Do("cross any 701740605")
		l.send(cic, iam)
		l.peer.Expect("crossed %d", cic)
		l.expect(cic, "01")
	}
	l.peer.Expect("yielded 9")
	l.expect(9, "06")
	l.peer.Do("answer 9")
	l.expect(9, "09")
	l.send(8, acm)
	l.peer.Expect("ACM 8")
	for _, event := range []string{"IAM 8", "unexpected", "other"} {
		if l.peer.Saw("%s", event) {
			l.t.Errorf("the peer reported %q", event)
		}
	}
}
