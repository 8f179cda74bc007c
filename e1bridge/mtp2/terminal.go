package mtp2

// terminal is the side of a Link that faces its line.
type terminal struct{ l *Link }

// lock is Link.lock, and takes any call from the line as proof that it is open.
func (t terminal) lock() *machine {
	m := t.l.lock()
	if !t.l.open {
		t.l.open, t.l.lost = true, ""
		m.setAlarm(false)
	}
	return m
}

func (t terminal) Pending() <-chan struct{} { return t.l.pending }

func (t terminal) Next(buf []byte) []byte {
	defer t.l.unlock()
	m := t.lock()
	select {
	case <-t.l.pending: // unlock offers it again if there is more to send.
	default:
	}
	return m.next(buf)
}

func (t terminal) Receive(unit []byte) {
	defer t.l.unlock()
	t.lock().receive(unit)
}

func (t terminal) Damaged() {
	defer t.l.unlock()
	t.lock().damaged()
}

func (t terminal) Unframed() {
	defer t.l.unlock()
	t.lock().unframed()
}

func (t terminal) Alarm(raised bool) {
	defer t.l.unlock()
	m := t.l.lock()
	t.l.open, t.l.lost = true, ""
	m.setAlarm(raised)
}
