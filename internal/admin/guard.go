package admin

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// localOnly refuses a request for any host but this one. A web page could
// otherwise point its own name at 127.0.0.1 and read the answers (DNS rebinding).
func localOnly(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		host := (&url.URL{Host: r.Host}).Hostname()
		// HTTP/1.0 health checks send no Host, and browsers always do.
		if ip, _ := netip.ParseAddr(host); ip.IsLoopback() || strings.EqualFold(host, "localhost") || r.Host == "" {
			next.ServeHTTP(w, r)
			return
		}
		WriteError(w, http.StatusForbidden, "the Host header must be localhost or a loopback address")
	}
}
