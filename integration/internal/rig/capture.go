package rig

import (
	"bytes"
	"net/netip"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Capture records the packets that pass through its taps, which needs no privilege. Its zero value
// is ready, and it is safe for concurrent use.
type Capture struct {
	mu      sync.Mutex
	packets []packet
}

// packet is a datagram, or what one read of a TCP connection brought.
type packet struct {
	flow
	at      time.Time
	payload []byte
	sctp    bool // the payload is a whole SCTP packet
}

type flow struct {
	tcp      bool
	from, to netip.AddrPort
}

func (f flow) reverse() flow { return flow{f.tcp, f.to, f.from} }

func (c *Capture) add(f flow, payload []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.packets = append(c.packets, packet{flow: f, at: time.Now(), payload: bytes.Clone(payload)})
}

// pcap returns the capture as a file, with IP, UDP and TCP headers made up.
func (c *Capture) pcap() ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	if err := writer.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return nil, err
	}
	sent := map[flow]uint32{}
	for _, p := range c.packets {
		frame, err := p.frame(1+sent[p.flow], 1+sent[p.reverse()])
		if err == nil {
			err = writer.WritePacket(gopacket.CaptureInfo{Timestamp: p.at, CaptureLength: len(frame), Length: len(frame)}, frame)
		}
		if err != nil {
			return nil, err
		}
		sent[p.flow] += uint32(len(p.payload))
	}
	return file.Bytes(), nil
}

func (p packet) frame(seq, ack uint32) ([]byte, error) {
	ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: p.from.Addr().AsSlice(), DstIP: p.to.Addr().AsSlice()}
	buffer, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if p.sctp {
		ip.Protocol = layers.IPProtocolSCTP
		err := gopacket.SerializeLayers(buffer, options, ip, gopacket.Payload(p.payload))
		return buffer.Bytes(), err
	}
	var transport interface {
		gopacket.SerializableLayer
		SetNetworkLayerForChecksum(gopacket.NetworkLayer) error
	} = &layers.UDP{SrcPort: layers.UDPPort(p.from.Port()), DstPort: layers.UDPPort(p.to.Port())}
	if p.tcp {
		ip.Protocol = layers.IPProtocolTCP
		transport = &layers.TCP{
			SrcPort: layers.TCPPort(p.from.Port()), DstPort: layers.TCPPort(p.to.Port()),
			Seq: seq, Ack: ack, ACK: true, PSH: true, Window: 1<<16 - 1,
		}
	}
	if err := transport.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	err := gopacket.SerializeLayers(buffer, options, ip, transport, gopacket.Payload(p.payload))
	return buffer.Bytes(), err
}
