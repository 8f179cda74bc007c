package mtp3

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

// Config describes a signalling end point and its link set.
type Config struct {
	// PointCode is our own, and Adjacent the one at the far end of the links.
	PointCode, Adjacent mtp.PointCode
	// Destinations are the points that ISUP talks to. If there are none, it is
	// Adjacent alone. Any other is reached with Adjacent as a transfer point.
	Destinations []mtp.PointCode
	Network      mtp.Network
	Links        []Link
	Timers       Timers
	LinkTimers   mtp2.Timers
	// Logger gets the changes of links and routes, and discarded messages. It may be nil.
	Logger *slog.Logger
}

// Link describes a link of the set.
type Link struct {
	// SLC is the signalling link code, 0 to 15. Both ends must give a link the same.
	SLC  uint8
	Line mtp2.Line
}

// Validate reports all that is wrong with c. It opens nothing.
func (c Config) Validate() error {
	problems := []error{c.Timers.resolve(), c.LinkTimers.Validate()}
	refuse := func(format string, args ...any) { problems = append(problems, fmt.Errorf(format, args...)) }
	if c.Network > mtp.NationalSpare {
		refuse("there is no %v", c.Network)
	}
	far := append([]mtp.PointCode{c.Adjacent}, c.Destinations...)
	if highest := max(c.PointCode, slices.Max(far)); highest > mtp.MaxPointCode {
		refuse("point code %v is above %v", highest, mtp.MaxPointCode)
	}
	if slices.Contains(far, c.PointCode) {
		refuse("point code %v is both our own and the far end's", c.PointCode)
	}
	for i, pc := range c.Destinations {
		if slices.Contains(c.Destinations[:i], pc) {
			refuse("destination %v is given twice", pc)
		}
	}
	if len(c.Links) == 0 {
		refuse("a link set needs a link")
	}
	for i, l := range c.Links {
		switch earlier := c.Links[:i]; {
		case l.SLC >= slsCount:
			refuse("link code %d is above %d", l.SLC, slsCount-1)
		case slices.ContainsFunc(earlier, func(e Link) bool { return e.SLC == l.SLC }):
			refuse("link code %d is given twice", l.SLC)
		case l.Line == nil:
			refuse("link %d has no line", l.SLC)
		case slices.ContainsFunc(earlier, func(e Link) bool { return e.Line != nil && e.Line.String() == l.Line.String() }):
			refuse("two links are on %v", l.Line)
		}
	}
	return errors.Join(problems...)
}

// Timers are those of Q.704 and Q.707 that an end point needs. Zero means the default.
type Timers struct {
	T1  time.Duration // delay against mis-sequencing on a time-controlled changeover
	T2  time.Duration // waiting for the changeover acknowledgement
	T4  time.Duration // waiting for the changeback acknowledgement
	T5  time.Duration // waiting for the changeback acknowledgement, second attempt
	T10 time.Duration // interval between route set tests
	T17 time.Duration // delay before a failed link is started again
	T19 time.Duration // time after our TRA in which the far end's is not answered
	// T21 is the wait for the far end's TRA. Q.704 asks for 63 to 65 s. The default
	// is far less, since some exchanges never send one.
	T21    time.Duration
	TestT1 time.Duration // waiting for SLTA
	TestT2 time.Duration // interval between link tests
}

// Validate reports each timer that is outside its range.
func (t Timers) Validate() error { return t.resolve() }

func (t *Timers) resolve() error {
	const ms, s = time.Millisecond, time.Second
	return timing.Resolve("MTP3", []timing.Range{
		{Name: "T1", Value: &t.T1, Min: 500 * ms, Default: 800 * ms, Max: 1200 * ms},
		{Name: "T2", Value: &t.T2, Min: 700 * ms, Default: 1400 * ms, Max: 2 * s},
		{Name: "T4", Value: &t.T4, Min: 500 * ms, Default: 800 * ms, Max: 1200 * ms},
		{Name: "T5", Value: &t.T5, Min: 500 * ms, Default: 800 * ms, Max: 1200 * ms},
		{Name: "T10", Value: &t.T10, Min: 30 * s, Default: 30 * s, Max: 60 * s},
		{Name: "T17", Value: &t.T17, Min: 800 * ms, Default: 1 * s, Max: 1500 * ms},
		{Name: "T19", Value: &t.T19, Min: 67 * s, Default: 68 * s, Max: 69 * s},
		{Name: "T21", Value: &t.T21, Min: 1 * s, Default: 3 * s, Max: 65 * s},
		{Name: "TestT1", Value: &t.TestT1, Min: 4 * s, Default: 4 * s, Max: 12 * s},
		{Name: "TestT2", Value: &t.TestT2, Min: 30 * s, Default: 30 * s, Max: 90 * s},
	})
}
