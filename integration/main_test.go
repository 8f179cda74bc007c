// Package integration tests the built binary against programs that others
// wrote. docs/testing.md says what they need.
package integration

import (
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

// eachNetwork runs a test over UDP and over TCP, beside other tests.
func eachNetwork(t *testing.T, test func(t *testing.T, network string)) {
	t.Parallel()
	for _, network := range []string{"udp", "tcp"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			test(t, network)
		})
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func contains(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

// connect takes a call of scripted peers from its INVITE to the ACK.
func connect(caller *siptest.Dialog, called *siptest.Peer) *siptest.Dialog {
	b := called.Accept()
	b.Respond(180, siptest.ISUP(acm))
	caller.Expect("180")
	b.Respond(200, audio, siptest.ISUP(anm))
	caller.Expect("200")
	caller.Ack()
	b.Expect("ACK")
	return b
}
