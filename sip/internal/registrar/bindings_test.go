package registrar

import (
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

func TestLoneNodeKeepsNothingOfEndedBindings(t *testing.T) {
	var b Bindings
	for i := range 20 {
		register(t, &b, fmt.Sprint("sip:", i), 60)
	}
	if n := len(b.byUser["alice"]); n != maxBindings {
		t.Errorf("%d updates are kept", n)
	}
	register(t, &b, "*", 0)
	if len(b.byUser)+len(b.byRemote) != 0 {
		t.Errorf("%v and %v are left", b.byUser, b.byRemote)
	}
}

// Behind a dispatcher, all phones have one address and port.
func BenchmarkRefreshBehindADispatcher(b *testing.B) {
	req, err := wire.Parse([]byte("REGISTER sip:h SIP/2.0\nVia: SIP/2.0/UDP h\nFrom: sip:h\nTo: sip:h\nCall-ID: 1\nCSeq: 1 REGISTER\nContact: sip:1\n\n"))
	if err != nil {
		b.Fatal(err)
	}
	for _, users := range []int{100, 100_000} {
		b.Run(fmt.Sprint(users), func(b *testing.B) {
			bindings := nodeNamed("a")
			refresh := func(i int) {
				if _, err := bindings.Register(fmt.Sprint(i%users), req, flow); err != nil {
					b.Fatal(err)
				}
			}
			for i := range users {
				refresh(i)
			}
			for i := 0; b.Loop(); i++ {
				refresh(i)
			}
		})
	}
}
