package transport

import (
	"testing"
	"testing/synctest"
	"time"
)

// readBacklog reads every 10 ms, and returns when the reader first counts as behind, or -1.
func readBacklog(p *overloadDetector, left backlog, limit time.Duration) time.Duration {
	for start := time.Now(); time.Since(start) <= limit; time.Sleep(10 * time.Millisecond) {
		p.note(left)
		if p.behind {
			return time.Since(start)
		}
	}
	return -1
}

func TestPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p overloadDetector
		want := func(what string, got, ms time.Duration) {
			t.Helper()
			if got != ms*time.Millisecond && (got >= 0 || ms >= 0) {
				t.Errorf("%s: behind after %v, want %d ms", what, got, ms)
			}
			p.note(drained)
		}
		want("keeping up", readBacklog(&p, drained, time.Minute), -1)

		p.note(crowded)
		time.Sleep(time.Minute)
		p.note(crowded)
		want("after a pause", readBacklog(&p, waiting, 250*time.Millisecond), -1)

		want("at first", readBacklog(&p, waiting, time.Second), 410)
		want("again", readBacklog(&p, waiting, time.Second), 110)
		time.Sleep(relapseTime)
		want("much later", readBacklog(&p, waiting, time.Second), 410)
		time.Sleep(relapseTime)
		want("with a full buffer", readBacklog(&p, crowded, time.Second), 60)
	})
}
