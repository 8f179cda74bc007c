// Package admin serves the gateway's health, state and controls over HTTP.
package admin

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/ledger"
	"github.com/isthmus/isthmus/internal/ss7"
	"github.com/isthmus/isthmus/sip"
)

// Sources is what the API reports on.
type Sources struct {
	// Config returns the configuration in force.
	Config        func() *config.Config
	Calls         *ledger.Ledger
	Registrations func(trunk string) []sip.Registration
	SS7           func(trunk string) *ss7.Status
	Peers         func(trunk string) []sip.PeerState
	// Ready reports whether new calls are taken.
	Ready   func() bool
	Started time.Time

	// Routes are further handlers, by their [http.ServeMux] pattern such as
	// "GET /metrics". They stand behind the same guard as the API's own.
	Routes map[string]http.Handler
}

// NewServer returns the API's server, for the caller to start and to close.
func NewServer(s Sources, log *slog.Logger) *http.Server {
	var mux router
	mux.handleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.handleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if s.Ready() {
			fmt.Fprintln(w, "ok")
		} else {
			http.Error(w, "shutting down", http.StatusServiceUnavailable)
		}
	})
	mux.handleFunc("GET /api/status", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.status()) })
	mux.handleFunc("GET /api/calls", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.calls()) })
	mux.handleFunc("GET /api/trunks", func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, s.Trunks()) })
	mux.handleFunc("GET /api/trunks/{name}/circuits", answer(s.getCircuits))
	for pattern, handler := range s.Routes {
		mux.handleFunc(pattern, handler.ServeHTTP)
	}
	return &http.Server{
		Handler:        localOnly(&mux),
		ReadTimeout:    5 * time.Second,
		WriteTimeout:   30 * time.Second,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
}

// router keeps /api/ apart, so that a page mounted on / does not answer for it.
type router struct{ api, pages http.ServeMux }

func (m *router) handleFunc(pattern string, handler http.HandlerFunc) {
	m.muxOf(pattern[strings.Index(pattern, "/"):]).Handle(pattern, handler)
}

func (m *router) muxOf(path string) *http.ServeMux {
	if strings.HasPrefix(path, "/api/") {
		return &m.api
	}
	return &m.pages
}

func (m *router) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	mux := m.muxOf(r.URL.Path)
	if _, pattern := mux.Handler(r); pattern == "" {
		w = unrouted{w, r}
	}
	mux.ServeHTTP(w, r)
}

// unrouted turns the mux's own 404 and 405 into JSON.
type unrouted struct {
	http.ResponseWriter
	request *http.Request
}

func (u unrouted) WriteHeader(status int) {
	WriteError(u.ResponseWriter, status, fmt.Sprintf("there is no route %s %s", u.request.Method, u.request.URL.EscapedPath()))
}

func (unrouted) Write(text []byte) (int, error) { return len(text), nil }
