// Package soak looks for what the built gateway leaks over many calls, reloads
// and link cuts. "make soak" runs it, and docs/testing.md has its method.
package soak

import (
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

var (
	length = flag.Duration("length", 0, "of the soak, after its warm-up; without it the test is skipped")
	rate   = flag.Int("rate", 50, "calls a second")
)

func TestMain(m *testing.M) {
	flag.Parse()
	if *length == 0 {
		os.Exit(m.Run()) // without a build of the gateway
	}
	os.Exit(rig.Main(m))
}

func TestSoak(t *testing.T) {
	if *length == 0 {
		t.Skip(`run it with "make soak"`)
	}
	n := startNetwork(t)
	load, trouble := newLoad(n), &trouble{network: n}

	// run returns the highest of what it read each second.
	run := func(length time.Duration) (peak usage) {
		stop := load.start()
		defer stop()
		tick := time.NewTicker(time.Second)
		defer tick.Stop()
		for second, began := 0, time.Now(); time.Since(began) < length; second++ {
			trouble.cause(second)
			peak.raise(n.scrape().usage())
			n.browse()
			<-tick.C
		}
		trouble.mend()
		return peak
	}
	run(round * time.Second) // so that every buffer and path has been used
	before := n.rest()
	t.Logf("the baseline is taken; the soak ends at %s", time.Now().Add(*length).Format(time.TimeOnly))
	peak := run(*length)
	after := n.rest()

	compare(t, before, peak, after)
	load.judge(t)
	fmt.Printf("%d reloads applied, %d refused, %d cuts, %d posts of spans\n", trouble.applied, trouble.refused, trouble.cuts, n.exports.Load())
	if n.exports.Load() == 0 {
		t.Error("no trace was exported")
	}
	n.checkRecords(load)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
