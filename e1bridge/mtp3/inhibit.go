package mtp3

import "slices"

// The far end may inhibit a link, which then stays aligned and carries none of
// our traffic. We never inhibit one ourselves.

// inhibit takes LIN, and denies it for the last link.
func (m *machine) inhibit(s signal) {
	other := func(l *link) bool { return l != s.about && l.state == linkAvailable && !l.inhibited }
	if !s.about.inhibited && !slices.ContainsFunc(m.links, other) {
		m.answer(s, lid)
		return
	}
	s.about.log.Info("signalling link inhibited by the far end")
	s.about.inhibited = true
	m.answer(s, lia)
}

// uninhibit takes LUN.
func (m *machine) uninhibit(s signal) {
	if s.about.inhibited {
		s.about.log.Info("signalling link uninhibited")
	}
	s.about.inhibited = false
	m.answer(s, lua)
}

// inhibitTested takes LLT, by which the far end says that it has inhibited a link.
func (m *machine) inhibitTested(s signal) {
	if !s.about.inhibited {
		m.answer(s, lfu)
	}
}

// disownInhibit takes LRT or LFU, by which the far end assumes that we have inhibited a link.
func (m *machine) disownInhibit(s signal) { m.answer(s, lun) }

// settleInhibits asks the far end to uninhibit the links that we cannot do without.
func (m *machine) settleInhibits() {
	usable := m.usable()
	for _, l := range m.links {
		needed := l.inhibited && slices.Contains(usable, l)
		if needed && !l.forced {
			m.sendManagement(l, l.slc, lfu)
		}
		l.forced = needed
	}
}
