package admin

import (
	"time"

	"github.com/isthmus/isthmus/internal/lib/version"
)

// Status is the response of /api/status.
type Status struct {
	Build   version.Info `json:"build"`
	Started time.Time    `json:"started_at"`
	Loaded  time.Time    `json:"loaded_at"`
	// ReloadRefused is set if the last reload was refused.
	ReloadRefused bool `json:"reload_refused"`
	// Now is the time by the gateway's clock, from which a client can compute ages.
	Now time.Time `json:"now"`
	// Ready is false once the gateway is shutting down.
	Ready    bool          `json:"ready"`
	Calls    int           `json:"calls"`
	MaxCalls int           `json:"max_calls"`
	Trunks   map[State]int `json:"trunks"`
	// Draining names the trunks that take no new calls.
	Draining []string `json:"draining"`
}

func (s Sources) status() Status {
	cfg := s.Config()
	loaded, refused := s.Loaded()
	status := Status{
		Build: version.Get(), Loaded: loaded.UTC(), ReloadRefused: refused,
		Started: s.Started.UTC(), Now: time.Now().UTC(), Ready: s.Ready(), Calls: s.Calls.Len(), MaxCalls: cfg.Limits.Calls,
		Trunks: map[State]int{Up: 0, Degraded: 0, Down: 0, Unknown: 0, Standby: 0}, Draining: []string{},
	}
	for _, c := range cfg.Trunks {
		t := s.trunk(c)
		status.Trunks[t.State]++
		if t.Draining {
			status.Draining = append(status.Draining, t.Name)
		}
	}
	return status
}
