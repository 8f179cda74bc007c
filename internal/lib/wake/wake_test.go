package wake

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestSignalsCountAsOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := make(chan struct{}, 1)
		Signal(c)
		Signal(c)
		for i, want := range []time.Duration{0, time.Second} {
			began := time.Now()
			if ok := Wait(t.Context(), c, time.After(time.Second)); !ok || time.Since(began) != want {
				t.Errorf("wait %d reported %v after %v, want true after %v", i, ok, time.Since(began), want)
			}
		}
	})
}

func TestSleepEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		began := time.Now()
		if !Sleep(ctx, time.Second) {
			t.Error("a sleep that ended in time reported false")
		}
		if ok := Sleep(ctx, time.Hour); ok || time.Since(began) != time.Minute {
			t.Errorf("a sleep past the deadline reported %v after %v, want false after a minute", ok, time.Since(began))
		}
	})
}
