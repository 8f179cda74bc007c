package admin

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/sip"
)

// keptRefusals is how many refusals are listed for each reason, and for emergency calls.
const keptRefusals = 32

// RefusalReport is the response of /api/refusals.
type RefusalReport struct {
	// Counts has the number of refusals since the start for every reason.
	Counts map[string]uint64 `json:"counts"`
	// Emergency is how many of the refusals were emergency calls.
	Emergency uint64 `json:"emergency"`
	// EmergencyIAMs is how many of those emergency calls were IAMs on a circuit.
	EmergencyIAMs uint64 `json:"emergency_iams"`
	// Latest lists the recent refusals, newest first.
	Latest []Refusal `json:"latest"`
}

// Refusal is a SIP message, a connection or an IAM that reached no call. See [sip.Refusal] and [e1bridge.Refusal].
type Refusal struct {
	At        time.Time `json:"at"`
	Reason    string    `json:"reason"`
	Source    string    `json:"source"`
	Status    int       `json:"status,omitempty"`
	Method    string    `json:"method,omitempty"`
	Called    string    `json:"called,omitempty"`
	Emergency bool      `json:"emergency"`
	Detail    string    `json:"detail,omitempty"`
}

// Refusals counts, logs and lists what the SIP server and the circuits refuse outside any call.
// Each reason has a list and a log limit of its own, and so have emergency calls,
// so that a flood of one kind hides no other. It is safe for concurrent use.
type Refusals struct {
	log *slog.Logger

	mu            sync.Mutex
	counts        map[string]uint64
	lists         map[string]*refusalList
	emergency     refusalList
	emergencyIAMs uint64
}

// refusalList is a ring of the latest refusals of one kind.
type refusalList struct {
	added  uint64
	ring   [keptRefusals]keptRefusal
	logged loglimit.Limiter
}

// keptRefusal is a refusal in a ring. The source of a SIP request is formatted only when it is shown.
type keptRefusal struct {
	Refusal
	transport sip.Transport
	address   netip.AddrPort
}

func (k keptRefusal) isIAM() bool { return k.Source != "" }

func (k keptRefusal) shown() Refusal {
	k.At = k.At.UTC()
	if !k.isIAM() {
		k.Source = string(k.transport) + "://" + k.address.String()
	}
	return k.Refusal
}

// NewRefusals returns an empty Refusals that logs to log.
func NewRefusals(log *slog.Logger) *Refusals {
	r := &Refusals{log: log, counts: map[string]uint64{}, lists: map[string]*refusalList{}}
	for _, reason := range sip.RefusalReasons() {
		r.counts[string(reason)], r.lists[string(reason)] = 0, new(refusalList)
	}
	for _, reason := range e1bridge.RefusalReasons() {
		r.counts[string(reason)], r.lists[string(reason)] = 0, new(refusalList)
	}
	return r
}

// Add serves as [sip.Config.Refused]. It allocates only for a line of the log.
func (r *Refusals) Add(s sip.Refusal) {
	refusal := Refusal{Reason: string(s.Reason), Status: s.Status, Method: s.Method, Called: s.Called, Emergency: s.Emergency, Detail: s.Detail}
	r.add("SIP request refused", keptRefusal{refusal, s.Transport, s.Source})
}

// AddIAM serves as [e1bridge.Config.Refused].
func (r *Refusals) AddIAM(iam e1bridge.Refusal) {
	r.add("IAM refused", keptRefusal{Refusal: Refusal{
		Reason: string(iam.Reason), Source: fmt.Sprintf("OPC %s, DPC %s, CIC %d", iam.OPC, iam.DPC, iam.CIC),
		Method: "IAM", Called: iam.Called, Emergency: iam.Emergency, Detail: iam.Detail,
	}})
}

func (r *Refusals) add(message string, refusal keptRefusal) {
	list := r.lists[refusal.Reason]
	if refusal.Emergency {
		list = &r.emergency
	}
	refusal.At = time.Now()
	r.mu.Lock()
	r.counts[refusal.Reason]++
	total := r.counts[refusal.Reason]
	if refusal.Emergency && refusal.isIAM() {
		r.emergencyIAMs++
	}
	list.ring[list.added%keptRefusals] = refusal
	list.added++
	r.mu.Unlock()
	if list.logged.Allow(refusal.At, time.Second) {
		r.warn(message, refusal, total)
	}
}

func (r *Refusals) warn(message string, refusal keptRefusal, total uint64) {
	attrs := []slog.Attr{
		slog.String("reason", refusal.Reason), slog.String("source", refusal.shown().Source), slog.Int("status", refusal.Status),
		slog.String("method", refusal.Method), slog.String("called", refusal.Called), slog.Bool("emergency", refusal.Emergency),
		slog.String("detail", refusal.Detail), slog.Uint64("total", total),
	}
	attrs = slices.DeleteFunc(attrs, func(a slog.Attr) bool { return a.Value.String() == "" || a.Key == "status" && refusal.isIAM() })
	r.log.LogAttrs(context.Background(), slog.LevelWarn, message, attrs...)
}

// Report returns the counts and the latest refusals.
func (r *Refusals) Report() RefusalReport {
	r.mu.Lock()
	report := RefusalReport{Counts: maps.Clone(r.counts), Emergency: r.emergency.added, EmergencyIAMs: r.emergencyIAMs, Latest: []Refusal{}}
	latest := slices.Clone(r.emergency.kept())
	for _, list := range r.lists {
		latest = append(latest, list.kept()...)
	}
	r.mu.Unlock()
	slices.SortFunc(latest, func(a, b keptRefusal) int { return b.At.Compare(a.At) })
	for _, refusal := range latest {
		report.Latest = append(report.Latest, refusal.shown())
	}
	return report
}

func (l *refusalList) kept() []keptRefusal { return l.ring[:min(l.added, keptRefusals)] }
