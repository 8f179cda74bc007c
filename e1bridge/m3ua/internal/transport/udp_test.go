package transport

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"
)

// linuxInit is from Linux 6.1, from SCTP port 49046 to 2912.
var linuxInit = packet(must(hex.DecodeString(
	"bf960b6000000000cee969cc010000249a58581a0001a0000011ffff6a33df58000c00060005000080000004c0000004")))

// script is a far end that builds its packets by hand.
type script struct {
	t          *testing.T
	conn       *net.UDPConn
	to         Address
	tag        uint32 // the listener's
	tsn        uint32
	ssn        [streams]uint16
	advertised []byte // the listener's numbers of streams
}

const scriptPort = 2906

func newScript(t *testing.T, l Listener) *script {
	s := &script{t: t, to: l.Address(), tsn: 1}
	s.rebind()
	return s
}

// rebind takes a new UDP port, as a NAT may.
func (s *script) rebind() {
	conn := must(net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, s.to.UDPPort))))
	s.t.Cleanup(func() { _ = conn.Close() })
	s.conn = conn
}

func newChunk(kind, flags byte, body ...byte) chunk {
	return append(binary.BigEndian.AppendUint16([]byte{kind, flags}, uint16(chunkHeader+len(body))), body...)
}

func (s *script) packet(tag uint32, chunks ...chunk) packet {
	p := make(packet, commonHeader)
	binary.BigEndian.PutUint32(p[4:], tag)
	for _, c := range chunks {
		p = p.with(c)
	}
	p.address(scriptPort, s.to.Port)
	return p
}

func (s *script) send(tag uint32, chunks ...chunk) { must(s.conn.Write(s.packet(tag, chunks...))) }

// expect returns the next chunk of a kind, and its packet.
func (s *script) expect(kind byte) (chunk, packet) {
	s.t.Helper()
	_ = s.conn.SetReadDeadline(time.Now().Add(time.Minute))
	for {
		p := make(packet, maxPacket)
		p = p[:must(s.conn.Read(p))]
		if !p.valid() || p.source() != s.to.Port || p.destination() != scriptPort {
			s.t.Fatalf("got %x", p)
		}
		for c := range p.chunks() {
			if c.kind() == kind {
				return c, p
			}
		}
	}
}

func (s *script) associate(l Listener, ownTag uint32) Conn {
	init := slices.Clone(linuxInit.first())
	binary.BigEndian.PutUint32(init[4:], ownTag)
	binary.BigEndian.PutUint16(init[14:], 4) // inbound streams
	binary.BigEndian.PutUint32(init[16:], s.tsn)
	s.send(0, init)
	ack, _ := s.expect(chunkInitAck)
	s.tag, s.advertised = ack.initiateTag(), ack[12:16]
	cookie := ack[initLength:] // pion puts it first
	s.send(s.tag, newChunk(chunkCookieEcho, 0, cookie[4:binary.BigEndian.Uint16(cookie[2:])]...))
	s.expect(chunkCookieAck)
	conn := must(l.Accept())
	s.t.Cleanup(conn.Abort)
	return conn
}

// data returns the next DATA chunk. A copy of the script leaves the numbers unspent.
func (s *script) data(stream uint16, message []byte) chunk {
	body := binary.BigEndian.AppendUint32(nil, s.tsn)
	body = binary.BigEndian.AppendUint32(body, uint32(stream)<<16|uint32(s.ssn[stream]))
	s.tsn++
	s.ssn[stream]++
	return newChunk(chunkData, 3, append(append(body, 0, 0, 0, 0), message...)...)
}

func TestUDPVerifiesPackets(t *testing.T) {
	l := listen(t, SCTPOverUDP, netip.Addr.IsLoopback)
	s := newScript(t, l)
	conn := s.associate(l, 77)
	if conn.Streams() != 4 || !bytes.Equal(s.advertised, []byte{0, streams, 0, streams}) {
		t.Errorf("%d streams, and %x advertised", conn.Streams(), s.advertised)
	}

	spare := *s
	wrong := spare.data(1, beat(12, 0xbd))
	s.send(s.tag+1, wrong)
	s.send(s.tag+1, newChunk(chunkAbort, 0))
	s.send(s.tag, newChunk(chunkAbort, flagReflected))
	damaged, misdirected := s.packet(s.tag, wrong), s.packet(s.tag, wrong)
	damaged[len(damaged)-1]++
	misdirected.address(scriptPort, s.to.Port+1)
	must(s.conn.Write(damaged))
	must(s.conn.Write(misdirected))

	// Messages come out in their order on the wire, whatever their streams.
	s.send(s.tag, newChunk(0xfe, 0, 1), s.data(9, beat(12, 1)), s.data(0, beat(12, 2)), s.data(1, beat(12, 3)))
	read(t, conn, beat(12, 1), beat(12, 2), beat(12, 3))

	s.rebind()
	s.send(s.tag, newChunk(chunkHeartbeat, 0, 0, 1, 0, 8, 1, 2, 3, 4))
	s.expect(chunkHeartbeatAck)
	write(t, conn, 3, beat(12, 4))
	if c, p := s.expect(chunkData); p.tag() != 77 || c.stream() != 3 || !bytes.Equal(c[12:16], []byte{0, 0, 0, 3}) {
		t.Errorf("got %x", p)
	}
	s.expect(chunkData) // again, for want of a SACK

	s.send(77, newChunk(chunkAbort, flagReflected))
	ends(t, conn)
}

func TestUDPWithholdsEmptyHeartbeat(t *testing.T) {
	l := listen(t, SCTPOverUDP, netip.Addr.IsLoopback)
	s := newScript(t, l)
	conn := s.associate(l, 77)
	must(conn.(*udpConn).path.Write(s.packet(77, newChunk(chunkHeartbeat, 0))))
	must(conn.(*udpConn).path.Write(s.packet(77, newChunk(chunkHeartbeat, 0, 0, 1, 0, 4))))
	if c, _ := s.expect(chunkHeartbeat); len(c) == chunkHeader {
		t.Error("it was sent")
	}
}

func TestUDPRestart(t *testing.T) {
	l := listen(t, SCTPOverUDP, netip.Addr.IsLoopback)
	s := newScript(t, l)
	spare := *s
	s.send(5, spare.data(1, beat(12, 1)))
	if c, p := s.expect(chunkAbort); !c.reflected() || p.tag() != 5 {
		t.Errorf("a packet of a forgotten association got %x", p)
	}
	old := s.associate(l, 77)
	fresh := s.associate(l, 78)
	ends(t, old)
	s.send(s.tag, s.data(1, beat(12, 1)))
	read(t, fresh, beat(12, 1))
}

func FuzzPacket(f *testing.F) {
	if !linuxInit.valid() {
		f.Fatal("the checksum is not Linux's")
	}
	f.Add([]byte(linuxInit))
	f.Fuzz(func(t *testing.T, b []byte) {
		in := packet(slices.Clone(b))
		if len(in) >= commonHeader {
			in.address(scriptPort, m3uaPort)
		}
		if !in.valid() {
			return
		}
		if answer := in.outOfTheBlueAnswer(); answer != nil && (len(answer) > len(in) || answer.outOfTheBlueAnswer() != nil) {
			t.Errorf("the answer %x amplifies or loops", answer)
		}
		from := netip.AddrPortFrom(loopback, tunnelingPort)
		p := newPath(nil, from, scriptPort)
		p.ownTag, p.peerTag = in.tag(), linuxInit.first().initiateTag()
		if p.take(in, from) {
			out := make(packet, 2*len(in))
			out = out[:must(p.Read(out))]
			if len(p.handed) > 0 && slices.Max(p.handed) >= streams {
				t.Errorf("pion got %x", out)
			}
		}
	})
}

func TestUDPPortsOfAPeer(t *testing.T) {
	for url, want := range map[string][]uint16{
		"sctp+udp://a":              {9899, 2905},
		"sctp+udp://a:7":            {9899, 7},
		"sctp+udp://a:9899":         {9899},
		"sctp+udp://a:7?udp_port=8": {8},
	} {
		if got := must(Parse(url, false)).udpPorts(); !slices.Equal(got, want) {
			t.Errorf("%s is sought at %v, want %v", url, got, want)
		}
	}
}

func TestUDPKeepsToThePortThatAnswers(t *testing.T) {
	silent := must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, 0))))
	defer silent.Close()
	l := listen(t, SCTPOverUDP, netip.Addr.IsLoopback)
	ports := []uint16{silent.LocalAddr().(*net.UDPAddr).AddrPort().Port(), l.Address().UDPPort}
	near := must(dialUDP(t.Context(), l.Address(), netip.Addr{}, loopback, ports))
	defer near.Abort()
	far := must(l.Accept())
	defer far.Abort()
	write(t, near, 1, beat(12, 1))
	read(t, far, beat(12, 1))
}

func TestUDPKnowsWhatIsUndelivered(t *testing.T) {
	l := listen(t, SCTPOverUDP, netip.Addr.IsLoopback)
	s := newScript(t, l)
	conn := s.associate(l, 77)
	write(t, conn, 1, beat(12, 1))
	data, _ := s.expect(chunkData)
	if !conn.Undelivered() {
		t.Fatal("DATA counts as delivered without a SACK")
	}
	const chunkSACK = 3
	s.send(s.tag, newChunk(chunkSACK, 0, append(slices.Clone(data[4:8]), 0, 1, 0, 0, 0, 0, 0, 0)...))
	delivered(t, conn)
}
