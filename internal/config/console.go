package config

import (
	"net/url"
	"strings"
)

const (
	defaultHistoryMB = 16
	maxHistoryMB     = 1024
)

// Console is the section "console".
type Console struct {
	HistoryMB int // for recent calls; 0 keeps none
}

func (r *reader) readTraceUI(v value) {
	text, ok := r.text(v)
	if !ok || text == "" {
		return
	}
	// Every user of the console gets to see it, and so it may hold no password.
	if u, err := url.Parse(text); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(text, "?#") {
		r.fail(v, "want the URL of Jaeger's pages without a user, ? or #, such as http://127.0.0.1:16686")
	}
	r.config.Tracing.UI = strings.TrimRight(text, "/")
}
