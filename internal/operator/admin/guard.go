package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// maxBody bounds the body of any request.
const maxBody = 64 << 10

var errTooLarge = refuse(http.StatusRequestEntityTooLarge, "the body is larger than %d KiB", maxBody>>10)

// guard is the middleware that checks the token, the origin and the size of every request.
type guard struct {
	next    http.Handler
	token   func() string // returns the token in force, or "" if there is none
	log     *slog.Logger
	origins http.CrossOriginProtection
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("X-Frame-Options", "DENY")
	// Over plain HTTP to another host, browsers send no Sec-Fetch-Site header, but they do obey this one.
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	if refusal := g.check(r); refusal != nil {
		if refusal.Status == http.StatusUnauthorized {
			h.Add("WWW-Authenticate", `Basic realm="Isthmus"`)
			h.Add("WWW-Authenticate", `Bearer realm="Isthmus"`)
		}
		write(w, refusal.Status, refusal)
		return
	}
	http.MaxBytesHandler(g.next, maxBody).ServeHTTP(w, r)
}

func (g *guard) check(r *http.Request) *Error {
	token := g.token()
	given := credentials(r)
	switch {
	case token == "" && !isLocal(r):
		return g.refuse(r, http.StatusForbidden, "without a token, the Host header must be localhost or a loopback address")
	case g.isCrossSite(r):
		return g.refuse(r, http.StatusForbidden, "a page of another site may not use the admin API")
	case token == "", r.URL.Path == "/healthz", r.URL.Path == "/readyz":
	case given == "": // Every browser's first request lacks the token, so this is not logged.
		return refuse(http.StatusUnauthorized, "the admin API needs its token")
	case !tokensEqual(given, token):
		return g.refuse(r, http.StatusUnauthorized, "the token is wrong")
	}
	if r.ContentLength > maxBody {
		return errTooLarge
	}
	return nil
}

func (g *guard) refuse(r *http.Request, status int, why string) *Error {
	g.log.Warn("admin request refused", "client", r.RemoteAddr, "error", why)
	return &Error{Status: status, Message: why}
}

// isLocal reports whether a request came over loopback, and names this host. A
// web page could otherwise point its own name at 127.0.0.1 and read the answers
// (DNS rebinding). A token stops that too, since no such page has it.
func isLocal(r *http.Request) bool {
	if at, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); ok && !at.IP.IsLoopback() {
		return false
	}
	host := (&url.URL{Host: r.Host}).Hostname()
	ip, _ := netip.ParseAddr(host)
	// HTTP/1.0 health checks send no Host, and browsers always do.
	return ip.IsLoopback() || strings.EqualFold(host, "localhost") || r.Host == ""
}

// isCrossSite reports whether a page of another site made the request. It checks reads as
// strictly as writes, but allows following a link to a page of the console.
func (g *guard) isCrossSite(r *http.Request) bool {
	if r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document" && !isAPI(r.URL.Path) {
		return false
	}
	asWrite := *r
	asWrite.Method = http.MethodPost
	return g.origins.Check(&asWrite) != nil
}

// credentials returns a bearer token (RFC 6750), or the password of RFC 7617.
func credentials(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	_, password, _ := r.BasicAuth()
	return password
}

// tokensEqual compares in constant time. It compares digests, so that its timing does not even reveal the token's length.
func tokensEqual(given, token string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}
