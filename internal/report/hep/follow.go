package hep

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/redact"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxHeld bounds how many records of a call may wait until it is known which of its numbers are restricted.
const maxHeld = 256

var errBehind = errors.New("messages come faster than they can be masked")

// Follow is a [ledger.Follower]. On the call's queue it only copies messages, which are masked and encoded elsewhere.
func (e *Exporter) Follow(c *ledger.Call) func(call.Record) {
	f := &follower{exporter: e, call: c}
	f.next.callState = &callState{id: c.ID, stream: redact.NewStream(e.config.RevealRestricted)}
	return f.record
}

type follower struct {
	exporter *Exporter
	call     *ledger.Call
	next     batch
	size     int // bytes of the messages in next
	// incomplete is set once a record has been dropped. That record may have restricted a
	// number, so no later message of the call can be masked safely.
	incomplete bool
}

// batch holds a call's records, up to and including a message that can be masked.
type batch struct {
	*callState
	records []call.Record
	times   []time.Time // the times of the records that are messages
}

// callState is what the masking goroutine knows about a call.
type callState struct {
	id, correlation string
	stream          *redact.Stream
	fault           error // set after a panic, when the stream may have missed a restricted number
}

func (f *follower) record(record call.Record) {
	b := &f.next
	switch r := record.(type) {
	case call.Message:
		if r.Circuit != nil {
			r.Wire, _ = r.ISUP.MarshalBinary() // The message has been on the wire, so it encodes.
		} else {
			r.Wire = bytes.Clone(r.Wire)
		}
		r.ISUP = nil
		if len(r.Wire) == 0 {
			return
		}
		b.records, b.times, f.size = append(b.records, r), append(b.times, time.Now()), f.size+len(r.Wire)
	case call.Changed:
		if r.Restricted {
			b.records = append(b.records, record)
		}
	case call.Resumed:
		b.records = append(b.records, f.call.Identified, record)
		if !f.call.Identified.Restricted {
			b.correlation = f.call.In.CallID // No batch has been queued yet, so this write cannot race.
		}
	case call.Identified, call.LegOpened, call.Released, call.Panicked:
		b.records = append(b.records, record)
	}

	f.incomplete = f.incomplete || len(b.records) > maxHeld
	switch {
	case f.incomplete:
	case len(b.times) == 0 || !f.call.Mask.Settled():
		return
	default:
		f.incomplete = !f.exporter.batches.put(*b, f.size)
	}
	if f.incomplete && len(b.times) > 0 {
		f.exporter.drop(len(b.times), errBehind)
	}
	b.records, b.times, f.size = nil, nil, 0
}

// export masks a batch and queues its packets. It recovers from panics, because it parses
// peers' messages outside the call's queue, where a panic would end the process.
func (e *Exporter) export(b batch) {
	left := len(b.times)
	defer func() {
		if recovered := recover(); recovered != nil {
			b.fault = fmt.Errorf("internal error in masking call %s: %v", b.id, recovered)
		}
		if b.fault != nil {
			e.drop(left, b.fault)
		}
	}()
	if b.fault != nil {
		return
	}
	for i, m := range b.stream.Next(b.records) {
		var p packet
		if m.Circuit != nil {
			p = isupPacket(m)
		} else {
			p = sipPacket(m)
		}
		// Homer's default mapping looks a correlation id up as a Call-ID.
		b.correlation = cmp.Or(b.correlation, m.CallID, b.id)
		p.at, p.correlation = b.times[i], b.correlation
		e.send(p)
		left--
	}
}

func sipPacket(m redact.Message) packet {
	p := packet{from: m.Peer, to: m.Local, protocol: protocolTCP, content: payloadSIP, payload: m.Wire}
	if m.Sent {
		p.from, p.to = p.to, p.from
	}
	if m.Transport == "UDP" {
		p.protocol = protocolUDP
	}
	return p
}
