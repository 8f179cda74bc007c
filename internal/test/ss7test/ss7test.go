// Package ss7test runs a far exchange on libss7, an SS7 stack that others wrote.
//
// The exchange answers every call, and acknowledges every release, reset and
// blocking. [Peer.Do] gives it these commands:
//
//	call CIC CALLED [CALLING]       national numbers; libss7 adds ST
//	cross CIC|any CALLED [CALLING]  a dual seizure: call just before reading the next IAM on that circuit
//	on PREFIX answer|ring|busy|ignore   how to take calls; the last rule that matches wins
//	answer CIC                      a call that rings
//	release CIC [CAUSE]
//	rsc CIC, blo CIC, ubl CIC
//	grs FIRST LAST
//	ignore grs                      report ours, and do no more
//	cgb FIRST LAST [hardware], cgu FIRST LAST [hardware]
//	cut LINK                        close the line, with an alarm
//	mute LINK                       lose all that crosses the line, with no alarm
//	restore LINK
//	manage LINK lin|lun|tfp|tfa|… [NUMBER]   send an MTP3 management message
//
// [Peer.Expect] waits for these events:
//
//	up, down                        the link set; "up" comes half a second late
//	aligned, failed                 some link
//	IAM CIC CALLED [CALLING]        without ST
//	REL CIC CAUSE
//	ACM, CPG, ANM, CON, RLC, RSC, BLO, BLA, UBL, UBA or UCIC, and the CIC
//	GRS FIRST LAST
//	GRA FIRST LAST CIC…             with the circuits whose status bit is set
//	CGB, CGU, CGBA or CGUA, and FIRST LAST maintenance|hardware CIC…
//	crossed CIC                     the call of "cross" has left
//	yielded CIC                     and has given way to ours
//	unexpected CIC                  a message out of turn; libss7 resets the circuit
//	other NAME
package ss7test

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// patience bounds each wait. It allows for a normal proving period on a busy machine.
const patience = 30 * time.Second

// Pace is how the peer writes between messages.
type Pace string

// The paces.
const (
	Paced   Pace = "paced"   // fill-in at 64 kbit/s; the default
	Flood   Pace = "flood"   // fill-in as fast as it is read, as libss7 does on its own
	Changes Pace = "changes" // no repetitions, as libss7 does for a card that makes them
)

// Config describes the exchange. Its links have the codes 0, 1 and so on.
type Config struct {
	PointCode mtp.PointCode // the peer's own
	Adjacent  mtp.PointCode // that of what is tested
	Network   mtp.Network
	Sockets   int   // how many links listen on unix sockets
	Channels  []int // DAHDI channels in HDLC mode, for further links
	Pace      Pace
}

// Peer is a running exchange. Use it from the test's goroutine.
type Peer struct {
	// Links has the unix:// address of each socket.
	Links []string

	t     testing.TB
	stdin io.Writer
	news  chan struct{} // yields after each event, and is closed when the peer ends

	mu         sync.Mutex
	events     []string // that no Expect has taken
	transcript strings.Builder
}

// Start starts an exchange, which ends with the test. Without gcc or libss7 the
// test is skipped.
func Start(t testing.TB, c Config) *Peer {
	t.Helper()
	cmd := exec.Command(build(t), string(cmp.Or(c.Pace, Paced)), c.PointCode.String(), c.Adjacent.String(), fmt.Sprint(uint8(c.Network)))
	dir, err := os.MkdirTemp("", "ss7") // t.TempDir may be too long for a socket's path
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	p := &Peer{t: t, news: make(chan struct{}, 1)}
	for i := range c.Sockets {
		path := filepath.Join(dir, fmt.Sprint("link", i))
		cmd.Args, p.Links = append(cmd.Args, path), append(p.Links, "unix://"+path)
	}
	for _, channel := range c.Channels {
		cmd.Args = append(cmd.Args, fmt.Sprint("dahdi:", channel))
	}

	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	p.stdin, err = cmd.StdinPipe() // whose closing ends the peer, should the test die
	check(t, err)
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	go p.read(stdout)
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		for range p.news { // until read has ended
		}
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("the libss7 peer's commands and events:\n%s\nits log:\n%s", &p.transcript, &stderr)
		}
	})
	p.Expect("ready")
	return p
}

func (p *Peer) read(stdout io.Reader) {
	defer close(p.news)
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		event := strings.TrimSpace(lines.Text())
		p.mu.Lock()
		p.events = append(p.events, event)
		fmt.Fprintln(&p.transcript, "<", event)
		p.mu.Unlock()
		wake.Signal(p.news)
	}
}

// Do gives the peer a command, and waits until it has been carried out.
func (p *Peer) Do(format string, args ...any) {
	p.t.Helper()
	command := fmt.Sprintf(format, args...)
	p.mu.Lock()
	fmt.Fprintln(&p.transcript, ">", command)
	p.mu.Unlock()
	_, err := fmt.Fprintln(p.stdin, command)
	check(p.t, err)
	if p.Expect("done")[0] != "yes" {
		p.t.Fatalf("the libss7 peer cannot %q", command)
	}
}

// Expect takes the oldest event that starts with the given words, waiting for
// one if need be, and returns its other words. Other events stay.
func (p *Peer) Expect(format string, args ...any) []string {
	p.t.Helper()
	want, timeout := fmt.Sprintf(format, args...), time.After(patience)
	for running := true; ; {
		if event, ok := p.take(want); ok {
			return strings.Fields(event[len(want):])
		}
		if !running {
			p.t.Fatalf("the libss7 peer ended before %q", want)
		}
		select {
		case _, running = <-p.news:
		case <-timeout:
			p.t.Fatalf("no %q from the libss7 peer in %v", want, patience)
		}
	}
}

// Saw is like Expect, but reports at once whether there was such an event.
func (p *Peer) Saw(format string, args ...any) bool {
	_, ok := p.take(fmt.Sprintf(format, args...))
	return ok
}

func (p *Peer) take(want string) (event string, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.events, func(e string) bool { return strings.HasPrefix(e+" ", want+" ") })
	if i < 0 {
		return "", false
	}
	event = p.events[i]
	p.events = slices.Delete(p.events, i, i+1)
	return event, true
}
