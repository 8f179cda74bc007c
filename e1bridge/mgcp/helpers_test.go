package mgcp

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

// No packet leaves for these: the scripted gateway is a pair of channels.
var (
	gatewayAddress = netip.MustParseAddrPort("192.0.2.1:2427")
	gatewayRTP     = netip.MustParseAddrPort("192.0.2.1:6000")
	phone          = netip.MustParseAddrPort("192.0.2.7:4000")
)

type datagram struct {
	text string
	from netip.AddrPort
}

// script plays a media gateway with the circuits 1, 2 and 33, in virtual time.
// It reads and writes plain text, and shares no code with the call agent.
type script struct {
	*testing.T
	gateway *Gateway
	bearer  bearer.Bearer
	reports <-chan string

	in     chan datagram
	out    chan string
	closed chan struct{}
	dead   atomic.Bool // audits go unanswered
	seen   [][]byte
}

func (s *script) ReadFromUDPAddrPort(b []byte) (int, netip.AddrPort, error) {
	select {
	case d := <-s.in:
		return copy(b, d.text), d.from, nil
	case <-s.closed:
		return 0, netip.AddrPort{}, net.ErrClosed
	}
}

func (s *script) WriteToUDPAddrPort(b []byte, _ netip.AddrPort) (int, error) {
	if text := string(b); !strings.HasPrefix(text, "AUEP") {
		s.out <- text
	} else if !s.dead.Load() {
		s.reply(text, "200")
	}
	return len(b), nil
}

func (s *script) Close() error { close(s.closed); return nil }

// play runs a test once the endpoints have been cleared.
func play(t *testing.T, test func(*script)) {
	playFromStart(t, func(s *script) {
		s.cleared("1/1", "1/2", "2/1")
		test(s)
	})
}

func playFromStart(t *testing.T, test func(*script)) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{T: t, in: make(chan datagram, 1000), out: make(chan string, 1000), closed: make(chan struct{})}
		s.gateway = start(Config{Gateway: gatewayAddress}.withDefaults(), s)
		defer s.gateway.Close()
		names, err := Name("ds/e1-{span+1}/{timeslot}@mgw", []isup.CIC{1, 2, 33})
		if err == nil {
			s.bearer, err = s.gateway.Bearer(names)
		}
		if err != nil {
			t.Fatal(err)
		}
		s.reports = bt.Watch(s.bearer)
		test(s)
		s.quiet()
	})
}

func (s *script) send(text string) { s.in <- datagram{text, gatewayAddress} }

func (s *script) reply(command, code string, lines ...string) {
	s.send(code + " " + strings.Fields(command)[1] + " text\r\n" + strings.Join(lines, "\r\n"))
}

// expect returns the next message, whose first line must match a pattern.
func (s *script) expect(pattern string, lines ...string) string {
	s.Helper()
	text := bt.Await(s, s.out, pattern)
	if !regexp.MustCompile("^" + pattern).MatchString(text) {
		s.Fatalf("want %s, got\n%s", pattern, text)
	}
	bt.WantLines(s, text, lines...)
	s.seen = append(s.seen, []byte(text))
	return text
}

// quiet checks that nothing more has been sent or reported.
func (s *script) quiet() {
	s.Helper()
	synctest.Wait()
	select {
	case text := <-s.out:
		s.Fatalf("did not expect\n%s", text)
	case report := <-s.reports:
		s.Fatalf("did not expect the report %s", report)
	default:
	}
}

// cleared expects a DLCX of all connections for each of some endpoints, in any order.
func (s *script) cleared(endpoints ...string) {
	s.Helper()
	for range endpoints {
		s.reply(s.expect(`DLCX \d+ ds/e1-(`+strings.Join(endpoints, "|")+`)@mgw MGCP 1.0\r\n$`), "250")
	}
	synctest.Wait()
}

// drain drops what has been sent while some time passes.
func (s *script) drain(d time.Duration) {
	time.Sleep(d)
	for synctest.Wait(); len(s.out) > 0; {
		<-s.out
	}
}

type result struct {
	description string
	err         error
}

func (s *script) offer(c *bt.Call) <-chan result {
	done := make(chan result, 1)
	c.Offer(func(d []byte, err error) { done <- result{string(d), err} })
	return done
}

func (s *script) answer(c *bt.Call, offer string) <-chan result {
	done := make(chan result, 1)
	c.Answer([]byte(offer), func(d []byte, err error) { done <- result{string(d), err} })
	return done
}

func (s *script) want(done <-chan result, lines ...string) {
	s.Helper()
	r := bt.Await(s, done, "a description")
	if r.err != nil {
		s.Fatal(r.err)
	}
	bt.WantLines(s, r.description, lines...)
}

func (s *script) refused(done <-chan result, cause isup.Cause) {
	s.Helper()
	bt.WantCause(s, bt.Await(s, done, "a refusal").err, cause)
}

// call returns a connection whose identifier is A and its CIC.
func (s *script) call(cic isup.CIC) *bt.Call {
	s.Helper()
	c := bt.Connect(s, s.bearer, cic, isup.MediumSpeech)
	done := s.answer(c, bt.SDP(phone, "8"))
	s.reply(s.expect("CRCX"), "200", fmt.Sprint("I: A", cic), "", bt.SDP(gatewayRTP, "8"))
	s.want(done)
	return c
}

func (s *script) hangUp(c *bt.Call, id string) {
	s.Helper()
	c.Close()
	s.reply(s.expect("DLCX", "I: "+id), "250")
}

func valueOf(text, name string) string {
	return regexp.MustCompile(`\n` + name + `: (\w+)`).FindStringSubmatch(text)[1]
}
