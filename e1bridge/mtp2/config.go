package mtp2

import (
	"errors"
	"log/slog"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
)

// Config describes a link.
type Config struct {
	Line   Line
	Timers Timers
	// Logger gets the reason why the line is down. It may be nil.
	Logger *slog.Logger
}

// Validate reports what is wrong with c. It opens nothing.
func (c Config) Validate() error {
	if c.Line == nil {
		return errors.New("the link has no line")
	}
	return c.Timers.Validate()
}

// Timers are those of Q.703 for 64 kbit/s. Zero means the default.
type Timers struct {
	T1  time.Duration // alignment ready
	T2  time.Duration // not aligned
	T3  time.Duration // aligned
	T4n time.Duration // normal proving period
	T4e time.Duration // emergency proving period
	T5  time.Duration // sending SIB
	T6  time.Duration // remote congestion
	T7  time.Duration // excessive delay of acknowledgement
}

// Validate reports each timer that is outside its range.
func (t Timers) Validate() error { return t.resolve() }

func (t *Timers) resolve() error {
	const ms, s = time.Millisecond, time.Second
	return timing.Resolve("MTP2", []timing.Range{
		{Name: "T1", Value: &t.T1, Min: 40 * s, Default: 45 * s, Max: 50 * s},
		{Name: "T2", Value: &t.T2, Min: 5 * s, Default: 5 * s, Max: 150 * s},
		{Name: "T3", Value: &t.T3, Min: 1 * s, Default: 1500 * ms, Max: 2 * s},
		{Name: "T4n", Value: &t.T4n, Min: 7500 * ms, Default: 8200 * ms, Max: 9500 * ms},
		{Name: "T4e", Value: &t.T4e, Min: 400 * ms, Default: 500 * ms, Max: 600 * ms},
		{Name: "T5", Value: &t.T5, Min: 80 * ms, Default: 100 * ms, Max: 120 * ms},
		{Name: "T6", Value: &t.T6, Min: 3 * s, Default: 5 * s, Max: 6 * s},
		{Name: "T7", Value: &t.T7, Min: 500 * ms, Default: 1500 * ms, Max: 2 * s},
	})
}
