package mtp2

// The parameters of Q.703's error rate monitors, for 64 kbit/s.
const (
	normalErrors    = 4   // Tin: errors that abort a normal proving period
	emergencyErrors = 1   // Tie
	provingAttempts = 5   // M
	suermThreshold  = 64  // T
	suermBlock      = 256 // D: units for which one error is forgiven
)

// alignment is the state of one initial alignment, with its monitor (AERM).
type alignment struct {
	// sendsSIE stays true once it is set, because some peers realign on any change of status.
	sendsSIE bool
	short    bool // Either end is in an emergency, so the proving period is the short one.
	errors   int  // the errors in this proving period
	aborted  int  // the number of aborted proving periods
	further  bool // This proving period is aborted, and the next has not begun.
}

// suerm is the signal unit error rate monitor, a leaky bucket.
type suerm struct{ errors, units int }

func (m *machine) setEmergency(on bool) {
	m.emergency = on
	m.noteEmergency()
}

func (m *machine) noteEmergency() {
	if m.emergency && (m.state == Aligned || m.state == Proving) {
		m.alignment.sendsSIE = true
		m.shortenProving()
	}
}

func (m *machine) shortenProving() {
	if !m.alignment.short {
		m.alignment.short = true
		m.handle(proveAgain)
	}
}

func (m *machine) beginProving() {
	period := m.timers.T4n
	if m.alignment.short {
		period = m.timers.T4e
	}
	m.alignment.errors, m.alignment.further = 0, false
	m.phase.Start(m.now, period)
}

// phaseExpiry returns what it means that the state's timer has run out.
func (m *machine) phaseExpiry() input {
	switch {
	case m.state == NotAligned:
		return t2Expired
	case m.state == Aligned:
		return t3Expired
	case m.state != Proving:
		return t1Expired
	case m.alignment.further:
		return proveAgain
	default:
		return t4Expired
	}
}

// damaged takes a signal unit in error.
func (m *machine) damaged() {
	m.countError()
	m.countUnit()
}

// unframed takes 16 octets of the octet counting mode.
func (m *machine) unframed() {
	m.heardValid = false
	m.countError()
}

func (m *machine) countError() {
	m.counts.Errors++
	switch {
	case m.state == Proving && !m.alignment.further:
		m.countProvingError()
	case m.state > Proving:
		m.suerm.errors++
		if m.suerm.errors >= suermThreshold {
			m.handle(errorRate)
		}
	}
}

func (m *machine) countProvingError() {
	a, limit := &m.alignment, normalErrors
	if a.short {
		limit = emergencyErrors
	}
	a.errors++
	if a.errors < limit {
		return
	}
	a.further = true
	a.aborted++
	if a.aborted == provingAttempts {
		m.handle(provingFailed)
	}
}

func (m *machine) countUnit() {
	m.suerm.units++
	if m.suerm.units == suermBlock {
		m.suerm = suerm{errors: max(m.suerm.errors-1, 0)}
	}
}
