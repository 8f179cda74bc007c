package m3ua

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// TestKernelSCTP shares one boot among all that needs the guest.
func TestKernelSCTP(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "osmo-stp")
	if !testenv.InGuest(t) {
		return
	}
	t.Run("end to end", func(t *testing.T) { endToEnd(t, "sctp://127.0.0.1:0", 1000) })
	t.Run("IPv6", func(t *testing.T) { endToEnd(t, "sctp://[::1]:0", 20) })
	t.Run("a path fails", pathFails)
	t.Run("osmo-stp", throughSTP)
	t.Run("osmo-stp overrides", overriddenAtSTP)
	t.Run("the kernel's UDP encapsulation", kernelEncapsulation)
}

func ip(t *testing.T, args string) {
	t.Helper()
	if out, err := exec.Command(testenv.Tool(t, "ip"), strings.Fields(args)...).CombinedOutput(); err != nil {
		t.Fatalf("ip %s: %v\n%s", args, err, out)
	}
}

func setSCTP(t *testing.T, name, value string) {
	t.Helper()
	path := "/proc/sys/net/sctp/" + name
	old := must(os.ReadFile(path))
	equal(t, "error", os.WriteFile(path, []byte(value), 0), nil)
	t.Cleanup(func() { equal(t, "error", os.WriteFile(path, old, 0), nil) })
}

func pathFails(t *testing.T) {
	setSCTP(t, "rto_min", "100")
	setSCTP(t, "rto_initial", "200")
	sg := listening(t, "sctp://127.0.0.2/127.0.0.3:2910")
	asp := connecting(t, "sctp://127.0.0.2/127.0.0.3:2910?local=127.0.0.4/127.0.0.5:2911")
	asp.hears("2 resumed")
	sg.hears("1 resumed")
	equal(t, "the ASP's address", sg.Status().Associations[0].Peer, "127.0.0.4:2911")
	exchange(t, asp, sg, 20)

	// Packets for the primary address of each side go to a device that drops them.
	ip(t, "link add void type dummy")
	ip(t, "link set void up")
	ip(t, "route add 127.0.0.2 dev void table local")
	ip(t, "route add 127.0.0.4 dev void table local")
	equal(t, "error", os.WriteFile("/proc/sys/net/ipv4/conf/void/route_localnet", []byte("1"), 0), nil)
	defer ip(t, "link delete void")
	exchange(t, asp, sg, 20)
	if dropped := must(os.ReadFile("/sys/class/net/void/statistics/tx_packets")); string(dropped) == "0\n" {
		t.Error("no packet took the failed path")
	}
	equal(t, "associations lost", asp.Status().Counters.AssociationsLost, 0)
}

// aspOfSTP starts the ASP that osmo-stp.cfg knows by point code 1 or 2.
func aspOfSTP(t *testing.T, scheme string, own uint32) *node {
	return startNode(t, Config{
		Peers:          peers(fmt.Sprintf("%s://127.0.0.1:2905?local=127.0.0.1:%d", scheme, 2905+own)),
		RoutingContext: new(10 * own), Mode: Override, Destinations: codes(mtp.PointCode(3 - own)), Timers: slack,
	})
}

func throughSTP(t *testing.T) {
	kill := testenv.STP(t)
	one := aspOfSTP(t, "sctp", 1)
	one.hears("2 resumed") // osmo-stp 1.6 sends no DUNA for an AS that has never been up
	two := aspOfSTP(t, "sctp", 2)
	two.hears("1 resumed")
	one.hears("2 announced")
	exchange(t, one, two, 200)

	two.Close()
	one.hears("2 paused") // by DUNA
	two = aspOfSTP(t, "sctp", 2)
	two.hears("1 resumed")
	one.hears("2 resumed") // by DAVA

	kill()
	one.hears("2 paused")
	two.hears("1 paused")
	testenv.STP(t)
	one.hears("2 resumed")
	two.hears("1 resumed")
	exchange(t, one, two, 20)
	for _, n := range []*node{one, two} {
		c := n.Status().Counters
		equal(t, "refused, errors and losses", []uint64{c.Refused, c.PeerErrors, c.AssociationsLost}, []uint64{0, 0, 1})
	}
}

func overriddenAtSTP(t *testing.T) {
	testenv.STP(t)
	first, far := aspOfSTP(t, "sctp", 1), aspOfSTP(t, "sctp", 2)
	first.hears("2 resumed")
	far.hears("1 resumed")
	second := startNode(t, Config{
		Peers:          peers("sctp://127.0.0.1:2905?local=127.0.0.1:2908"),
		RoutingContext: new(uint32(10)), Mode: Override, Destinations: codes(2), Timers: slack,
	})
	second.hears("2 resumed")
	first.hears("2 paused")
	first.reaches("standby")
	exchange(t, second, far, 20)

	second.Close()
	first.hears("2 resumed")
	far.hears("1 paused", "1 resumed") // osmo-stp sends DUNA while the AS is pending
	exchange(t, first, far, 20)
}

func kernelEncapsulation(t *testing.T) {
	setSCTP(t, "udp_port", "9899")
	t.Run("to osmo-stp", func(t *testing.T) {
		testenv.STP(t)
		one, two := aspOfSTP(t, "sctp+udp", 1), aspOfSTP(t, "sctp", 2)
		one.hears("2 resumed")
		two.hears("1 resumed")
		exchange(t, one, two, 200)
		equal(t, "errors", one.Status().Counters.PeerErrors, 0)
	})
	t.Run("from the kernel", func(t *testing.T) {
		sg := listening(t, "sctp+udp://127.0.0.1:2912?udp_port=9900")
		setSCTP(t, "encap_port", "9900")
		asp := connecting(t, "sctp://127.0.0.1:2912?local=127.0.0.1")
		asp.hears("2 resumed")
		sg.hears("1 resumed")
		exchange(t, asp, sg, 200)
		asp.Close()
		sg.hears("1 paused")
	})
}
