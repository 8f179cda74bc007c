package cdr

import (
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

// reportEvery is the least time between two reports of an error that persists.
const reportEvery = time.Minute

// errorLog counts and logs what goes wrong with the file.
type errorLog struct {
	log   *slog.Logger
	count atomic.Uint64

	failed time.Time // when a failure was last logged, or zero while writing works
	warned loglimit.Limiter
}

// fail notes that records could not be written.
func (t *errorLog) fail(err error, s Stats) {
	t.count.Add(1)
	if time.Since(t.failed) >= reportEvery {
		t.failed = time.Now()
		t.log.Error("cannot write call records", "error", err, "queued", s.Queued, "lost", s.Lost)
	}
}

func (t *errorLog) recover(s Stats) {
	if !t.failed.IsZero() {
		t.failed = time.Time{}
		t.log.Info("call records are written again", "lost", s.Lost)
	}
}

// warn notes an error that does not stop the writing, such as of a rotation.
func (t *errorLog) warn(err error) {
	if err == nil {
		return
	}
	t.count.Add(1)
	if t.warned.Allow(time.Now(), reportEvery) {
		t.log.Warn("cannot maintain the files of call records", "error", err)
	}
}
