package testcall

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
)

// Caller implements "b2bua call".
type Caller struct {
	Target
	Called, Calling string
	Withheld        bool
	// Emergency allows Called to be an emergency number.
	Emergency bool
	// Hold is as in a [simulator.Call]. Timeout bounds the wait for the trunk to come into
	// service, and the wait for each answer.
	Hold, Timeout time.Duration
	Count         int
	Rate          float64 // calls a second
	JSON          bool
}

// Run places the calls and writes their reports to out. It fails unless every call was
// answered and cleared. When ctx ends, it clears the calls in progress.
func (c Caller) Run(ctx context.Context, out, notes io.Writer) error {
	end, err := c.end()
	if err != nil {
		return err
	}
	if !c.Emergency && mayBeEmergency(c.Called, end.Trunk.Profile) {
		return fmt.Errorf("%s may reach an emergency service: agree the test with it, and add --emergency", c.Called)
	}
	// A registration would take the trunk's incoming calls from the gateway.
	end.Trunk.NoAnswer, end.Trunk.Login.Register = c.Timeout, false
	c.Calling = cmp.Or(c.Calling, c.trunkNumber())
	link, err := open(ctx, end)
	if err != nil {
		return err
	}
	phone, err := simulator.StartPhone(link)
	if err != nil {
		return explainOpen(err, end)
	}
	fmt.Fprintf(notes, "Calling by %s.\n", describe(end, link))

	waiting, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	lines := simulator.MaxCalls
	if t := end.Trunk.SS7; t != nil {
		lines = min(lines, len(t.Circuits))
	}
	var s Summary
	if err = link.Ready(waiting); err == nil {
		err = c.placeAll(ctx, phone, lines, func(r Report) error { s.add(r); return c.show(out, r) })
	}
	// Each call has had its time to clear, and its report says whether it did.
	over, stop := context.WithCancel(ctx)
	stop()
	_ = phone.Shutdown(over)
	if c.Count > 1 && s.Calls > 0 {
		err = errors.Join(err, s.write(out, c.JSON))
	}
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return cmp.Or(err, s.verdict())
}

// trunkNumber returns the default calling number that the configuration gives the trunk, or "".
func (c Caller) trunkNumber() string {
	trunk, _ := c.trunk() // Run has found the trunk already.
	return trunk.Profile.Caller.String()
}

// placeAll starts calls at the rate, or more slowly while all lines are busy.
// It hands their reports to done, one at a time.
func (c Caller) placeAll(ctx context.Context, phone *simulator.Phone, lines int, done func(Report) error) (failure error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		calls sync.WaitGroup
		mu    sync.Mutex
		busy  = make(chan struct{}, lines)
		tick  = time.NewTicker(time.Duration(float64(time.Second) / c.Rate))
	)
	defer tick.Stop()
	for n := 0; n < c.Count && ctx.Err() == nil; n++ {
		if n > 0 {
			select {
			case <-tick.C:
			case <-ctx.Done():
			}
		}
		busy <- struct{}{}
		if ctx.Err() != nil {
			break
		}
		calls.Go(func() {
			defer func() { <-busy }()
			r, err := c.place(ctx, phone)
			mu.Lock()
			defer mu.Unlock()
			if err == nil {
				err = done(r)
			}
			failure = cmp.Or(failure, err)
			if err != nil {
				cancel()
			}
		})
	}
	calls.Wait()
	return failure
}

func (c Caller) place(ctx context.Context, phone *simulator.Phone) (Report, error) {
	ended := make(chan Report, 1)
	w := &reportBuilder{done: func(r Report) { ended <- r }}
	result, err := phone.Call(ctx, simulator.Call{From: c.Calling, To: c.Called, Withheld: c.Withheld, Hold: c.Hold, Observer: w.observe})
	if err != nil && !errors.Is(err, context.Canceled) {
		return Report{}, err
	}
	defer time.AfterFunc(clearTime, w.giveUp).Stop()
	r := <-ended
	switch {
	case result.Echoed:
		r.Audio = AudioEcho
	case result.Heard:
		r.Audio = AudioOther
	case result.Answered:
		r.Audio = AudioNone
	}
	return r, nil
}

// show prints a call's report. A single call is drawn as a ladder. Of several calls, only those that failed are listed.
func (c Caller) show(out io.Writer, r Report) (err error) {
	switch {
	case c.JSON:
		err = writeJSON(out, r)
	case c.Count == 1:
		_, err = fmt.Fprintf(out, "\n%s\n%s\n", r.ladder.TwoParty("b2bua call", "called"), r)
	case !r.succeeded():
		_, err = fmt.Fprintln(out, r)
	}
	return err
}
