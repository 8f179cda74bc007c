package sip_test

import (
	"bytes"
	"net/netip"
	"runtime"
	"strconv"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip"
)

// transit is a gateway between two SIP-I peers, without sockets. The peers
// allocate next to nothing, so that what is counted is the gateway's.
type transit struct {
	server  *sip.Server
	receive sip.Datagrams
	last    map[netip.AddrPort][]byte // what each peer got
	buffer  []byte
	id, to  []byte // of the caller's dialog
	calls   int
	called  string
}

var nearPeer, farPeer = netip.MustParseAddrPort("127.0.0.1:5070"), netip.MustParseAddrPort("127.0.0.1:5080")

func newTransit(tb testing.TB) *transit {
	peers := func(a netip.AddrPort) []sip.Endpoint {
		return []sip.Endpoint{must(sip.ParseEndpoint("udp://" + a.String()))}
	}
	x := &transit{called: "+46846500412", last: map[netip.AddrPort][]byte{}}
	x.server = must(sip.Listen(tb.Context(), sip.Config{
		Listen: []sip.Endpoint{{Transport: sip.UDP, Host: "127.0.0.1"}},
		Trunks: []sip.Trunk{{Name: "a", Profile: sipI, Peers: peers(nearPeer)}, {Name: "b", Profile: sipI, Peers: peers(farPeer)}},
	}))
	tb.Cleanup(func() { x.server.Close() })
	calls := must(call.NewSwitch(call.Config{
		Trunks: []call.Trunk{{Name: "a", Profile: sipI}, {Name: "b", Profile: sipI, Dialer: x.server.Dialer("b")}},
		Routes: []call.Route{{From: "a", To: []string{"b"}}},
	}))
	x.receive = x.server.ServeInMemory(calls, func(data []byte, to netip.AddrPort) { x.last[to] = data })
	return x
}

// withBody returns the end of a message: its last headers, and a body of SDP and ISUP.
func withBody(sdp, isup string) string {
	var body string
	if sdp != "" {
		body = "--b\r\nContent-Type: application/sdp\r\n\r\n" + sdp + "\r\n"
	}
	body += "--b\r\nContent-Type: application/ISUP;version=itu-t92+\r\nContent-Disposition: signal;handling=required\r\n\r\n" + isup + "\r\n--b--\r\n"
	return "\r\nMIME-Version: 1.0\r\nContent-Type: multipart/mixed;boundary=b\r\nContent-Length: " + strconv.Itoa(len(body)) + "\r\n\r\n" + body
}

var (
	endIAM = "\r\nContact: <sip:127.0.0.1:5070>\r\nP-Asserted-Identity: <tel:+46701740605>" +
		withBody(offerSDP, "\x01\x00\x60\x01\x0a\x00\x02\x09\x07\x83\x10\x48\x56\x00\x14\x02\x0a\x07\x83\x13\x07\x71\x04\x06\x05\x00")
	endACM = "\r\nContact: <sip:127.0.0.1:5080>" + withBody("", "\x06\x16\x14\x00")
	endANM = "\r\nContact: <sip:127.0.0.1:5080>" + withBody(answerSDP, "\x09\x00")
	endREL = withBody("", "\x0c\x02\x00\x02\x80\x90")
	endRLC = withBody("", "\x10\x00")
)

func headerLine(message []byte, name string) []byte {
	start := bytes.Index(message, []byte(name))
	return message[start : start+2+bytes.IndexByte(message[start+2:], '\r')]
}

func (x *transit) add(texts ...string) {
	for _, text := range texts {
		x.buffer = append(x.buffer, text...)
	}
}

func (x *transit) request(method, cseq, end string) {
	x.buffer = x.buffer[:0]
	x.add(method, " sip:", x.called, "@127.0.0.1;user=phone SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK", method, string(x.id),
		"\r\nFrom: <tel:+46701740605>;tag=a\r\nMax-Forwards: 70\r\nCall-ID: ", string(x.id), "\r\nCSeq: ", cseq, " ", method)
	x.buffer = append(append(x.buffer, x.to...), end...)
	x.receive(x.buffer, nearPeer)
}

func (x *transit) respond(status, tag, end string) {
	x.buffer = x.buffer[:0]
	x.add("SIP/2.0 ", status)
	for _, name := range []string{"\r\nVia:", "\r\nFrom:", "\r\nCall-ID:", "\r\nCSeq:", "\r\nTo:"} {
		x.buffer = append(x.buffer, headerLine(x.last[farPeer], name)...)
	}
	x.add(tag, end)
	x.receive(x.buffer, farPeer)
}

func (x *transit) invite() {
	x.calls++
	x.id, x.to = strconv.AppendInt(x.id[:0], int64(x.calls), 10), append(x.to[:0], "\r\nTo: <tel:+46846500412>"...)
	x.request("INVITE", "1", endIAM)
}

func (x *transit) connect() {
	x.invite()
	x.respond("180 Ringing", ";tag=b", endACM)
	x.respond("200 OK", ";tag=b", endANM)
	x.to = append(x.to[:0], headerLine(x.last[nearPeer], "\r\nTo:")...)
	x.request("ACK", "1", "\r\nContent-Length: 0\r\n\r\n")
}

func (x *transit) call() {
	x.connect()
	x.request("BYE", "2", endREL)
	x.respond("200 OK", "", endRLC)
}

// heapEach returns how many bytes stay on the heap for each of n runs.
func heapEach(n int, run func()) float64 {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before := heap()
	for range n {
		run()
	}
	return (heap() - before) / float64(n)
}

func TestAHeldCallKeepsLittle(t *testing.T) {
	x := newTransit(t)
	if held := heapEach(2000, x.connect); held > 2300 {
		t.Errorf("%.0f bytes a call, finished transactions included", held)
	}
}

// BenchmarkTransitCall reports too what a call holds while it is up, and what it
// leaves for 32 s, finished transactions included.
func BenchmarkTransitCall(b *testing.B) {
	const held = 2000
	x := newTransit(b)
	up, over := heapEach(held, x.connect), heapEach(held, x.call)
	b.ReportAllocs()
	for b.Loop() {
		x.call()
	}
	b.ReportMetric(up, "B/held-call")
	b.ReportMetric(over, "B/ended-call")
	if n := x.server.Dialogs(); n != 2*held {
		b.Fatalf("%d dialogs are left, want %d", n, 2*held)
	}
}
