package mtp2

import "slices"

const (
	window       = 127 // messages that may be unacknowledged
	maxExpedited = 64
)

// transmitter is the state of transmission control. The retransmission buffer
// and the transmission buffer are the two ends of one queue.
type transmitter struct {
	queue        [][]byte
	sent         int   // how many messages of the queue have been sent at least once
	next         int   // the index of the next to send, which is below sent during a retransmission
	expedited    int   // how many expedited messages head the unsent part
	acknowledged uint8 // the FSN before the queue's first
	fib          bool
	flushed      bool // The far end's next BSN is accepted, whatever it is.
	last         fill // what the line was last given
}

// fill is all that tells one FISU or LSSU from another.
type fill struct {
	bsn, fsn uint8
	bib, fib bool
	signal   input
}

func newTransmitter() transmitter { return transmitter{acknowledged: seqMask, fib: true} }

// covered returns how many messages of the queue a BSN acknowledges.
func (tx *transmitter) covered(bsn uint8) int { return int((bsn - tx.acknowledged) & seqMask) }

// fsn returns the number of the queue's nth message, counted from 1.
func (tx *transmitter) fsn(n int) uint8 { return (tx.acknowledged + uint8(n)) & seqMask }

func (tx *transmitter) expedite(msu []byte) {
	if tx.expedited < maxExpedited {
		tx.queue = slices.Insert(tx.queue, tx.sent+tx.expedited, msu)
		tx.expedited++
	}
}

func (m *machine) hasMessage() bool {
	return m.state == InService && !m.tx.flushed && m.tx.next < min(len(m.tx.queue), window)
}

func (m *machine) fill() fill {
	signal := states[m.state].sends
	switch {
	case signal == sin && m.alignment.sendsSIE:
		signal = sie
	case m.state == InService && m.rx.sibDue:
		signal = sib
	}
	return fill{m.rx.accepted, m.tx.fsn(m.tx.sent), m.rx.bib, m.tx.fib, signal}
}

// pending reports whether next has more to give than a repetition.
func (m *machine) pending() bool { return m.hasMessage() || m.fill() != m.tx.last }

// next appends the unit to send now.
func (m *machine) next(buf []byte) []byte {
	f := m.fill()
	u := Unit{BSN: f.bsn, BIB: f.bib, FSN: f.fsn, FIB: f.fib}
	m.tx.last, m.rx.sibDue = f, false
	switch {
	case f.signal != fisu:
		u.Body = []byte{byte(f.signal)}
	case m.hasMessage():
		u.Body, u.FSN = m.takeMessage()
		m.tx.last = fill{} // A FISU must follow, or the loss of this message would go unnoticed.
	}
	return u.Append(buf)
}

func (m *machine) takeMessage() (msu []byte, fsn uint8) {
	tx := &m.tx
	tx.next++
	if tx.next > tx.sent {
		tx.sent, tx.expedited = tx.next, max(tx.expedited-1, 0)
		m.counts.Sent++
	} else {
		m.counts.Retransmitted++
	}
	if !m.t7.Running() {
		m.restartT7()
	}
	return tx.queue[tx.next-1], tx.fsn(tx.next)
}

// acknowledge applies the BSN and BIB of a unit received.
func (m *machine) acknowledge(u Unit) {
	tx := &m.tx
	if n := tx.covered(u.BSN); n > 0 {
		m.counts.Acknowledged += uint64(n)
		clear(tx.queue[:n])
		tx.queue, tx.sent, tx.next, tx.acknowledged = tx.queue[n:], tx.sent-n, max(tx.next-n, 0), u.BSN
		m.t6.Stop()
		m.restartT7()
	}
	if u.BIB != tx.fib {
		tx.fib, tx.next = u.BIB, 0
		m.t6.Stop()
	}
}

// restartT7 runs T7 anew if an acknowledgement is due, and otherwise stops it.
func (m *machine) restartT7() {
	m.t7.Stop()
	if m.state == InService && m.tx.sent > 0 {
		m.t7.Start(m.now, m.timers.T7)
	}
}

// farEndBusy takes SIB, which puts off T7 for as long as T6 allows.
func (m *machine) farEndBusy() {
	m.restartT7()
	if m.t7.Running() && !m.t6.Running() {
		m.t6.Start(m.now, m.timers.T6)
	}
}

// retrieve empties the buffers of a link that is not sending from them.
func (m *machine) retrieve() (Retrieval, bool) {
	if m.state != OutOfService && m.state != RemoteOutage {
		return Retrieval{}, false
	}
	tx := m.tx
	m.tx = transmitter{acknowledged: tx.acknowledged, fib: tx.fib, flushed: true, last: tx.last}
	return Retrieval{m.rx.accepted, slices.Clip(tx.queue[:tx.sent]), tx.queue[tx.sent:], tx.acknowledged}, true
}
