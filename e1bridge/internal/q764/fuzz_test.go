package q764

import (
	"testing"

	"github.com/isthmus/isthmus/isup"
)

// FuzzReceive plays a script on a circuit in any state. A step is an octet that
// picks an event, or else gives the length of a message that follows. The bench
// checks each step, and that all which is sent decodes and fits.
func FuzzReceive(f *testing.F) {
	events := everyEvent()
	long := newIAM("8", append(bulky[:1:1], withCheck)...)
	for i, m := range append(everyMessage(), announcing(long, true), announcing(acm, true), withUnknown(iam, isup.ParameterInstruction{DiscardParameter: true})) {
		octets := must(m.MarshalBinary())
		f.Add(uint8(i), append(append([]byte{byte(len(events) + len(octets))}, octets...), byte(i), byte(len(events)-1)))
	}
	f.Fuzz(func(t *testing.T, state uint8, script []byte) {
		b := benchIn(t, State(state)%stateCount)
		for script = script[:min(len(script), 600)]; len(script) > 0; {
			step := int(script[0])
			script = script[1:]
			if step < len(events) {
				events[step].happen(b)
				continue
			}
			n := min(step-len(events), len(script))
			b.take(b.Receive(b.clock, 1, script[:n]))
			script = script[n:]
		}
		b.recovers()
	})
}
