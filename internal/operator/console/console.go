// Package console serves the web console: its pages, which are plain ES modules
// in the folder web, and the routes that they need beside the admin API's.
package console

import (
	"cmp"
	"embed"
	"net/http"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/report/history"
)

//go:embed web
var web embed.FS

// policy is the Content Security Policy. It lets a page load only the console's own files,
// and stops the browser from parsing strings as markup, which the pages never need.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Console is what the console shows.
type Console struct {
	// Config returns the configuration in force.
	Config  func() *config.Config
	History *history.History
	// Reveal must equal the ledger's setting, so that a call's summary and its messages are masked alike.
	Reveal bool
}

// Routes returns the handlers by their [http.ServeMux] pattern. They check no token, which is left to package admin.
func (c Console) Routes() map[string]http.Handler {
	return map[string]http.Handler{
		"GET /{$}":                   http.HandlerFunc(serveFile),
		"GET /console/{file}":        http.HandlerFunc(serveFile),
		"GET /api/history":           http.HandlerFunc(c.search),
		"GET /api/history/{id}":      c.withCall(c.describe),
		"GET /api/history/{id}/pcap": c.withCall(c.capture),
		"GET /api/explain":           http.HandlerFunc(c.explain),
	}
}

func serveFile(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Referrer-Policy", "no-referrer")
	http.ServeFileFS(w, r, web, "web/"+cmp.Or(r.PathValue("file"), "index.html"))
}
