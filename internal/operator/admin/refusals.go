package admin

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/sip"
)

// keptRefusals is how many refusals are listed for each reason, and for emergency calls.
const keptRefusals = 32

// RefusalReport is the response of /api/refusals.
type RefusalReport struct {
	// Counts has the number of refusals since the start for every reason.
	Counts map[sip.RefusalReason]uint64 `json:"counts"`
	// Emergency is how many of the refusals were emergency calls.
	Emergency uint64 `json:"emergency"`
	// Latest lists the recent refusals, newest first.
	Latest []Refusal `json:"latest"`
}

// Refusal is a SIP message or connection that reached no call. See [sip.Refusal].
type Refusal struct {
	At        time.Time         `json:"at"`
	Reason    sip.RefusalReason `json:"reason"`
	Source    string            `json:"source"`
	Status    int               `json:"status,omitempty"`
	Method    string            `json:"method,omitempty"`
	Called    string            `json:"called,omitempty"`
	Emergency bool              `json:"emergency"`
	Detail    string            `json:"detail,omitempty"`
}

// Refusals counts, logs and lists what the SIP server refuses outside any call.
// Each reason has a list and a log limit of its own, and so have emergency calls,
// so that a flood of one kind hides no other. It is safe for concurrent use.
type Refusals struct {
	log *slog.Logger

	mu        sync.Mutex
	counts    map[sip.RefusalReason]uint64
	lists     map[sip.RefusalReason]*refusalList
	emergency refusalList
}

// refusalList is a ring of the latest refusals of one kind.
type refusalList struct {
	added  uint64
	ring   [keptRefusals]timedRefusal
	logged loglimit.Limiter
}

type timedRefusal struct {
	sip.Refusal
	at time.Time
}

// NewRefusals returns an empty Refusals that logs to log.
func NewRefusals(log *slog.Logger) *Refusals {
	r := &Refusals{log: log, counts: map[sip.RefusalReason]uint64{}, lists: map[sip.RefusalReason]*refusalList{}}
	for _, reason := range sip.RefusalReasons() {
		r.counts[reason], r.lists[reason] = 0, new(refusalList)
	}
	return r
}

// Add serves as [sip.Config.Refused]. It allocates only for a line of the log.
func (r *Refusals) Add(refusal sip.Refusal) {
	list := r.lists[refusal.Reason]
	if refusal.Emergency {
		list = &r.emergency
	}
	now := time.Now()
	r.mu.Lock()
	r.counts[refusal.Reason]++
	total := r.counts[refusal.Reason]
	list.ring[list.added%keptRefusals] = timedRefusal{refusal, now}
	list.added++
	r.mu.Unlock()
	if list.logged.Allow(now, time.Second) {
		r.warn(refusal, total)
	}
}

func (r *Refusals) warn(refusal sip.Refusal, total uint64) {
	attrs := []slog.Attr{
		slog.String("reason", string(refusal.Reason)), slog.String("source", sourceOf(refusal)), slog.Int("status", refusal.Status),
		slog.String("method", refusal.Method), slog.String("called", refusal.Called), slog.Bool("emergency", refusal.Emergency),
		slog.String("detail", refusal.Detail), slog.Uint64("total", total),
	}
	attrs = slices.DeleteFunc(attrs, func(a slog.Attr) bool { return a.Value.String() == "" })
	r.log.LogAttrs(context.Background(), slog.LevelWarn, "SIP request refused", attrs...)
}

func sourceOf(r sip.Refusal) string { return string(r.Transport) + "://" + r.Source.String() }

// Report returns the counts and the latest refusals.
func (r *Refusals) Report() RefusalReport {
	r.mu.Lock()
	report := RefusalReport{Counts: maps.Clone(r.counts), Emergency: r.emergency.added, Latest: []Refusal{}}
	latest := slices.Clone(r.emergency.kept())
	for _, list := range r.lists {
		latest = append(latest, list.kept()...)
	}
	r.mu.Unlock()
	slices.SortFunc(latest, func(a, b timedRefusal) int { return b.at.Compare(a.at) })
	for _, t := range latest {
		report.Latest = append(report.Latest, Refusal{
			At: t.at.UTC(), Reason: t.Reason, Source: sourceOf(t.Refusal), Status: t.Status,
			Method: t.Method, Called: t.Called, Emergency: t.Emergency, Detail: t.Detail,
		})
	}
	return report
}

func (l *refusalList) kept() []timedRefusal { return l.ring[:min(l.added, keptRefusals)] }
