package transaction

import "time"

// remnant is all that a server transaction needs once nobody waits for it.
type remnant struct {
	branch   uint64
	status   int32
	until    tick
	response []byte // nil for an INVITE, whose sender has it
}

// tick is a time in milliseconds from the layer's start. It wraps, and is only
// compared with ticks that are near.
type tick uint32

func (l *Layer) now() tick { return tick(time.Since(l.began).Milliseconds()) }

func (t tick) sub(u tick) time.Duration { return time.Duration(int32(t-u)) * time.Millisecond }

// finished is a transaction that only waits for late repeats: an INVITE of ours,
// or else the remnant with the key.
type finished struct {
	until  tick
	key    uint64
	invite *Client
}

// linger forgets a transaction after Timeout, and returns when that is. All wait
// equally long, so one queue and one timer serve them.
func (l *Layer) linger(f finished) tick {
	f.until = l.now() + tick(Timeout.Milliseconds())
	l.finished.push(f)
	if l.sweeper == nil && !l.closed {
		l.sweeper = time.AfterFunc(Timeout, l.sweep)
	}
	return f.until
}

// sweepBatch keeps a sweep from holding the lock for more than a moment.
const sweepBatch = 256

func (l *Layer) sweep() {
	for l.sweepSome() {
	}
}

// sweepSome reports whether more is due.
func (l *Layer) sweepSome() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := l.now()
	for range sweepBatch {
		f := l.finished.first()
		switch {
		case f == nil || l.closed:
			l.finished, l.sweeper = fifo{}, nil
			return false
		case f.until.sub(now) > 0:
			l.sweeper.Reset(max(f.until.sub(now), T1))
			return false
		case f.invite != nil:
			delete(l.clients, f.invite.key)
		case l.remnants[f.key].until == f.until: // or the key has been used again
			delete(l.remnants, f.key)
		}
		l.finished.pop()
	}
	return true
}

// fifo is a queue in blocks, so that it is never copied as it grows.
type fifo struct{ blocks [][]finished }

func (q *fifo) push(f finished) {
	last := len(q.blocks) - 1
	if last < 0 || len(q.blocks[last]) == cap(q.blocks[last]) {
		q.blocks, last = append(q.blocks, make([]finished, 0, 256)), last+1
	}
	q.blocks[last] = append(q.blocks[last], f)
}

func (q *fifo) first() *finished {
	if len(q.blocks) == 0 {
		return nil
	}
	return &q.blocks[0][0]
}

func (q *fifo) pop() {
	q.blocks[0][0] = finished{}
	if q.blocks[0] = q.blocks[0][1:]; len(q.blocks[0]) == 0 {
		q.blocks[0], q.blocks = nil, q.blocks[1:]
	}
}
