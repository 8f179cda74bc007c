// Package admin serves the HTTP admin API: the gateway's health, the state of its trunks and calls, and the operator's actions.
package admin

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

// Sources is what the API reports and acts on.
type Sources struct {
	// Config returns the configuration in force.
	Config        func() *config.Config
	Calls         *ledger.Ledger
	Registrations func(trunk string) []sip.Registration
	SS7           func(trunk string) *ss7.Status
	Peers         func(trunk string) []sip.PeerState
	Refusals      func() RefusalReport
	Draining      func(trunk string) bool
	// Ready reports whether new calls are taken.
	Ready   func() bool
	Started time.Time
	// Loaded says when the configuration in force was read, and whether a reload has been refused since.
	Loaded func() (at time.Time, refused bool)

	// Release ends a call, and reports whether it exists. Drain fails if there is no such trunk.
	Release  func(id string, cause isup.Cause) bool
	Drain    func(trunk string, on bool) error
	Maintain func(trunk string, action ss7.Action, circuits []isup.CIC) error
	Reload   func(context.Context) (changes []string, warnings config.Problems, err error)

	// Routes holds further handlers by their [http.ServeMux] pattern, such as "GET /metrics".
	// The API's access checks apply to them too.
	Routes map[string]http.Handler
}

// api serves the routes that change something, and so must be logged.
type api struct {
	Sources
	log *slog.Logger
}

func (s Sources) token() string { return s.Config().Admin.Token }

// NewServer returns the API's server, for the caller to start and to close.
func NewServer(s Sources, log *slog.Logger) *http.Server {
	a, mux := &api{s, log}, new(router)
	mux.handleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.handleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if s.Ready() {
			fmt.Fprintln(w, "ok")
			s.listStandby(w)
		} else {
			http.Error(w, "shutting down", http.StatusServiceUnavailable)
		}
	})
	mux.handleFunc("GET /api/status", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.status()) })
	mux.handleFunc("GET /api/calls", limitConcurrency(maxLists, s.serveCalls))
	mux.handleFunc("GET /api/refusals", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.Refusals()) })
	mux.handleFunc("GET /api/trunks", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.Trunks()) })
	mux.handleFunc("GET /api/trunks/{name}", jsonHandler(s.getTrunk))
	mux.handleFunc("GET /api/trunks/{name}/circuits", jsonHandler(s.getCircuits))

	mux.handleFunc("DELETE /api/calls/{id}", jsonHandler(a.release))
	mux.handleFunc("POST /api/trunks/{name}/drain", jsonHandler(a.drain("drain", true)))
	mux.handleFunc("POST /api/trunks/{name}/undrain", jsonHandler(a.drain("undrain", false)))
	for _, action := range []ss7.Action{ss7.Block, ss7.Unblock, ss7.Reset} {
		mux.handleFunc("POST /api/trunks/{name}/circuits/"+string(action), jsonHandler(a.maintain(action)))
	}
	mux.handleFunc("POST /api/reload", a.serveReload)
	for pattern, handler := range s.Routes {
		mux.handleFunc(pattern, handler.ServeHTTP)
	}

	strangers := loglimit.New(log, 1) // Anyone who can reach the port can cause these lines.
	return &http.Server{
		Handler:        &guard{next: mux, token: s.token, log: strangers},
		ReadTimeout:    5 * time.Second,
		WriteTimeout:   30 * time.Second,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       slog.NewLogLogger(strangers.Handler(), slog.LevelWarn),
	}
}
