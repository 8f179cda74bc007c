package transaction

import (
	"fmt"
	"math"
	"testing"
	"time"
)

func TestLinger(t *testing.T) {
	run(t, "while the ticks wrap", func(b *bench) {
		b.began = b.began.Add(10*time.Second - math.MaxUint32*time.Millisecond)
		respond(b.Accept(request("INFO", "1"), overUDP, nil), 200)
		b.expect(20*time.Second, "200@0")
		respond(b.Accept(request("BYE", "1"), overUDP, nil), 200)
		b.expect(12*time.Second, "200@20")
		b.match("INFO", "1", Fresh)
		b.match("BYE", "1", Absorbed)
		b.expect(20*time.Second, "200@32")
		b.match("BYE", "1", Fresh)
	})
	run(t, "a key that is used again gets its own time", func(b *bench) {
		respond(b.Accept(request("BYE", "1"), overUDP, nil), 500)
		b.expect(20*time.Second, "500@0")
		b.match("BYE", "2", Fresh)
		respond(b.Accept(request("BYE", "2"), overUDP, nil), 200)
		b.expect(31*time.Second, "200@20")
		b.match("BYE", "2", Absorbed)
		b.expect(time.Second, "200@51")
		b.match("BYE", "2", Fresh)
	})
	run(t, "more than one sweep's batch", func(b *bench) {
		for i := range 3*sweepBatch + 1 {
			respond(b.Accept(request(fmt.Sprint("M", i), "1"), overUDP, nil), 200)
		}
		b.log = nil
		if b.expect(Timeout, ""); b.Len() != 0 {
			b.t.Errorf("%d are left", b.Len())
		}
	})
}
