package admin

import (
	"fmt"
	"net/http"
	"strings"
)

func isAPI(path string) bool { return strings.HasPrefix(path, "/api/") }

// router has a separate mux for /api/, so that a page mounted on / does not answer for unknown API routes.
type router struct{ api, pages http.ServeMux }

func (m *router) handleFunc(pattern string, handler http.HandlerFunc) {
	_, path, _ := strings.Cut(pattern, "/")
	m.muxOf("/"+path).Handle(pattern, handler)
}

func (m *router) muxOf(path string) *http.ServeMux {
	if isAPI(path) {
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
