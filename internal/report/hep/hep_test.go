package hep

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPacketOctets(t *testing.T) {
	p := packet{
		from: netip.MustParseAddrPort("[2001:db8::1]:5060"), to: netip.MustParseAddrPort("[2001:db8::2]:5061"),
		protocol: protocolTCP, content: payloadSIP, at: time.Unix(0x01020304, 258_000), correlation: "c", payload: []byte("AB"),
	}
	want := strings.Join(strings.Fields(`48455033 008b  0000 0001 0007 0a
		0000 0005 0016 20010db8000000000000000000000001  0000 0006 0016 20010db8000000000000000000000002
		0000 0002 0007 06  0000 0007 0008 13c4  0000 0008 0008 13c5  0000 0009 000a 01020304  0000 000a 000a 00000102
		0000 000b 0007 01  0000 000c 000a 000007d1  0000 000e 0007 6b  0000 0011 0007 63  0000 000f 0008 4142`), "")
	if got := hex.EncodeToString(p.encode(&Config{CaptureID: 2001, Password: "k"})); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

// scene is an exporter, and its collector on TCP.
type scene struct {
	*Exporter
	t        *testing.T
	listener *net.TCPListener
	conn     net.Conn
	reader   *bufio.Reader
}

func newScene(t *testing.T) *scene {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	s := &scene{Exporter: Start(Config{Network: "tcp", Address: l.Addr().String()}, nil), t: t, listener: l}
	t.Cleanup(func() {
		s.Close(t.Context())
		l.Close()
		if s.conn != nil {
			s.conn.Close()
		}
	})
	return s
}

// next returns the chunks of a packet.
func (s *scene) next() map[chunk]string {
	s.t.Helper()
	deadline := time.Now().Add(time.Minute)
	if s.conn == nil {
		must(s.t, s.listener.SetDeadline(deadline))
		conn, err := s.listener.Accept()
		must(s.t, err)
		s.conn, s.reader = conn, bufio.NewReader(conn)
	}
	must(s.t, s.conn.SetDeadline(deadline))
	head, err := s.reader.Peek(6)
	must(s.t, err)
	b := make([]byte, binary.BigEndian.Uint16(head[4:]))
	_, err = io.ReadFull(s.reader, b)
	must(s.t, err)
	chunks := map[chunk]string{}
	for b = b[6:]; len(b) > 0; {
		end := binary.BigEndian.Uint16(b[4:])
		chunks[chunk(binary.BigEndian.Uint32(b))], b = string(b[6:end]), b[end:]
	}
	return chunks
}

// follow starts a call whose traces reveal restricted numbers, as HEP must not.
func follow(e *Exporter) func(...call.Record) {
	var watchers []func(call.Record)
	for _, observe := range (&ledger.Ledger{Reveal: true}).Observers(e.Follow) {
		watchers = append(watchers, observe("4HQ7"))
	}
	return func(records ...call.Record) {
		for _, r := range records {
			for _, watch := range watchers {
				watch(r)
			}
		}
	}
}

func invite(leg call.LegID, callID string) call.Message {
	return call.Message{Leg: leg, Sent: leg > 0, Name: "INVITE", Transport: "UDP",
		Wire: fmt.Appendf(nil, "INVITE sip:112@h SIP/2.0\r\nCall-ID: %s\r\nFrom: <sip:+46701740605@h>\r\n\r\n", callID)}
}

func TestAWithheldCallerFromSIPToACircuit(t *testing.T) {
	s := newScene(t)
	octets, _ := hex.DecodeString("010020010a03020907831048560004010a078317077104060500")
	iam, err := isup.Decode(octets)
	must(t, err)
	play, first := follow(s.Exporter), invite(0, "Ab-0701740605@h")
	play(call.LegOpened{}, first)
	clear(first.Wire) // it is valid only until the observer returns
	play(call.Identified{Calling: "+46701740605", Restricted: true}, call.LegOpened{Leg: 1},
		call.Message{Leg: 1, Sent: true, Circuit: &call.Circuit{OPC: 4124, DPC: 2, CIC: 17}, ISUP: iam})

	sip, ss7 := s.next(), s.next()
	const callID = "Ab-xxxxxxxxxx@h"
	if sip[chunkCorrelationID] != callID || ss7[chunkCorrelationID] != callID || !strings.Contains(sip[chunkPayload], callID) {
		t.Errorf("the legs are not joined by the masked Call-ID: %v, %v", sip, ss7)
	}
	want := `{"cic":17,"opc":4124,"dpc":2,"msg_type":1,"msg_name":"IAM","called_number":{"ton":3,"npi":1,"num":"846500401"},` +
		`"calling_number":{"ton":3,"npi":1,"num":"[masked]"},"parameters":[`
	if !strings.HasPrefix(ss7[chunkPayload], want) || ss7[chunkPayloadType] != "\x36" || ss7[chunkSource4] != "\x00\x00\x10\x1c" {
		t.Errorf("the IAM is %v", ss7)
	}
	if both := sip[chunkPayload] + ss7[chunkPayload]; strings.Contains(both, "1740605") {
		t.Errorf("the number is in %s", both)
	}
}

func TestAResumedCall(t *testing.T) {
	s := newScene(t)
	for restricted, correlation := range map[bool]string{false: "a", true: "b"} {
		var l ledger.Ledger
		l.Expect(&ledger.Call{Summary: ledger.Summary{Resumed: true, Identified: call.Identified{Restricted: restricted}, In: ledger.Leg{CallID: "a"}}})
		observers := l.Observers(s.Follow)
		note, watch := observers[0](""), observers[1]("")
		for _, r := range []call.Record{call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}, invite(1, "b")} {
			note(r)
			watch(r)
		}
		if p := s.next(); p[chunkCorrelationID] != correlation || strings.Contains(p[chunkPayload], "1740605") == restricted {
			t.Errorf("restricted %t: %v", restricted, p)
		}
	}
}

func TestTheCollectorRestarts(t *testing.T) {
	s := newScene(t)
	play := follow(s.Exporter)
	play(call.LegOpened{}, invite(0, "a"), call.Identified{}, call.LegOpened{Leg: 1})
	s.next()
	must(t, s.conn.(*net.TCPConn).CloseWrite())
	_, err := io.Copy(io.Discard, s.conn) // until the exporter has noticed
	must(t, err)
	s.conn.Close()
	s.conn = nil
	play(invite(1, "b"))
	if p := s.next(); !strings.Contains(p[chunkPayload], "Call-ID: b") || p[chunkCorrelationID] != "a" || s.Stats().Dropped > 0 {
		t.Errorf("%v, %+v", p, s.Stats())
	}
}

func TestACollectorThatNeverReadsHoldsNothingUp(t *testing.T) {
	s := newScene(t)
	const packets = 600
	for range packets {
		s.send(packet{payload: make([]byte, 60_000)})
	}
	s.send(packet{payload: make([]byte, maxPacket)})
	siptest.Eventually(t, "packets are dropped", func() bool { return s.Stats().Dropped > 1 })
	ended, end := context.WithCancel(t.Context())
	end()
	s.Close(ended)
	if got := s.Stats(); got.Sent+got.Dropped != packets+1 {
		t.Errorf("%+v do not add up to %d", got, packets+1)
	}
}

func TestNothingFollowsARecordThatWasDropped(t *testing.T) {
	s := newScene(t)
	play := follow(s.Exporter)
	s.batches.bytes.Add(queueBytes)
	play(call.LegOpened{}, invite(0, "a"), call.Identified{Calling: "+46701740605", Restricted: true}, call.LegOpened{Leg: 1})
	s.batches.bytes.Add(-queueBytes)
	play(invite(1, "b"))
	s.Close(t.Context())
	if s.Stats() != (Stats{Dropped: 2}) {
		t.Errorf("%+v", s.Stats())
	}
}

func TestCloseCountsAndLogsWhatIsLeft(t *testing.T) {
	s := newScene(t)
	must(t, s.listener.Close())
	var log strings.Builder
	e := Start(s.config, slog.New(slog.NewTextHandler(&log, nil)))
	e.reported.Allow(time.Now(), reportEvery) // as if the collector had just been reported
	play := follow(e)
	play(call.LegOpened{}, call.Identified{}, call.LegOpened{Leg: 1})
	const packets = 1000
	for range packets {
		play(invite(1, "b"))
	}
	ended, end := context.WithCancel(t.Context())
	end()
	e.Close(ended)
	if e.Stats() != (Stats{Dropped: packets}) || !strings.Contains(log.String(), fmt.Sprint("dropped=", packets)) {
		t.Errorf("%+v, and the log has %q", e.Stats(), &log)
	}
}

func TestAFaultInMaskingCostsOneCallsPackets(t *testing.T) {
	s := newScene(t)
	faulty := batch{callState: new(callState), records: []call.Record{invite(0, "a")}, times: make([]time.Time, 1)} // it has no stream
	s.batches.put(faulty, 0)
	s.batches.put(faulty, 0)
	follow(s.Exporter)(call.LegOpened{}, invite(0, "b"), call.Identified{}, call.LegOpened{Leg: 1})
	if p := s.next(); p[chunkCorrelationID] != "b" || s.Stats().Dropped != 2 {
		t.Errorf("%v, %+v", p, s.Stats())
	}
}
