package transaction

import (
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

var (
	peer    = netip.MustParseAddrPort("192.0.2.1:5060")
	overUDP = transport.Flow{Network: transport.UDP, Remote: peer}
	overTCP = transport.Flow{Network: transport.TCP, Remote: peer}
)

// bench is a layer with a log of what it sends and reports, by the second.
type bench struct {
	*Layer
	t     *testing.T
	start time.Time

	logMu  sync.Mutex
	log    []string
	failed func(error) // of the last message that had one
}

// run runs a test on a fake clock, and checks that all is forgotten in the end.
func run(t *testing.T, name string, test func(*bench)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := &bench{t: t, start: time.Now()}
			b.Layer = New(sender{b})
			test(b)
			b.expect(2*Timeout+T1, "")
			if !b.closed && (b.Len() != 0 || len(b.finished.blocks) != 0 || b.sweeper != nil) {
				t.Errorf("left: %d transactions, %d blocks of finished ones, sweeper %v", b.Len(), len(b.finished.blocks), b.sweeper)
			}
		})
	})
}

type sender struct{ *bench }

func (s sender) Send(_ transport.Flow, data []byte, failed func(error)) {
	first, _, _ := strings.Cut(strings.TrimPrefix(string(data), "SIP/2.0 "), " ")
	s.note(first)
	if failed != nil {
		s.failed = failed
	}
}

func (b *bench) note(what any) {
	b.logMu.Lock()
	defer b.logMu.Unlock()
	b.log = append(b.log, fmt.Sprintf("%v@%g", what, time.Since(b.start).Seconds()))
}

// expect lets time pass, and checks what has been logged since the last time.
func (b *bench) expect(wait time.Duration, want string) {
	b.t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	b.logMu.Lock()
	defer b.logMu.Unlock()
	if got := strings.Join(b.log, " "); got != want {
		b.t.Errorf("\n got %s\nwant %s", got, want)
	}
	b.log = nil
}

// at returns the log of one thing that happens at several times.
func at(what string, times ...float64) string {
	entries := make([]string, len(times))
	for i, t := range times {
		entries[i] = fmt.Sprintf("%s@%g", what, t)
	}
	return strings.Join(entries, " ")
}

// upToT2 are the times of a message that is repeated at intervals up to T2.
var upToT2 = []float64{0, 0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 19.5, 23.5, 27.5, 31.5}

func message(startLine, method, branch, toTag string) *wire.Message {
	m, err := wire.Parse(fmt.Appendf(nil, "%s\r\nVia: SIP/2.0/UDP %s;branch=%s\r\nFrom: <sip:a@invalid>;tag=a\r\n"+
		"To: <sip:b@invalid>;tag=%s\r\nCall-ID: 1\r\nCSeq: 1 %s\r\n\r\n", startLine, peer, branch, toTag, method))
	if err != nil {
		panic(err)
	}
	return m
}

func TestClose(t *testing.T) {
	run(t, "stops every timer", func(b *bench) {
		b.ask("INVITE", overUDP)
		respond(b.Accept(request("INVITE", "1"), overUDP, b), 200)
		b.Close()
		b.ask("BYE", overUDP)
		b.expect(0, "INVITE@0 200@0 BYE@0")
	})
}
