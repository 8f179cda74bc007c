package call

import "sync"

// maxWaiting bounds the messages that wait for one call.
const maxWaiting = 256

// queue runs functions one at a time, in order. It has no goroutine: whoever
// finds it idle runs it until it is empty, so a call at rest costs no stack.
type queue struct {
	owner interface{ panicked(recovered any) }

	// next holds the functions that the running one has scheduled with later. They run before anything that was posted,
	// so that each message has had all its effects before the next message is handled.
	next []func()

	mu      sync.Mutex
	waiting []func()
	running bool
}

// post adds f to the queue, and reports false if the queue is full. With always it ignores the limit. The limit is for
// what peers control, while a call's own timers are few and must not be lost.
func (q *queue) post(f func(), always bool) bool {
	q.mu.Lock()
	if q.running {
		admitted := always || len(q.waiting) < maxWaiting
		if admitted {
			q.waiting = append(q.waiting, f)
		}
		q.mu.Unlock()
		return admitted
	}
	q.running = true
	q.mu.Unlock()
	for ; f != nil; f = q.take() {
		q.run(f)
	}
	return true
}

// later runs f when the running function has returned.
func (q *queue) later(f func()) { q.next = append(q.next, f) }

// take returns what is to run next, or nil when the queue has gone idle.
func (q *queue) take() func() {
	if len(q.next) > 0 {
		return shift(&q.next)
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.running = len(q.waiting) > 0
	if !q.running {
		return nil
	}
	return shift(&q.waiting)
}

func shift(list *[]func()) func() {
	f := (*list)[0]
	*list = (*list)[1:]
	if len(*list) == 0 {
		*list = nil // The array, and all that its functions hold, can now be garbage collected.
	}
	return f
}

// run calls f at once, and reports whether it returned without a panic.
func (q *queue) run(f func()) (returned bool) {
	defer func() {
		if r := recover(); r != nil {
			q.owner.panicked(r)
		}
	}()
	f()
	return true
}
