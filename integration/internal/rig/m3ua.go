package rig

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Message classes and types of RFC 4666 3.1.2.
const (
	m3uaData                  = 0x0101
	m3uaUp, m3uaDown          = 0x0301, 0x0302
	m3uaBeat                  = 0x0303
	m3uaActive, m3uaInactive  = 0x0401, 0x0402
	tagProtocolData           = 0x0210
	isupGRS, isupGRA          = 0x17, 0x29
	nationalISUP              = "\x05\x02\x00\x00" // SI, NI, priority, SLS
	m3uaHeader, routingFields = 8, 12
)

// m3uaAcks holds the answer to each request of an ASP.
var m3uaAcks = map[uint16]uint16{m3uaUp: 0x0304, m3uaDown: 0x0305, m3uaBeat: 0x0306, m3uaActive: 0x0403, m3uaInactive: 0x0404}

// SGP is a scripted signalling gateway on TCP, with a far exchange behind it. It
// shares no code with package m3ua. By itself it acknowledges the requests of one
// ASP, and group resets.
type SGP struct {
	// URL is the SGP's address, for a trunk's peers.
	URL string

	t        testing.TB
	opc, dpc uint32
	received chan circuitMessage

	mu   sync.Mutex
	conn net.Conn
}

type circuitMessage struct {
	cic int
	hex string
}

// ListenSGP starts an SGP whose exchange has point code opc, and sends to point code dpc.
func ListenSGP(t testing.TB, opc, dpc uint32) *SGP {
	t.Helper()
	listener, err := net.Listen("tcp", loopback(0).String())
	check(t, err)
	s := &SGP{URL: "tcp://" + listener.Addr().String(), t: t, opc: opc, dpc: dpc, received: make(chan circuitMessage, 1024)}
	t.Cleanup(func() { listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			s.mu.Lock()
			s.conn = conn
			s.mu.Unlock()
			s.serve(conn)
		}
	}()
	return s
}

func (s *SGP) serve(conn net.Conn) {
	for {
		header := make([]byte, m3uaHeader)
		if _, err := io.ReadFull(conn, header); err != nil {
			return
		}
		body := make([]byte, binary.BigEndian.Uint32(header[4:])-m3uaHeader)
		if _, err := io.ReadFull(conn, body); err != nil {
			return
		}
		kind := binary.BigEndian.Uint16(header[2:])
		if ack, ok := m3uaAcks[kind]; ok {
			s.Write(m3uaMessage(ack, body))
		}
		for kind == m3uaData && len(body) > 0 {
			length := int(binary.BigEndian.Uint16(body[2:]))
			if binary.BigEndian.Uint16(body) == tagProtocolData {
				s.take(body[4+routingFields : length])
			}
			body = body[(length+3)&^3:]
		}
	}
}

func (s *SGP) take(isup []byte) {
	cic, message := binary.LittleEndian.Uint16(isup), isup[2:]
	if message[0] != isupGRS {
		s.received <- circuitMessage{int(cic), fmt.Sprintf("% x", message)}
		return
	}
	span := message[3]
	noneBlocked := make([]byte, span/8+1)
	s.send(cic, slices.Concat([]byte{isupGRA, 1, byte(1 + len(noneBlocked)), span}, noneBlocked))
}

func m3uaMessage(kind uint16, body []byte) []byte {
	header := binary.BigEndian.AppendUint16([]byte{1, 0}, kind)
	return append(binary.BigEndian.AppendUint32(header, uint32(m3uaHeader+len(body))), body...)
}

// Write sends a whole M3UA message.
func (s *SGP) Write(message []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, _ = s.conn.Write(message) // what is expected next shows a loss
}

// Send sends an ISUP message, given in hex from its type on.
func (s *SGP) Send(cic int, hexOctets string) {
	s.t.Helper()
	message, err := hex.DecodeString(strings.ReplaceAll(hexOctets, " ", ""))
	check(s.t, err)
	s.send(uint16(cic), message)
}

func (s *SGP) send(cic uint16, message []byte) {
	be := binary.BigEndian
	data := be.AppendUint16(be.AppendUint16(nil, tagProtocolData), uint16(4+routingFields+2+len(message)))
	data = append(be.AppendUint32(be.AppendUint32(data, s.opc), s.dpc), nationalISUP...)
	data = append(binary.LittleEndian.AppendUint16(data, cic), message...)
	s.Write(m3uaMessage(m3uaData, append(data, make([]byte, -len(data)&3)...)))
}

// Expect returns the next ISUP message, in the form "0c 02 00 02 80 90", and its
// circuit. The message must start with the given octets.
func (s *SGP) Expect(start string) (cic int, message string) {
	s.t.Helper()
	select {
	case m := <-s.received:
		cic, message = m.cic, m.hex
		if !strings.HasPrefix(message, start) {
			s.t.Fatalf("want ISUP that starts with %s, got %s on circuit %d", start, message, cic)
		}
	case <-time.After(patience):
		s.t.Fatalf("waited %v in vain for ISUP that starts with %s", patience, start)
	}
	return cic, message
}
