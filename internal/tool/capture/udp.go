package capture

import (
	"bytes"
	"hash/maphash"
	"time"

	"github.com/isthmus/isthmus/sip"
)

const (
	udpHeader   = 8
	sctpUDPPort = 9899 // RFC 6951

	// sipRetransmissionTime is RFC 3261's 64*T1, within which a datagram may be repeated.
	sipRetransmissionTime = 32 * time.Second
)

type sipID struct {
	streamID
	fingerprint uint64 // 64 bits, because 32 would soon collide on a busy trunk
}

func (d *decoder) udp(b []byte) {
	payload := b[udpHeader:]
	if length := int(be.Uint16(b[4:])); length >= udpHeader && length < len(b) {
		payload = b[udpHeader:length]
	}
	switch {
	case d.Source.Port() == sctpUDPPort || d.Destination.Port() == sctpUDPPort || hasSCTPChecksum(payload):
		d.Transport = "SCTP in UDP"
		d.sctp(payload)
	case sipStart(bytes.TrimLeft(payload, "\r\n")) == 0:
		id := sipID{streamID{d.Source, d.Destination}, maphash.Bytes(seed, payload)}
		if sent := d.recentSIP.Get(id); !sent.IsZero() && d.Time.Sub(sent).Abs() <= sipRetransmissionTime {
			d.skip("a SIP retransmission")
			return
		}
		d.recentSIP.Put(id, d.Time)
		d.Transport = "UDP"
		d.sip(payload)
	default:
		d.skip("a UDP datagram that is neither SIP nor SCTP, such as RTP")
	}
}

func (d *decoder) sip(b []byte) {
	var err error
	if d.SIP, err = sip.DecodeCaptured(b); err != nil {
		d.skip("a malformed SIP message") // The error is left out, as it may quote a restricted number.
		return
	}
	d.Protocol = "SIP"
	d.handle(&d.Message)
}

// sipStart returns where the first status line or request line starts, or -1.
func sipStart(b []byte) int {
	const version = "SIP/2.0"
	for from := 0; ; {
		i := bytes.Index(b[from:], []byte(version))
		if i < 0 {
			return -1
		}
		i += from
		from = i + len(version)
		after := b[from:]
		if len(after) >= 2 && after[0] == ' ' && after[1] >= '1' && after[1] <= '6' {
			return i
		}
		if len(after) == 0 || after[0] != '\r' && after[0] != '\n' || i == 0 || b[i-1] != ' ' {
			continue
		}
		methodEnd := bytes.LastIndexAny(b[:i-1], " \n")
		if methodEnd < 0 || b[methodEnd] != ' ' {
			continue
		}
		if start := len(bytes.TrimRight(b[:methodEnd], "ABCDEFGHIJKLMNOPQRSTUVWXYZ")); start < methodEnd {
			return start
		}
	}
}
