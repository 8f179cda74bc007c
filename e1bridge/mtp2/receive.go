package mtp2

import (
	"bytes"
	"math/bits"
)

// The link becomes busy when busyOnset events wait for level 3, and stays so until only busyAbatement do.
const (
	busyOnset     = 512
	busyAbatement = 128
)

// receiver is the state of reception control.
type receiver struct {
	accepted       uint8 // the FSN of the last message accepted, sent as BSN
	bib            bool
	nackSent       bool // A retransmission has been requested, and has not begun.
	busy, sibDue   bool
	badBSN, badFIB history
}

func newReceiver() receiver { return receiver{accepted: seqMask, bib: true} }

// history has a bit for each of the last three units, set if it was abnormal.
type history uint8

// add records a unit, and reports whether two of three were abnormal.
func (h *history) add(abnormal bool) bool {
	*h = *h << 1 & 7
	if abnormal {
		*h |= 1
	}
	return bits.OnesCount8(uint8(*h)) >= 2
}

// receive takes a unit whose check bits were right.
func (m *machine) receive(b []byte) {
	u, err := ParseUnit(b)
	if err != nil {
		m.damaged()
		return
	}
	m.countUnit()
	m.heardValid = false
	if m.alignment.further {
		m.handle(proveAgain)
	}
	before := m.state
	m.process(u)
	if len(m.events) >= maxEvents {
		m.handle(overrun)
	}
	if u.IsMessage() || u.signal() == sib {
		return
	}
	m.heard, m.heardValid = u, true
	m.heard.Body = m.status[:copy(m.status[:], u.Body)]
	if before == NotAligned {
		m.processAgain()
	}
}

func (m *machine) processAgain() {
	if m.heardValid {
		m.process(m.heard)
	}
}

func (m *machine) process(u Unit) {
	signal := u.signal()
	if signal == sie && m.state <= Proving {
		m.shortenProving()
	}
	m.handle(signal)
	switch {
	case m.state != InService:
	case signal == fisu:
		m.sequence(u)
	case signal == sib:
		m.farEndBusy()
	}
}

// sequence applies basic error correction to a FISU or an MSU.
func (m *machine) sequence(u Unit) {
	rx := &m.rx
	if m.tx.flushed {
		m.tx.acknowledged, m.tx.flushed = u.BSN, false
	}
	badBSN := m.tx.covered(u.BSN) > m.tx.sent
	badFIB := u.FIB != rx.bib && !rx.nackSent
	switch {
	case rx.badBSN.add(badBSN):
		m.handle(abnormalBSN)
	case rx.badFIB.add(badFIB):
		m.handle(abnormalFIB)
	}
	if badBSN || badFIB {
		return
	}
	m.acknowledge(u)
	if u.FIB != rx.bib {
		return // The unit was sent before our request arrived.
	}
	rx.nackSent = false
	switch {
	case rx.busy, u.FSN == rx.accepted:
	case u.IsMessage() && u.FSN == (rx.accepted+1)&seqMask:
		m.accept(u)
	default:
		rx.bib, rx.nackSent = !rx.bib, true
	}
}

func (m *machine) accept(u Unit) {
	m.rx.accepted = u.FSN
	m.counts.Received++
	m.events = append(m.events, Event{Kind: Received, MSU: bytes.Clone(u.Body)})
	if len(m.events) >= busyOnset {
		m.rx.busy = true
		m.announceBusy()
	}
}

// announceBusy sends SIB. A busy link discards messages and acknowledges none,
// and asks for them again afterwards.
func (m *machine) announceBusy() {
	if m.state == InService {
		m.rx.sibDue = true
		m.t5.Start(m.now, m.timers.T5)
	}
}

func (m *machine) endBusy() {
	m.rx.busy, m.rx.sibDue = false, false
	m.t5.Stop()
	m.processAgain()
}
